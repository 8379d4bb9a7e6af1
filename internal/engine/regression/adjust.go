package regression

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
)

// A default prior must not depend on where a covariate has its zero. The coefficient
// of group in year * group is the gap between the groups in the year 0, and no
// prior suits that. So a column of a higher-order term is adjusted: it is replaced
// by its residual on the intercept and on the lower-order terms. The default
// priors stand on the coefficients of the adjusted columns.

// triangle is an upper triangular matrix with a unit diagonal. It holds each column
// above the diagonal.
type triangle [][]float64

func identity(n int) triangle {
	t := make(triangle, n)
	for j := range t {
		t[j] = make([]float64, j)
	}
	return t
}

// multiply turns x into t·x.
func (t triangle) multiply(x []float64) {
	for j, column := range t {
		floats.AddScaled(x[:j], x[j], column)
	}
}

func (t triangle) inverse() triangle {
	inverse := identity(len(t))
	for j, column := range t {
		for k, value := range column {
			if value != 0 {
				floats.AddScaled(inverse[j][:k], -value, inverse[k])
				inverse[j][k] -= value
			}
		}
	}
	return inverse
}

// Adjustment relates the slopes of a design to those of its adjusted columns.
type Adjustment struct {
	// SD holds the standard deviation of each adjusted column.
	SD []float64
	// toAdjusted turns the slopes into those of the adjusted columns.
	toAdjusted triangle
}

// NewAdjustment adjusts each column of a design for the earlier ones that lower
// lists, over all the rows of y. It returns nil if there is nothing to adjust.
func (p *Predictor) NewAdjustment(design *linear.Design, names []string, lower [][]int, y, weights []float64) (*Adjustment, error) {
	if !slices.ContainsFunc(lower, func(columns []int) bool { return len(columns) > 0 }) {
		return nil, nil
	}
	rows := make([]int32, len(y))
	for i := range rows {
		rows[i] = int32(i)
	}
	all := NewPart(y, weights, rows, nil)
	a, toReported := &Adjustment{SD: slices.Clone(p.Sd)}, identity(len(design.Columns))
	var base *Predictor // the columns of one term share it
	for j, columns := range lower {
		if len(columns) == 0 {
			continue
		}
		if base == nil || !slices.Equal(columns, lower[j-1]) {
			sub, subNames := &linear.Design{Intercept: design.Intercept}, []string(nil)
			for _, k := range columns {
				sub.Columns, subNames = append(sub.Columns, design.Columns[k]), append(subNames, names[k])
			}
			var err error
			if base, err = NewPredictor(p.Slot, sub, subNames, all, weights); err != nil {
				return nil, err
			}
		}
		size := largest(design.Columns[j])
		residual, r, _, _ := base.residual(design.Columns[j], size, all)
		base.solve(r[:base.Dim])
		for i, k := range columns {
			toReported[j][k] = -r[base.First+i] * size
		}
		_, sd := moments(residual[:len(y)], weights, largest(residual))
		a.SD[j] = sd * size
	}
	a.toAdjusted = toReported.inverse()
	return a, nil
}

// Differs reports whether a slope differs from that of its adjusted column. The
// slope of a term of the highest order does not.
func (a *Adjustment) Differs(k int) bool {
	return a != nil && slices.ContainsFunc(a.toAdjusted[k+1:], func(column []float64) bool { return column[k] != 0 })
}

// Adjust puts γ's slopes on the adjusted columns, except those that are marked as
// reported, for which a user has given a prior. The change of basis is unit
// triangular, so the two kinds of prior can stand side by side.
func (p *Predictor) Adjust(a *Adjustment, reported []bool) {
	if a == nil {
		return
	}
	for _, column := range a.toAdjusted {
		for k := range column {
			if reported[k] {
				column[k] = 0
			}
		}
	}
	p.basis = a.toAdjusted.inverse()
	for j := len(p.basis) - 1; j >= 0; j-- { // R becomes R·basis
		for k, value := range p.basis[j] {
			from := p.r[p.First+k]
			floats.AddScaled(p.r[p.First+j][:len(from)], value, from)
		}
	}
}

// toCoefficients turns γ into the coefficients of the design as it was given.
func (p *Predictor) toCoefficients(gamma []float64) {
	p.basis.multiply(gamma[p.First:])
	if p.First == 1 {
		gamma[0] -= floats.Dot(p.centre, gamma[1:])
	}
}
