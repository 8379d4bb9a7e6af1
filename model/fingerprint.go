package model

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
)

func (m *regression) Fingerprint() *fingerprint.Fingerprint { return m.identity }

// identify returns the fingerprint of a model that has its priors. The names of
// its columns are stored in checkpoints, and must not change.
func (m *regression) identify(spec Spec) *fingerprint.Fingerprint {
	f := &fingerprint.Fingerprint{
		Family: m.family.name, Link: m.link.Name(), Parameters: m.Parameters(), Priors: m.Priors(), Rows: len(spec.Y),
	}
	f.Add("the response", spec.Y)
	f.Add("the weights", spec.Weights)
	names := []string{engine.Mean, engine.Phi, "theta", engine.Zoi, engine.Coi}
	for k, p := range []Predictor{spec.Mean, spec.Phi, spec.Theta, spec.Zoi, spec.Coi} {
		f.Add("the offset of "+names[k], p.Offset)
		for j, column := range p.Columns {
			f.Add(p.Names[j], column)
		}
	}
	return f
}
