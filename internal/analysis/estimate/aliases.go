package estimate

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
)

// informs reports whether a response bears on the predictor of a formula.
func informs(formula string, y float64, ordered bool) bool {
	outcome := density.Inside
	switch formula {
	case engine.Mean:
		if ordered {
			outcome = density.Anywhere
		}
	case engine.Zoi:
		outcome = density.OnBound
	case engine.Coi:
		outcome = density.AtOne
	}
	_, enters := outcome(y)
	return enters
}

// WithoutAliases returns the data less the columns whose coefficients cannot be
// estimated, with a warning if there are any.
func WithoutAliases(d *design.Data) (*design.Data, error) {
	var aliases []design.Alias
	bears := func(formula string, y float64) bool {
		return informs(formula, y, d.Recipe.Request.Boundary == design.BoundaryOrdered)
	}
	for _, formula := range []string{engine.Mean, engine.Phi, engine.Theta, engine.Zoi, engine.Coi} {
		m := d.Of(formula)
		if m == nil || formula == engine.Zoi && d.Zeros+d.Ones == 0 || formula == engine.Coi && min(d.Zeros, d.Ones) == 0 {
			continue
		}
		var rows []int32
		for i, y := range d.Y {
			if bears(formula, y) {
				rows = append(rows, int32(i))
			}
		}
		whole := &linear.Design{Intercept: m.Intercept, Columns: m.Columns}
		for _, found := range regression.FindAliases(whole, regression.NewPart(d.Y, d.Weights, rows, nil)) {
			column := m.Columns[found.Column]
			lo, hi := slices.Min(column), slices.Max(column)
			a := design.Alias{Formula: formula, Name: m.Names[found.Column], Constant: found.Constant, Of: map[string]float64{}}
			// This is a hundred times what the search takes for rounding.
			a.Tolerance = 1e-5*(hi-lo) + 1e-12*math.Max(hi, -lo)
			for k, factor := range found.Of {
				a.Of[m.Names[k]] = factor
			}
			aliases = append(aliases, a)
		}
	}
	return d.Without(aliases, bears)
}
