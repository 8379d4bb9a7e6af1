// Package newton climbs to a local maximum with a damped Newton method. The
// likelihood core gives a Hessian for the price of a few gradients, which makes
// this the quickest way to a mode and the curvature there.
package newton

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// Peak is where a climb ended.
type Peak struct {
	Z, Gradient []float64
	Value       float64
	Information *mat.SymDense // the negative Hessian
	// Converged reports that a further step promised less than the tolerance.
	Converged bool
}

// maxStep bounds the move of any coordinate in one step. Coordinates are logs
// and logits, so a longer step leaves the region where curvature means anything.
const maxStep = 3

// Climb takes at most steps steps from start, and stops once the next would
// gain less than tolerance, or ctx ends.
func Climb(ctx context.Context, f engine.Objective, start []float64, tolerance float64, steps int) Peak {
	return ClimbWithin(ctx, f, start, tolerance, steps, maxStep)
}

// ClimbWithin is Climb with the caller's own bound on a step in any coordinate.
func ClimbWithin(ctx context.Context, f engine.Objective, start []float64, tolerance float64, steps int, longest float64) Peak {
	n := len(start)
	p := Peak{Z: slices.Clone(start), Gradient: make([]float64, n), Information: mat.NewSymDense(n, nil)}
	next := make([]float64, n)
	for step := 0; ; step++ {
		p.Value = f.Curvature(p.Z, p.Gradient, p.Information)
		factor, ok := Factorize(p.Information)
		if !ok || math.IsInf(p.Value, 0) {
			return p
		}
		var solution mat.VecDense
		// The only error is a warning of a large condition number; the line search judges the step.
		_ = factor.SolveVecTo(&solution, mat.NewVecDense(n, p.Gradient))
		direction := solution.RawVector().Data
		slope := floats.Dot(direction, p.Gradient)
		p.Converged = slope/2 < tolerance
		if p.Converged || step == steps || ctx.Err() != nil {
			return p
		}
		length := min(1, longest/floats.Norm(direction, math.Inf(1)))
		for tries := 0; ; tries++ {
			if tries == 40 {
				return p
			}
			floats.AddScaledTo(next, p.Z, length, direction)
			if f.Value(next, nil) > p.Value+1e-4*length*slope {
				break
			}
			length /= 3
		}
		copy(p.Z, next)
	}
}

// Factorize returns the Cholesky factor of information, after adding to its
// diagonal what it takes to make it positive definite. It fails on a matrix
// that is not finite.
func Factorize(information *mat.SymDense) (*mat.Cholesky, bool) {
	n := information.SymmetricDim()
	damped := mat.NewSymDense(n, nil)
	damped.CopySym(information)
	if total := mat.Sum(damped); math.IsNaN(total) || math.IsInf(total, 0) {
		return nil, false
	}
	var factor mat.Cholesky
	for damping := 1e-8; damping < 1e20; damping *= 4 {
		if factor.Factorize(damped) {
			return &factor, true
		}
		for i := range n {
			diagonal := information.At(i, i)
			damped.SetSym(i, i, diagonal+damping*(math.Abs(diagonal)+1))
		}
	}
	return nil, false
}

// Concave returns information if it is positive definite. Otherwise it turns the
// directions of negative curvature over, and keeps them from being nearly flat.
func Concave(information *mat.SymDense) *mat.SymDense {
	var eigen mat.EigenSym
	if total := mat.Sum(information); total-total != 0 || new(mat.Cholesky).Factorize(information) || !eigen.Factorize(information, true) {
		return information
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	// A standard deviation of 2 is about that of the default priors.
	const minCurvature = 0.25
	out := mat.NewSymDense(information.SymmetricDim(), nil)
	for i, value := range eigen.Values(nil) {
		out.SymRankOne(out, max(math.Abs(value), minCurvature), vectors.ColView(i))
	}
	return out
}
