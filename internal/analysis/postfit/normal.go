package postfit

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// normalDraws give elpd with a Monte Carlo error of about 0.2 for ten parameters, and its standard
// error on large data is in the tens.
const normalDraws = 256

// FromNormal returns a stand-in for the posterior of a large data set without group terms: draws
// from the normal distribution of some estimates, on the scale of the linear predictors. The
// arguments are as in FromEstimates. It returns nil if the covariance does not give one.
func FromNormal(m model.Model, data *design.Data, estimates []float64, covariance [][]float64) *Fitted {
	f, err := newFitted(m, data)
	n := len(estimates)
	if err != nil || f.choices != nil || len(covariance) != n {
		return nil
	}
	correlation := mat.NewSymDense(n, nil)
	for j := range n {
		for k := range j + 1 {
			r := covariance[j][k] / math.Sqrt(covariance[j][j]) / math.Sqrt(covariance[k][k])
			if math.IsNaN(r) {
				return nil
			}
			correlation.SetSym(j, k, r)
		}
	}
	var factor mat.Cholesky
	if !factor.Factorize(correlation) {
		return nil
	}
	// Draws come in opposite pairs, so that their mean is the estimate.
	rng, deviates := rand.New(rand.NewPCG(1, 1)), mat.NewDense(normalDraws/2, n, nil)
	deviates.Apply(func(_, _ int, _ float64) float64 { return rng.NormFloat64() }, deviates)
	deviates.Mul(deviates, factor.RawU())
	f.chains = 1
	f.allocate(normalDraws)
	for j, p := range f.model.WholeLayout() {
		centre, err := free(p, estimates[j])
		if err != nil {
			return nil
		}
		sd := math.Sqrt(covariance[j][j]) / p.Scale.Slope(centre)
		for d := range normalDraws / 2 {
			f.values[j][d], f.values[j][d+normalDraws/2] = centre+sd*deviates.At(d, j), centre-sd*deviates.At(d, j)
		}
	}
	return f
}
