package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// emStep is one E-step and one M-step, which maximises Q by BFGS.
func emStep(ctx context.Context, q engine.EM, m metric, z []float64) []float64 {
	q.Expect(z)
	first := math.NaN()
	next, _ := bfgs(ctx, q, m, z, 20, func(_ []float64, expectedGain float64) bool {
		if math.IsNaN(first) {
			first = expectedGain
		}
		return expectedGain <= max(1e-5*first, 1e-13)
	})
	return next
}

// em climbs the likelihood f from start by EM, accelerated by SQUAREM (Varadhan
// and Roland 2008). A cycle takes two steps, extrapolates along them and takes a
// third. It keeps the third only if that beats the second, so f never falls.
// After each cycle it asks enough, giving it the cycle's gain.
func em(ctx context.Context, f engine.Objective, q engine.EM, start []float64, cycles int,
	enough func(z []float64, gain float64) bool,
) (z []float64, value float64) {
	z, value = slices.Clone(start), f.Value(start, nil)
	r, v := make([]float64, len(z)), make([]float64, len(z))
	maxAlpha := 4.0
	for ; cycles > 0 && ctx.Err() == nil; cycles-- {
		q.Expect(z)
		m, ok := newMetric(q, z)
		if !ok {
			break
		}
		one := emStep(ctx, q, m, z)
		next := emStep(ctx, q, m, one)
		reached := f.Value(next, nil)

		floats.SubTo(r, one, z)
		floats.SubTo(v, next, one)
		floats.Sub(v, r)
		alpha := min(floats.Norm(r, 2)/floats.Norm(v, 2), maxAlpha, maxStep/(2*floats.Norm(r, math.Inf(1))))
		if alpha > 1 {
			extrapolated := floats.AddScaledTo(one, z, 2*alpha, r)
			floats.AddScaled(extrapolated, alpha*alpha, v)
			extrapolated = emStep(ctx, q, m, extrapolated)
			if there := f.Value(extrapolated, nil); there >= reached {
				next, reached, maxAlpha = extrapolated, there, max(maxAlpha, 4*alpha)
			} else {
				maxAlpha = max(2, alpha/4)
			}
		}
		gain := reached - value
		if !(gain > 0) { // only rounding is left
			break
		}
		if z, value = next, reached; enough(z, gain) {
			break
		}
	}
	return z, value
}
