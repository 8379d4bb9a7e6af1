// Package linear computes the linear predictor,
//
//	η = intercept + offset + Σ βⱼ·xⱼ + group terms,
//
// for the sampler, the optimiser, every analysis of a fit, and simulation.
package linear

import "github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"

// Design is the data of a linear predictor. Its coefficients are the intercept,
// if it has one, and then a slope for each column.
type Design struct {
	Intercept bool
	Columns   [][]float64
	Offset    []float64 // nil if there is none
}

// Width returns the number of coefficients.
func (d *Design) Width() int { return d.FirstSlope() + len(d.Columns) }

// FirstSlope returns the place of the first slope among the coefficients.
func (d *Design) FirstSlope() int {
	if d.Intercept {
		return 1
	}
	return 0
}

// Constant reports whether η is the same in every row.
func (d *Design) Constant() bool { return len(d.Columns) == 0 && d.Offset == nil }

// OverRows sets eta for one set of coefficients, in the rows that start at from.
func (d *Design) OverRows(eta, coefficients []float64, from int) {
	intercept := 0.0
	if d.Intercept {
		intercept = coefficients[0]
	}
	sum(eta, intercept, d.Offset, coefficients[d.FirstSlope():], d.Columns, from)
}

// OverDraws sets eta for one row, in every draw. draws has a column for each
// coefficient, and room has a place for each of the design's columns.
func (d *Design) OverDraws(eta []float64, draws [][]float64, row int, room []float64) {
	var intercepts []float64
	if d.Intercept {
		intercepts = draws[0]
	}
	offset := 0.0
	if d.Offset != nil {
		offset = d.Offset[row]
	}
	for j, column := range d.Columns {
		room[j] = column[row]
	}
	sum(eta, offset, intercepts, room, draws[d.FirstSlope():], 0)
}

// sum sets eta to shift + base + Σ factors[j]·columns[j]. Each product in η has
// one factor from the data and one from the coefficients, so the same sum runs
// along the rows or along the draws.
func sum(eta []float64, shift float64, base, factors []float64, columns [][]float64, from int) {
	if base != nil {
		vec.Shift(eta, base[from:], shift)
	} else {
		vec.Fill(eta, shift)
	}
	vec.Combine(eta, factors, columns, from)
}
