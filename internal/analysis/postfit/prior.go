package postfit

import (
	"math"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// PriorDraws draws each of a mixture's parameters, but for correlations, from its prior.
// A prior-only run of the sampler would also draw a W for every row, which is nearly all of its work.
func PriorDraws(m model.Model, count int, seed uint64) map[string][]float64 {
	core, rng := regression.Of(m), rand.New(rand.NewPCG(seed, 0))
	z, values := make([]float64, len(core.Layout)), make([]float64, len(core.Layout))
	draws := map[string][]float64{}
	for range count {
		point := core.NewPoint()
		point.DrawPrior(rng, z)
		point.Report(values)
		for j, p := range core.Layout {
			draws[p.Name] = append(draws[p.Name], values[j])
		}
		for j, p := range core.GroupLayout {
			if p.Predictor == engine.SD {
				draws[p.Name] = append(draws[p.Name], math.Exp(core.GroupPriors[j].Quantile(special.Inside(rng.Float64()))))
			}
		}
	}
	return draws
}
