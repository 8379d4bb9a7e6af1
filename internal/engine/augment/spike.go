package augment

import (
	"fmt"
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/ties"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// These rules of thumb are for a spike that the chains have not settled on.
const (
	// The ties must be heavy: minShare of the rows have one, and the commonest value
	// has heapRatio times the rows of an average one. Rows that are all repeated alike
	// are no heap.
	minShare, heapRatio = 0.1, 2
	// Without a visit to a spike, the warning needs ties in heavyShare of the rows, and
	// priors that make a spike e³, or 20, times as likely as the defaults do. Those
	// leave one a twentieth of a percent of the mock jurors' posterior, so that is 1%.
	heavyShare, maxLooseness = 0.3, 3
)

func (a *augmented) SpikeWarnings(positions [][]float64, maxLogPrecision float64) []warning.Warning {
	return SpikeWarnings(a.Model, positions, maxLogPrecision)
}

// SpikeWarnings is that of engine.Augmented, for any regression without groups.
func SpikeWarnings(m *regression.Model, positions [][]float64, maxLogPrecision float64) []warning.Warning {
	t := ties.Find(m)
	if t == nil {
		return nil
	}
	for _, z := range positions {
		if tie := t.Settled(z); tie != nil {
			return []warning.Warning{ties.Warning(m, *tie)}
		}
	}
	heap := t.Values[0]
	if !m.Family.Search.Mixture || t.Share < minShare || heap.Count < heapRatio*t.MeanCount {
		return nil
	}
	tied := fmt.Sprintf("%.0f%% of the responses are tied (%.0f rows equal %.6g)", 100*t.Share, heap.Count, heap.Response)
	facts, spread := warn.Facts{Value: heap.Response}, math.Sqrt(heap.Response*(1-heap.Response)/(1+math.Exp(maxLogPrecision)))
	switch {
	case heap.Peaks(math.Exp(maxLogPrecision)) && spread < heap.Gap/ties.ReachInSDs:
		return []warning.Warning{facts.New(warning.Spike, "%s, and a chain reached a precision finer than their rounding. That is a degenerate fit, "+
			"not a feature of the data: give the step of their rounding with `Model.Rounded`, or use family beta, or a tighter prior for phi and theta", tied)}
	case t.Share > heavyShare && m.PriorLooseness > maxLooseness:
		return []warning.Warning{facts.New(warning.SpikeRisk, "%s, and the priors for phi or theta are wider than the defaults. The posterior may then have a sharp peak "+
			"on the tied values, which the chains can miss: go back to the default priors, or give the step of their rounding with `Model.Rounded`", tied)}
	}
	return nil
}
