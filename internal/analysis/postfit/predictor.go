package postfit

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// predictor ties one of the model's linear predictors to its parameters and to
// the formula that gives its design.
type predictor struct {
	name, formula string
	from          int // the index of its first parameter; the rest follow
}

// design returns the predictor's design for some rows, fitted or new.
func (p *predictor) design(all *design.Matrices) linear.Design {
	m := p.matrix(all)
	if m == nil {
		return linear.Design{Intercept: true}
	}
	return linear.Design{Intercept: m.Intercept, Columns: m.Columns, Offset: m.Offset}
}

// matrix is nil for a constant.
func (p *predictor) matrix(all *design.Matrices) *design.Matrix {
	if p.formula == "" {
		return nil
	}
	return all.Of(p.formula)
}

// constant reports whether the predictor is the same in every row.
func (p *predictor) constant(all *design.Matrices) bool {
	d := p.design(all)
	return d.Constant() && (p.name != engine.Mean || all.Mean.Groups == nil)
}

// evaluator hands the draws to package linear. It belongs to one goroutine.
type evaluator struct {
	*Fitted
	room []float64
	// covariances holds, for each group term, each entry of its covariance in each draw.
	covariances [][][]float64
}

// overRows sets out to a predictor in one draw, for the rows that start at from.
func (e *evaluator) overRows(out []float64, p *predictor, all *design.Matrices, draw, from int) {
	d := p.design(all)
	e.room = e.room[:0]
	for _, values := range e.values[p.from : p.from+d.Width()] {
		e.room = append(e.room, values[draw])
	}
	d.OverRows(out, e.room, from)
	for term := range e.fittedTerms(p, all) {
		term.AddInDraw(out, e.values, draw, from)
	}
}

// overDraws sets out, a padded column, to a predictor of one row in every draw.
func (e *evaluator) overDraws(out []float64, p *predictor, all *design.Matrices, row int) {
	d := p.design(all)
	e.room = slices.Grow(e.room[:0], len(d.Columns))[:len(d.Columns)]
	d.OverDraws(out, e.values[p.from:p.from+d.Width()], row, e.room)
	for term := range e.fittedTerms(p, all) {
		term.AddOverDraws(out, e.values, row)
	}
}

// columns returns count padded columns of n rows.
func columns(count, n int) [][]float64 {
	out := make([][]float64, count)
	for k := range out {
		out[k] = vec.Column(n)
	}
	return out
}
