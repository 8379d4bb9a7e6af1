package augment

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// A mixture's likelihood is unbounded: the regression can pass through some
// rows while their precision grows. Tied responses make such a spike heavy, and
// only the priors hold it back.

// These rules of thumb keep the warning from data whose ties are harmless.
const (
	// Two or three rounded responses coincide by chance in any data, and a spike's
	// mass grows with the rows that it holds. So some value must be repeated minCount
	// times, and minShare of the rows must be tied.
	minCount, minShare = 4, 0.1
	// A precision is finer than the rounding if the nearest other response lies this
	// many standard deviations from the commonest, where the density leaves it
	// almost no chance.
	gapInSDs = 4
	// Without a sighting, the warning needs ties in heavyShare of the rows, and priors
	// that make a spike e³, or 20, times as likely as the defaults do. The defaults
	// leave one a twentieth of a percent of the mock jurors' posterior, so that is 1%.
	heavyShare, maxLooseness = 0.3, 3
)

// ties describes how far the responses repeat.
type ties struct {
	share float64 // of the rows whose response is not unique
	// commonest is the response seen most often, count times, and gap the
	// distance to the nearest other.
	commonest, gap float64
	count          int
}

func findTies(y []float64) ties {
	y = slices.Clone(y)
	slices.Sort(y)
	var t ties
	for from, to := 0, 0; from < len(y); from = to {
		for to < len(y) && y[to] == y[from] {
			to++
		}
		if to-from > 1 {
			t.share += float64(to-from) / float64(len(y))
		}
		if to-from > t.count {
			t.commonest, t.count, t.gap = y[from], to-from, 1
			if from > 0 {
				t.gap = y[from] - y[from-1]
			}
			if to < len(y) {
				t.gap = min(t.gap, y[to]-y[from])
			}
		}
	}
	return t
}

func (a *augmented) SpikeWarnings(maxLogPrecision float64) []warning.Warning {
	main := a.Parts[0]
	if len(main.Predictors) == 2 {
		return nil
	}
	t := findTies(main.Y[:len(main.Rows)])
	if t.count < minCount || t.share < minShare {
		return nil
	}
	tied := fmt.Sprintf("%.0f%% of the responses are tied (%d rows equal %.6g)", 100*t.share, t.count, t.commonest)
	facts := warn.Facts{Value: t.commonest}
	spread := math.Sqrt(t.commonest * (1 - t.commonest) / (1 + math.Exp(maxLogPrecision)))
	switch {
	case spread < t.gap/gapInSDs:
		return []warning.Warning{facts.New(warning.Spike, "%s, and a chain reached a precision finer than their rounding. That is a spike of the likelihood, "+
			"not a feature of the data: use unrounded responses, family beta, or a tighter prior for phi and theta", tied)}
	case t.share > heavyShare && a.PriorLooseness > maxLooseness:
		return []warning.Warning{facts.New(warning.SpikeRisk, "%s, and the priors for phi or theta are wider than the defaults. The posterior may then have a spike "+
			"on the tied values, which the chains can miss: go back to the default priors, or use unrounded responses", tied)}
	}
	return nil
}
