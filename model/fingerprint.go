package model

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
)

// identify returns the fingerprint of a model that has its priors. The names of
// its columns are stored in checkpoints, and must not change.
func identify(m *regression.Model, spec Spec) *fingerprint.Fingerprint {
	f := &fingerprint.Fingerprint{
		Family: m.Family.Name, Link: m.Link.Name(), Parameters: m.Parameters(), Priors: m.Priors(), Rows: len(spec.Y),
	}
	add := f.Adder()
	add("the response", spec.Y)
	add("the lower ends", spec.Lower)
	add("the upper ends", spec.Upper)
	add("the weights", spec.Weights)
	for _, formula := range formulas {
		p := spec.predictor(formula)
		add("the offset of "+formula, p.Offset)
		for j, column := range p.Columns {
			add(p.Names[j], column)
		}
	}
	for _, g := range spec.Groups {
		levels := make([]float64, len(g.Level))
		for i, level := range g.Level {
			levels[i] = float64(level)
		}
		add("the levels of "+g.Name, levels)
		for k, column := range g.Columns {
			add(g.Effects[k]+" by "+g.Name, column)
		}
	}
	return f
}
