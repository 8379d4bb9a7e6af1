package model

import (
	"errors"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// findCuts returns a cut of the ordered model for each bound that occurs.
func findCuts(m *regression.Model, spec Spec) (cuts []family.Slot) {
	if !spec.Ordered {
		return nil
	}
	if m.Zero = slices.Contains(spec.Y, 0); m.Zero {
		cuts = append(cuts, family.Cut(engine.CutZero))
	}
	if m.One = slices.Contains(spec.Y, 1); m.One {
		cuts = append(cuts, family.Cut(engine.CutOne))
	}
	if m.Ordered = cuts != nil; !m.Ordered {
		m.Warnings = append(m.Warnings, warn.New(warning.NoBoundary,
			"no response is exactly 0 or 1, so the model has no cuts; the ordered model is not needed for these data"))
	}
	return cuts
}

// setCutPrior takes a prior for the cut, or for its inverse logit. By default that is uniform.
// Two of those, held in order, give the three chances at η = 0 a Dirichlet(1, 1, 1) law.
func setCutPrior(p *regression.Predictor, c *choices) error {
	chance := "plogis(" + p.Slot.Name + ")"
	name, err := c.pick(p.Slot.Name, chance)
	switch p.Default = append(p.Default, name == ""); {
	case err != nil:
		return err
	case name == "":
		return addPrior(p, chance, "beta(1, 1)", prior.Logistic)
	case name == chance:
		return addPrior(p, name, c.given[name], prior.Logistic)
	}
	return addPrior(p, name, c.given[name], prior.Identity)
}

func checkCutPriors(m *regression.Model) error {
	if cuts := m.Parts[0].CutPredictors(); len(cuts) == 2 && cuts[0].Priors[0].Quantile(0.01) >= cuts[1].Priors[0].Quantile(0.99) {
		return errors.New("the priors put cutzero above cutone, and it must be below; swap them, or widen them")
	}
	return nil
}
