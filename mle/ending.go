package mle

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
)

// kind is how a climb ended.
type kind int

const (
	regular  kind = iota // at a maximum, which may lie on a bound or at infinity
	reduced              // with a mixture that is no better than beta regression
	receding             // still rising, along a ridge to infinity
	spike                // on a spike of the likelihood
	stalled              // short of any maximum
)

// ending is where a climb ended, and what that place is.
type ending struct {
	newton.Peak
	kind    kind
	support engine.Support
	axes    axes
}

// sharpest is the log density of logit y beyond which a row is not being fitted
// but matched, to ten digits.
const sharpest = 23

// minority is the share of the rows below which a narrow component is no longer
// the bulk of the data, but a cluster within it.
const minority = 0.4

func (s *search) judge(p newton.Peak) *ending {
	e := &ending{Peak: p, kind: stalled}
	if math.IsInf(p.Value, 0) {
		return e
	}
	e.support, e.axes = s.model.Support(p.Z), newAxes(p.Information, s.unit)
	// Rounding, or a curved ridge to infinity, can stop a line search a little early.
	converged := e.axes.promise(p.Gradient) < max(1e-6*s.unit, 1e3*s.tolerance)
	switch {
	case s.level(p.Value, s.floor) || converged && p.Value < s.floor:
		e.kind = reduced
	case s.spiked(e.support):
		e.kind = spike
	case converged:
		e.kind = regular
	case s.model.Mixture && e.support.Peak > s.nested.best.support.Peak+4:
		e.kind = spike // still climbing, at thousands of times beta's precision
	case s.ridged():
		e.kind = receding
	}
	return e
}

// spiked reports whether a fit owes its likelihood to a few rows that the
// regression passes through. A high precision alone does not show that: precise
// data with gross outliers have one too, but it rests on most of the rows.
func (s *search) spiked(on engine.Support) bool {
	if on.Peak > sharpest {
		return true
	}
	if !s.model.Mixture {
		return false
	}
	switch through := s.through(); {
	case !(on.Effective >= min(2*through, 0.75*on.Rows)), on.Tied > 0.99:
		return true
	case on.Narrow < minority*on.Rows:
		// Among a few dozen rows, some four a coefficient lie near one plane by chance.
		return on.Narrow < 4*(through+s.unit) || on.Tied > 0.5
	}
	return false
}

// through returns how many rows the regression can pass through: one for each
// coefficient of the mean.
func (s *search) through() (rows float64) {
	for _, p := range s.model.Layout {
		if p.Predictor == engine.Mean {
			rows += s.unit
		}
	}
	return rows
}

// chance returns a gain over beta that a mixture seldom reaches on beta data.
func (s *search) chance() float64 { return s.through() + 4*s.unit }
