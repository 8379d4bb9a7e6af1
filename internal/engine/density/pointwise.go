package density

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Pointwise feeds a caller's rows to a core, a padded chunk at a time.
type Pointwise struct {
	core Core
	Response
	loaded              int // the rows in response
	lower, upper, bound []float64
	value, meanW        []float64
	predictors          [][]float64
	columns             []Column
}

// NewPointwise wraps a core that takes so many linear predictors.
func NewPointwise(c Core, predictors int) *Pointwise {
	p := &Pointwise{core: c, predictors: NewColumns(predictors), columns: make([]Column, predictors)}
	Allocate(&p.Y, &p.YBar, &p.Constant, &p.lower, &p.upper, &p.bound, &p.value, &p.meanW)
	return p
}

// load copies n rows of a column, or a constant, and pads them.
func load(to, from []float64, row, n int) Column {
	if len(from) == 1 {
		vec.Fill(to[:vec.Pad(n)], from[0])
	} else {
		copy(to, from[row:row+n])
		Pad(to[:vec.Pad(n)], n)
	}
	return Column{to, len(from) == 1}
}

// Evaluate takes the core's responses, as Observe gives them, and the columns of their linear predictors.
// A column of length 1 is a constant. It sets the log density, with W integrated
// out, and, where they are not nil, E[W | y] and a two-point law's P(W = 1 | y).
func (p *Pointwise) Evaluate(logDensity, meanW, reference []float64, r Response, predictors [][]float64) {
	y := r.Y
	for row := 0; row < len(logDensity); row += ChunkRows {
		n := min(ChunkRows, len(logDensity)-row)
		// Callers go through many draws with the same few rows.
		if len(y) == 1 || !slices.Equal(p.Y[:p.loaded], y[row:row+n]) {
			load(p.Y, y, row, n)
			p.Complete(vec.Pad(n))
			p.loaded = n
		}
		if r.Lower != nil {
			p.Lower, p.Upper = load(p.lower, r.Lower, row, n).Values, load(p.upper, r.Upper, row, n).Values
		}
		if r.Bound != nil {
			p.Bound = load(p.bound, r.Bound, row, n).Values
		}
		for k, values := range predictors {
			p.columns[k] = load(p.predictors[k], values, row, n)
		}
		value := p.value[:vec.Pad(n)]
		if c, ok := p.core.(Mixture); ok && meanW != nil {
			c.Weigh(value, p.meanW, p.Response, p.columns)
			copy(meanW[row:], p.meanW[:n])
		} else {
			p.core.Evaluate(value, nil, p.Response, p.columns)
		}
		copy(logDensity[row:], value[:n])
		if c, ok := Within(p.core).(*twoPointCore); ok && reference != nil {
			copy(reference[row:], c.share[:n])
		}
	}
}
