package model

import (
	"cmp"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// family is a distribution for the responses inside (0,1).
type family struct {
	name    string
	law     latent.Law // nil for a comparison model
	newCore func(link.Link) core
	// comparison is nil for a beta scale mixture.
	comparison *comparison
}

// slot is one linear predictor that a model asks for.
type slot struct {
	name   string
	design Predictor
	// scale maps a constant predictor to the parameter reported.
	scale prior.Scale
	// intercept is the default prior, and slopeSD that of a slope's normal
	// prior on a column whose standard deviation is 1.
	intercept string
	slopeSD   float64
}

func lookupFamily(name string) (family, error) {
	name = cmp.Or(name, "igb")
	if !slices.Contains(Families(), name) {
		return family{}, unknownFamily(name)
	}
	return familyNamed(name), nil
}

// familyNamed returns a family that is known to exist.
func familyNamed(name string) family {
	law, err := latent.Lookup(name)
	if err != nil {
		return comparisonFamily(name)
	}
	return family{name: law.Name(), law: law, newCore: func(l link.Link) core { return newMixture(law, l) }}
}

// slots lists the family's predictors, in the order that its core takes them.
func (f family) slots(spec Spec) []slot {
	if f.comparison != nil {
		return f.comparison.slots(spec)
	}
	slots := []slot{
		{engine.Mean, spec.Mean, prior.Identity, "student_t(3, 0, 2.5)", 2.5},
		{engine.Phi, spec.Phi, prior.Exp, "lognormal(-2, 2.5)", 2.5},
	}
	for _, tail := range f.law.(engine.Law).Tails() {
		slots = append(slots, slot{tail.Name, spec.Theta, tail.Scale, tail.Prior, 1})
	}
	return slots
}
