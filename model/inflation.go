package model

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// addInflation adds the two logistic regressions of the zero-one-inflated
// model. The likelihood factorises, so each is a part of its own.
func addInflation(m *regression.Model, spec Spec) error {
	if !spec.Inflate {
		return nil
	}
	m.Zero, m.One = slices.Contains(spec.Y, 0), slices.Contains(spec.Y, 1)
	if !m.Zero && !m.One {
		m.Warnings = append(m.Warnings, warn.New(warning.NoBoundary,
			"no response is exactly 0 or 1, so the model has no zoi or coi; inflation is not needed for these data"))
		return nil
	}
	if err := addLogistic(m, spec, engine.Zoi, density.OnBound); err != nil {
		return err
	}
	if m.Zero && m.One {
		return addLogistic(m, spec, engine.Coi, density.AtOne)
	}
	if !spec.Coi.constant() {
		bound := 0
		if m.One {
			bound = 1
		}
		m.Warnings = append(m.Warnings, warn.New(warning.FixedCoi,
			"every boundary value is %[1]v, so coi is fixed at %[1]v and its formula is not used; drop that formula", bound))
	}
	return nil
}

func addLogistic(m *regression.Model, spec Spec, name string, outcome density.Outcome) error {
	rows, signs, weights := entering(spec.Y, outcome), make([]float64, len(spec.Y)), spec.Weights
	counts := make([]float64, 2) // of failures and successes
	for _, i := range rows {
		signs[i], _ = outcome(spec.Y[i])
		counts[int(signs[i]+1)/2] += regression.WeightOf(weights, int(i))
	}
	if spec.predictor(name).constant() { // the two counts say it all
		rows, signs, weights = []int32{0, 1}, []float64{-1, 1}, counts
	}
	return addPart(m, spec, regression.NewPart(signs, weights, rows, density.NewBernoulli), outcome, family.Inflation(name))
}
