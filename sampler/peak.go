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

// gaussian is the Laplace approximation to one factor of the posterior. Its
// coordinates are those of θ, then of φ, then of the mean.
type gaussian struct {
	places      []int
	mode        []float64
	information *mat.SymDense
}

var errNoPeak = errors.New("the posterior density is not finite near the data's own scale; " +
	"check the priors, and any offset, for values far from what the data allow")

// lookout watches a climb for the point around which the posterior has the most
// mass. With few rows a coefficient that is not the mode, which lies toward a
// spike, where the density is high but the coefficients have no room.
type lookout struct {
	engine.Objective
	mean []int // the places of the mean's coefficients
	z    []float64
	mass float64
}

func (l *lookout) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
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

// findPeak approximates each factor near the mode of the marginal posterior.
// Learning a proposal from a cold start instead takes a hundred times as long.
func findPeak(ctx context.Context, target *engine.Target, threads int) ([]gaussian, error) {
	crew := team.New(threads)
	defer crew.Close()
	best := &lookout{Objective: target.Marginal.NewPosterior(crew), mean: target.Parts[0].Mean, mass: math.Inf(-1)}
	// The mildest mixture leads to the regular mode. Heavier ones are tried in
	// case it leads nowhere.
	for _, start := range target.Marginal.Starts(ctx, crew) {
		if newton.Climb(ctx, best, start, 1e-2, 100).Converged {
			break
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if best.z == nil {
		return nil, errNoPeak
	}
	whole := gaussian{mode: best.z, information: target.Marginal.TypicalInformation(best.z, crew)}
	for i := range best.z {
		whole.places = append(whole.places, i)
	}
	var factors []gaussian
	for _, f := range target.Parts {
		factors = append(factors, whole.given(slices.Concat(f.Tail, f.Dispersion, f.Mean)))
	}
	return factors, nil
}

// given returns the law of the coordinates at some places in z, given the rest.
func (g gaussian) given(places []int) gaussian {
	out := gaussian{places: places, information: new(mat.SymDense)}
	var own []int
	for _, at := range places {
		i := slices.Index(g.places, at)
		own, out.mode = append(own, i), append(out.mode, g.mode[i])
	}
	out.information.SubsetSym(g.information, own)
	return out
}

// concave returns information if it is positive definite. Otherwise it turns the
// directions of negative curvature over, and keeps them from being nearly flat.
func concave(information *mat.SymDense) *mat.SymDense {
	var eigen mat.EigenSym
	if total := mat.Sum(information); total-total != 0 || new(mat.Cholesky).Factorize(information) || !eigen.Factorize(information, true) {
		return information
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	out := mat.NewSymDense(information.SymmetricDim(), nil)
	for i, value := range eigen.Values(nil) {
		out.SymRankOne(out, max(math.Abs(value), 0.25), vectors.ColView(i))
	}
	return out
}

// affine returns the map from a standard normal to g.
func (g gaussian) affine() (affine, error) {
	factor, ok := newton.Factorize(concave(g.information))
	if !ok {
		return affine{}, errNoPeak
	}
	var covariance mat.SymDense
	// The only error is a warning of a large condition number.
	_ = factor.InverseTo(&covariance)
	a, ok := newAffine(g.mode, &covariance)
	if !ok {
		return affine{}, errNoPeak
	}
	return a, nil
}
