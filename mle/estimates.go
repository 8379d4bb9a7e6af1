package mle

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// coefficient is a parameter on the scale of its linear predictor.
type coefficient struct {
	engine.Parameter
	value float64
	// moves holds its change along each identified axis, or is nil if it has no SE.
	moves []float64
}

// coefficients returns the parameters at z, without standard errors.
func coefficients(m *engine.Fitting, z []float64) []coefficient {
	values, list := make([]float64, len(z)), make([]coefficient, len(z))
	m.Coefficients(values, z)
	for i, p := range m.Layout {
		list[i] = coefficient{Parameter: p, value: values[i]}
	}
	return list
}

// measured returns the parameters at the best maximum. One that moves more
// along the flat axes than along the identified ones has no standard error.
func (s *search) measured() []coefficient {
	best, _ := s.ontoBounds()
	list, z := coefficients(s.model, best), slices.Clone(best)
	gradients := make([][]float64, len(z))
	above, below := make([]float64, len(z)), make([]float64, len(z))
	for j, at := range best {
		h := 1e-3 // the map is linear but for the centre of log W, and for the groups
		if s.model.Layout[j].OfGroups() {
			h = 1e-7
		}
		z[j] = at + h
		s.model.Coefficients(above, z)
		z[j] = at - h
		s.model.Coefficients(below, z)
		z[j] = at
		for i := range gradients {
			gradients[i] = append(gradients[i], (above[i]-below[i])/(2*h))
		}
	}
	for i, gradient := range gradients {
		identified, flat := along(s.best.axes.identified, gradient), along(s.best.axes.flat, gradient)
		if floats.Norm(flat, 2) < floats.Norm(identified, 2) && !list[i].onBound() {
			list[i].moves = identified
		}
	}
	return list
}

// describe fills in the estimates and warnings of a finished search.
func (r *Result) describe(s *search) {
	var list []coefficient
	tied := s.tieWarnings()
	switch {
	case s.best == nil:
		for _, p := range s.model.Layout {
			list = append(list, coefficient{Parameter: p, value: math.NaN()})
		}
		r.TypedWarnings = slices.Concat(r.TypedWarnings, tied, []warning.Warning{s.failureWarning(r.Family, tied != nil)})
	case s.best.outcome == reduced:
		list = coefficients(s.model, s.model.Embed(s.nested.best.Z))
		plain := s.nested.measured()
		var tails []string
		for i, c := range list {
			if j := slices.IndexFunc(plain, func(p coefficient) bool { return p.Name == c.Name }); j >= 0 {
				list[i] = plain[j]
			} else {
				tails = append(tails, c.Name)
			}
		}
		r.TypedWarnings = append(r.TypedWarnings, s.nested.singularWarnings(r.Family, plain)...)
		r.TypedWarnings = slices.Concat(r.TypedWarnings, []warning.Warning{s.reducedWarning(r.Family, tails, tied != nil)}, s.flatWarnings(r.Family, plain))
	case s.best.outcome == receding:
		list = coefficients(s.model, s.best.Z)
		r.TypedWarnings = slices.Concat(r.TypedWarnings, tied, []warning.Warning{s.recedingWarning(r.Family, tied != nil)})
	default:
		list = s.measured()
		r.TypedWarnings = slices.Concat(r.TypedWarnings, tied, s.flatWarnings(r.Family, list), s.clusterWarnings(r.Family), s.groupWarnings(r.Family, list))
	}
	if s.best != nil {
		r.LogLik, r.Converged = s.best.Value, s.best.outcome != receding
	}
	for _, c := range list {
		e := c.estimate(r.Level)
		if s.best != nil && math.IsNaN(e.Value) && !c.onBound() {
			r.TypedWarnings = append(r.TypedWarnings, overflowWarning(r.Family, c))
		}
		r.Parameters = append(r.Parameters, e)
		row := make([]float64, len(list))
		for j, other := range list {
			row[j] = c.covariance(other)
		}
		r.Covariance = append(r.Covariance, row)
	}
}

func (c coefficient) estimate(level float64) Estimate {
	nan := math.NaN()
	e := Estimate{Name: c.Name, Value: finite(c.Scale.Natural(c.value)), SE: nan, Lower: nan, Upper: nan, Z: nan, P: nan}
	if c.moves == nil {
		return e
	}
	se := floats.Norm(c.moves, 2)
	half := se * math.Sqrt2 * math.Erfinv(level)
	e.SE = finite(se * c.Scale.Slope(c.value))
	e.Lower, e.Upper = finite(c.Scale.Natural(c.value-half)), finite(c.Scale.Natural(c.value+half))
	if c.Scale == prior.Identity {
		e.Z = c.value / se
		e.P = math.Erfc(math.Abs(e.Z) / math.Sqrt2)
	}
	return e
}

func (c coefficient) covariance(other coefficient) float64 {
	if c.moves == nil || other.moves == nil {
		return math.NaN()
	}
	return finite(floats.Dot(c.moves, other.moves) * (c.Scale.Slope(c.value) * other.Scale.Slope(other.value)))
}

// finite returns x, or NaN in place of an infinity.
func finite(x float64) float64 { return x + (x - x) }
