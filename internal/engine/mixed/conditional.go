package mixed

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
)

// Conditional is the law of the group effects given a fit's estimates, by Laplace's method.
type Conditional struct {
	*modeFinder
	roots [][]float64
}

// NewConditional prepares to find the effects of a model.
func NewConditional(m *regression.Model) *Conditional {
	return &Conditional{newModeFinder(m, bySize(m), nil), newSquares(m)}
}

// Modes returns the most likely effects, or nil if it finds none. It takes every parameter
// before its Scale is applied.
func (c *Conditional) Modes(coefficients []float64) []float64 {
	described := slices.Clone(coefficients[len(c.m.Layout):])
	for j, p := range c.m.GroupLayout {
		described[j] = p.Scale.Natural(described[j])
	}
	for g, group := range c.m.Groups {
		group.RootOf(c.roots[g], described)
	}
	if c.setParameters(c.m.Whiten(coefficients), c.roots); math.IsInf(c.find(), 0) {
		return nil
	}
	r := make([]float64, c.m.Effects())
	c.effects(r, c.v, c.roots)
	return r
}

// Axes follows Modes, and returns directions d for which Σ d·dᵀ is the effects' covariance.
//
// With many levels in the largest term, those share some directions with random signs. The
// variance of any one row's η is still exact, and that of a mean over rows nearly so.
func (c *Conditional) Axes() (axes [][]float64) {
	e, v := make([]float64, len(c.v)), make([]float64, len(c.v))
	c.setLinear(c.zero, 1, nil)
	add := func() {
		c.mapShared(v, e)
		c.mapLevels(v, e)
		r := make([]float64, c.m.Effects())
		c.effects(r, v, c.roots)
		axes = append(axes, r)
		clear(e)
	}
	for _, place := range c.places {
		e[place] = 1
		add()
	}
	// 256 directions give that mean's standard error to 4%. Memory bounds them on huge data.
	count, rng := min(256, max(10_000_000/len(e)/c.q, 16)), rand.New(rand.NewPCG(1, 1))
	for k := range c.q {
		own := e[c.terms[0].From+k:]
		for d := range min(count, c.levels) {
			if c.levels <= count {
				own[d*c.q] = 1
			} else {
				for j := range c.levels {
					own[j*c.q] = float64(2*rng.IntN(2)-1) / math.Sqrt(float64(count))
				}
			}
			add()
		}
	}
	return axes
}
