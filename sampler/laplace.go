package sampler

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
)

// gaussian is the Laplace approximation (Tierney and Kadane 1986) to one part of
// the posterior. Its coordinates are those of θ, then of φ, then of the mean.
type gaussian struct {
	indexes     []int
	mode        []float64
	information *mat.SymDense
}

var errNoMode = errors.New("the posterior density is not finite near the data's own scale; " +
	"check the priors, and any offset, for values far from what the data allow")

// massTracker watches a climb for the point around which the posterior has the most
// mass. With few rows a coefficient that is not the mode, which lies toward a
// spike, where the density is high but the coefficients have no room.
type massTracker struct {
	engine.Objective
	mean []int // the places of the mean's coefficients
	z    []float64
	mass float64
}

func (l *massTracker) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
	value := l.Objective.Curvature(z, gradient, information)
	// The design is whitened, so the diagonal stands for the determinant.
	mass, trace := value, 0.0
	for _, i := range l.mean {
		trace += information.At(i, i)
	}
	if len(l.mean) > 0 {
		mass -= float64(len(l.mean)) / 2 * math.Log(1+trace)
	}
	// The margin gives a near tie to the later point, which is nearer the mode.
	if mass > l.mass-1 && !math.IsInf(mass, 0) {
		l.z, l.mass = slices.Clone(z), max(mass, l.mass)
	}
	return value
}

// laplaceApproximation approximates each part near the mode of the marginal posterior.
// Learning a proposal from a cold start instead takes a hundred times as long.
func laplaceApproximation(ctx context.Context, target *engine.Target, threads int) ([]gaussian, error) {
	workers := team.New(threads)
	defer workers.Close()
	var whole gaussian
	if target.Grouped != nil {
		whole.mode, whole.information = target.Grouped.Approximate(ctx, workers)
	} else {
		whole = aroundMode(ctx, target, workers)
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if whole.mode == nil {
		return nil, errNoMode
	}
	for i := range whole.mode {
		whole.indexes = append(whole.indexes, i)
	}
	var parts []gaussian
	for _, f := range target.Parts {
		parts = append(parts, whole.given(slices.Concat(f.Tail, f.Dispersion, f.Mean)))
	}
	return parts, nil
}

// aroundMode returns a gaussian without its indexes, which has no mode if none is found.
func aroundMode(ctx context.Context, target *engine.Target, workers *team.Team) gaussian {
	best := &massTracker{Objective: target.Marginal.NewPosterior(workers), mean: target.Parts[0].Mean, mass: math.Inf(-1)}
	// The point only centres a proposal, so a log density within 0.01 of the top will
	// do. Newton's method takes far fewer steps than this unless it is on a spike.
	const tolerance, maxSteps = 1e-2, 100
	// The mildest mixture leads to the regular mode. Heavier ones are tried in
	// case it leads nowhere.
	for _, start := range target.Marginal.Starts(ctx, workers) {
		if newton.Climb(ctx, best, start, tolerance, maxSteps).Converged {
			break
		}
	}
	if ctx.Err() != nil || best.z == nil {
		return gaussian{}
	}
	return gaussian{mode: best.z, information: target.Marginal.TypicalInformation(best.z, workers)}
}

// modeOf puts the modes of all parts together.
func modeOf(parts []gaussian, dim int) []float64 {
	z := make([]float64, dim)
	for _, g := range parts {
		for k, i := range g.indexes {
			z[i] = g.mode[k]
		}
	}
	return z
}

// given returns the law of the coordinates at some places in z, given the rest.
func (g gaussian) given(indexes []int) gaussian {
	out := gaussian{indexes: indexes, information: new(mat.SymDense)}
	var own []int
	for _, at := range indexes {
		i := slices.Index(g.indexes, at)
		own, out.mode = append(own, i), append(out.mode, g.mode[i])
	}
	out.information.SubsetSym(g.information, own)
	return out
}

// affine returns the map from a standard normal to g.
func (g gaussian) affine() (affine, error) {
	cholesky, ok := newton.Factorize(newton.Concave(g.information))
	if !ok {
		return affine{}, errNoMode
	}
	var covariance mat.SymDense
	// The only error is a warning of a large condition number.
	_ = cholesky.InverseTo(&covariance)
	a, ok := newAffine(g.mode, &covariance)
	if !ok {
		return affine{}, errNoMode
	}
	return a, nil
}
