// Package modelspec hands a design to package model. Neither knows of the other.
package modelspec

import (
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Of returns the Spec of some data, with the default family, link and priors.
func Of(d *design.Data) model.Spec {
	var groups []model.Group
	for k, m := range d.Mean.Groups {
		g := d.Recipe.Groups[k]
		groups = append(groups, model.Group{Name: g.Name, Levels: g.Levels, Level: m.Level, Effects: m.Names, Columns: m.Columns, Blocks: m.Blocks})
	}
	return model.Spec{
		Groups: groups,
		Y:      d.Y, Lower: d.Lower, Upper: d.Upper, Ordered: d.Recipe.Request.Boundary == design.BoundaryOrdered,
		Weights: d.Weights, Mean: predictor(d.Mean), Phi: predictor(d.Phi), Theta: predictor(d.Theta),
		Inflate: d.Recipe.Request.Boundary == design.BoundaryInflate, Zoi: predictor(d.Zoi), Coi: predictor(d.Coi),
	}
}

func predictor(m *design.Matrix) model.Predictor {
	if m == nil {
		return model.Predictor{}
	}
	return model.Predictor{Columns: m.Columns, Names: m.Names, Offset: m.Offset, NoIntercept: !m.Intercept, Lower: m.Lower}
}
