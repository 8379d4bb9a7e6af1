package model

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// A mixture's likelihood is unbounded: the regression can pass through some
// rows while their precision grows. Tied responses make such a spike heavy, and
// only the priors hold it back.

// Narrowness is the log precision at W = 1 or, under a smooth law, at a typical
// W, with the predictors at their means.
func (pt *point) Narrowness() float64 {
	main := pt.m.parts[0]
	phi := main.predictors[1]
	value := -floats.Dot(phi.unit, phi.of(pt.u))
	if _, smooth := pt.m.family.law.(engine.Smooth); smooth {
		value += pt.centre(main.predictors[2:])
	}
	return value
}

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

// looseness returns how much more log density the priors of φ and of the last θ
// put far out toward a spike than the defaults do.
func (m *regression) looseness() float64 {
	predictors := m.parts[0].predictors
	total := 0.0
	for p, far := range map[*predictor]float64{predictors[1]: -12, predictors[len(predictors)-1]: 10} {
		if p.first == 0 {
			continue
		}
		scale := prior.Identity
		_, text, named := splitPrior(p.slot.intercept)
		if !named {
			scale = p.slot.scale
		}
		standard, _, _ := readPrior(text, scale) // the defaults are well formed
		ours, _ := p.priors[0].LogProb(far)
		theirs, _ := standard.LogProb(far)
		total += ours - theirs
	}
	return total
}

func (a *augmented) SpikeWarning(narrowest float64) string {
	main := a.parts[0]
	if len(main.predictors) == 2 {
		return ""
	}
	t := findTies(main.y[:len(main.rows)])
	if t.count < 4 || t.share < 0.1 {
		return ""
	}
	tied := fmt.Sprintf("%.0f%% of the responses are tied (%d rows equal %.6g)", 100*t.share, t.count, t.commonest)
	spread := math.Sqrt(t.commonest * (1 - t.commonest) / (1 + math.Exp(narrowest)))
	switch {
	case spread < t.gap/4:
		return tied + ", and a chain reached a precision finer than their rounding. That is a spike of the likelihood, " +
			"not a feature of the data: use unrounded responses, family beta, or a tighter prior for phi and theta"
	case t.share > 0.3 && a.looseness() > 3:
		return tied + ", and the priors for phi or theta are wider than the defaults. The posterior may then have a spike " +
			"on the tied values, which the chains can miss: go back to the default priors, or use unrounded responses"
	}
	return ""
}
