package mle

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
)

// outcome is how a climb ended.
type outcome int

const (
	regular  outcome = iota // at a maximum, which may lie on a bound or at infinity
	reduced                 // with a mixture that is no better than beta regression
	receding                // still rising, along a ridge to infinity
	spike                   // on a spike of the likelihood
	stalled                 // short of any maximum
)

// ending is where a climb ended, and what that place is.
type ending struct {
	newton.Peak
	outcome outcome
	support engine.Support
	axes    axes
}

// These constants tell a spike from a regular maximum. They are rules of thumb,
// which the tests try on both.
const (
	// maxLogDensity is the log density of logit y beyond which a row is not being
	// fitted but matched: e²³ is 1e10, so to ten digits.
	maxLogDensity = 23
	// spikeLogDensity is how far a climb that will not converge must have raised some
	// row's log density above beta's. Precision goes as the density squared, so this
	// is 3,000 times beta's precision.
	spikeLogDensity = 4
	// minority is the share of the rows below which a narrow component is no longer
	// the bulk of the data, but a cluster within it. It is under a half, so that
	// data with nearly as many outliers as good rows keep their fit.
	minority = 0.4
	// p coefficients can match p rows exactly, so a fit must rest on supportFactor
	// times as many. On the smallest data, supportShare of the rows will do.
	supportFactor, supportShare = 2, 0.75
	// clusterFactor is about how many rows for each coefficient lie near one plane by
	// chance, among a few dozen rows.
	clusterFactor = 4
	// A fit rests on one tied response if that holds nearlyAll of the weight, or most
	// of a narrow component that is a minority.
	nearlyAll, most = 0.99, 0.5
)

// negligibleGain is a change in log-likelihood that counts as none. It is a move
// of about a thousandth of a standard error or, on very many rows, well above the
// rounding of their sum.
func (s *search) negligibleGain() float64 { return max(1e-6*s.unit, 1e3*s.tolerance) }

func (s *search) judge(p newton.Peak) *ending {
	e := &ending{Peak: p, outcome: stalled}
	if math.IsInf(p.Value, 0) {
		return e
	}
	e.support = s.model.Support(p.Z)
	worth := slices.Repeat([]float64{1}, len(p.Z))
	for i, parameter := range s.model.Layout {
		if parameter.Predictor == engine.Mean {
			worth[i] = e.support.MeanScale
		}
	}
	e.axes = newAxes(p.Information, s.unit, worth)
	// Rounding, or a curved ridge to infinity, can stop a line search a little early.
	converged := e.axes.expectedGain(p.Gradient) < s.negligibleGain()
	switch {
	case s.equal(p.Value, s.betaLogLik) || converged && p.Value < s.betaLogLik:
		e.outcome = reduced
	case s.spiked(e.support):
		e.outcome = spike
	case converged:
		e.outcome = regular
	case s.model.Mixture && !e.support.Bounded && e.support.Peak > s.nested.best.support.Peak+spikeLogDensity:
		e.outcome = spike
	case s.ridged():
		e.outcome = receding
	}
	return e
}

// spiked reports whether a fit owes its likelihood to a few rows that the
// regression passes through. A high precision alone does not show that: precise
// data with gross outliers have one too, but it rests on most of the rows.
func (s *search) spiked(on engine.Support) bool {
	if on.Bounded {
		return false
	}
	if on.Peak > maxLogDensity {
		return true
	}
	if !s.model.Mixture {
		return false
	}
	switch through := s.interpolable(); {
	case !(on.Effective >= min(supportFactor*through, supportShare*on.Rows)), on.Tied > nearlyAll:
		return true
	case on.Narrow < minority*on.Rows:
		return on.Narrow < clusterFactor*(through+s.unit) || on.Tied > most
	}
	return false
}

// interpolable returns how many rows the regression can pass through: one for each
// coefficient of the mean.
func (s *search) interpolable() (rows float64) {
	for _, p := range s.model.Layout {
		if p.Predictor == engine.Mean {
			rows += s.unit
		}
	}
	return rows
}

// chanceGain returns a gain over beta that a mixture seldom reaches on beta data.
// A chance cluster gains about 1 for each coefficient that can be bent toward it,
// and 4 more is past the 95% point of a likelihood ratio for two parameters of θ.
func (s *search) chanceGain() float64 { return s.interpolable() + 4*s.unit }
