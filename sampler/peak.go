package sampler

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/seam"
	"github.com/bsmmcmc/bsmmcmc/internal/team"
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

// findPeak approximates each factor at the mode of the marginal posterior.
// Learning a proposal from a cold start instead takes a hundred times as long.
func findPeak(ctx context.Context, target seam.Augmented, threads int) ([]gaussian, error) {
	crew := team.New(threads)
	defer crew.Close()
	posterior := target.NewPosterior(crew)
	starts := target.Starts(ctx, true, crew)
	// The mildest mixture leads to the regular mode, and not to a spike. Heavier
	// ones are tried in case it leads nowhere.
	var best newton.Peak
	for i, start := range starts {
		peak := newton.Climb(ctx, posterior, start, 1e-2, 200)
		if i == 0 || peak.Value > best.Value {
			best = peak
		}
		if peak.Converged {
			break
		}
	}
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	if math.IsInf(best.Value, 0) {
		return nil, errNoPeak
	}
	whole := gaussian{mode: best.Z, information: target.TypicalInformation(best.Z, crew)}
	for i := range best.Z {
		whole.places = append(whole.places, i)
	}
	var factors []gaussian
	for _, f := range target.Factors() {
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

// affine returns the map from a standard normal to g.
func (g gaussian) affine() (affine, error) {
	factor, ok := newton.Factorize(g.information)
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
