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
	f.Add("the response", spec.Y)
	f.Add("the lower ends", spec.Lower)
	f.Add("the upper ends", spec.Upper)
	f.Add("the weights", spec.Weights)
	for _, formula := range formulas {
		p := spec.predictor(formula)
		f.Add("the offset of "+formula, p.Offset)
		for j, column := range p.Columns {
			f.Add(p.Names[j], column)
		}
	}
	for _, g := range spec.Groups {
		levels := make([]float64, len(g.Level))
		for i, level := range g.Level {
			levels[i] = float64(level)
		}
		f.Add("the levels of "+g.Name, levels)
		for k, column := range g.Columns {
			f.Add(g.Effects[k]+" by "+g.Name, column)
		}
	}
	return f
}
