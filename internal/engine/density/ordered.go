package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// ordered is the core of the ordered beta model (Kubinec 2023). The mean's linear predictor
// also gives the chances of exactly 0 and 1, through a cut for each. The cuts are the
// last predictors, and are constants.
type ordered struct {
	inside        Mixture
	zero, one     bool // whether it has that cut
	byZero, byOne []float64
}

// NewOrdered gives a mixture's core the cuts for exactly 0 and for exactly 1, or one of them.
func NewOrdered(inside Core, zero, one bool) Core {
	c := &ordered{inside: inside.(Mixture), zero: zero, one: one}
	Allocate(&c.byZero, &c.byOne)
	return c
}

// Within returns the core for the responses inside (0,1).
func Within(c Core) Core {
	if o, ok := c.(*ordered); ok {
		return o.inside
	}
	return c
}

// cuts returns both, and the number of predictors before them.
func (c *ordered) cuts(predictors []Column) (zero, one float64, first int) {
	const absent = 1e6 // beyond any linear predictor
	zero, one, first = -absent, absent, len(predictors)
	if c.one {
		first--
		one = predictors[first].Values[0]
	}
	if c.zero {
		first--
		zero = predictors[first].Values[0]
	}
	return zero, one, first
}

// add takes the rows' log densities given that they are inside. Cuts out of order give −Inf.
func (c *ordered) add(value []float64, r Response, predictors []Column) {
	zero, one, _ := c.cuts(predictors)
	vec.Ordered(value, predictors[0].Values, r.Bound, zero, one, math.Log(max(-math.Expm1(zero-one), 0)))
}

func (c *ordered) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n := len(value)
	zero, one, first := c.cuts(predictors)
	c.inside.Evaluate(value, scores[:min(first, len(scores))], r, predictors)
	if c.add(value, r, predictors); scores == nil {
		return
	}
	for _, score := range scores[:first] {
		vec.Inside(score[:n], r.Bound, 0)
	}
	vec.OrderedScore(c.byZero[:n], c.byOne, predictors[0].Values, r.Bound, zero, one, 1/math.Expm1(one-zero))
	vec.Sub(scores[0][:n], scores[0], c.byZero)
	vec.Sub(scores[0][:n], scores[0], c.byOne)
	if c.zero {
		copy(scores[first], c.byZero[:n])
	}
	if c.one {
		copy(scores[len(scores)-1], c.byOne[:n])
	}
}

func (c *ordered) Weigh(value, meanW []float64, r Response, predictors []Column) {
	c.inside.Weigh(value, meanW, r, predictors)
	c.add(value, r, predictors)
}

// withCuts is a Parameterisation under the ordered model. A row on a bound has a state like
// any other, but it has no part in the target.
type withCuts struct {
	Parameterisation
	c *ordered
}

func (p withCuts) Target(value []float64, s *Chunk) {
	p.Parameterisation.Target(value, s)
	p.c.add(value, s.Response, s.Predictors)
}

func (p withCuts) Update(value []float64, s *Chunk) {
	p.Parameterisation.Update(value, s)
	p.c.add(value, s.Response, s.Predictors)
}

func (p withCuts) Weights(w []float64, s *Chunk) {
	p.Parameterisation.Weights(w, s)
	vec.Inside(w, s.Bound, math.NaN())
}
