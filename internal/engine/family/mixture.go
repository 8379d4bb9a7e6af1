package family

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// newMixtureFamily describes the beta scale mixture that has a law of W. beta is
// nil only for plain beta regression itself.
func newMixtureFamily(law Law, beta *Family) *Family {
	f := &Family{Name: law.Name(), Title: law.Title(), Law: law}
	f.Smooth, _ = law.(engine.Smooth)
	f.TwoPoint, _ = law.(engine.TwoPoint)
	f.NewCore = func(l link.Link) density.Core { return density.NewMixture(law, l) }
	// docs/maintainers.md gives the reasons for these default priors.
	f.Slots = []Slot{
		{engine.Mean, engine.Mean, prior.Identity, "student_t(3, 0, 2.5)", 2.5},
		{engine.Phi, engine.Phi, prior.Exp, "lognormal(-2, 2.5)", 2.5},
	}
	tails := law.Tails()
	if len(tails) == 0 {
		return f
	}
	for _, tail := range tails {
		f.Slots = append(f.Slots, Slot{tail.Name, engine.Theta, tail.Scale, tail.Prior, 1})
	}

	f.Search = search{Nested: beta, Mixture: true, Embed: []float64{Vanishing}, Spare: [][]float64{{-4}, {-0.7}, {3}}}
	if f.TwoPoint != nil {
		f.Search.Embed = []float64{-Vanishing, Vanishing}
		f.Search.Spare = [][]float64{{4.5, 1}, {4, 5}, {2, -1}, {1, 3}}
	}
	for i := range tails[0].Starts {
		var constants []float64
		for _, tail := range tails {
			constants = append(constants, tail.Starts[i])
		}
		f.Search.First = append(f.Search.First, constants)
	}
	return f
}

// Cut returns the slot of engine.CutZero or engine.CutOne. Package model sets its prior.
func Cut(name string) Slot { return Slot{Name: name, Scale: prior.Identity} }

// Inflation returns the slot of engine.Zoi or engine.Coi, which every family can have.
func Inflation(name string) Slot { return Slot{name, name, prior.Logistic, "beta(1, 1)", 2.5} }
