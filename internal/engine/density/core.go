// Package density holds the log density of a row, given its linear predictors:
// the beta scale mixtures, the six comparison models, and the logistic regressions
// of inflation. Sampling, fitting and every analysis of a fit run on these cores.
// A response that is only known to lie in an interval replaces the beta density given W,
// and the ordered model wraps a family's core.
package density

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// ChunkRows is the number of rows that go through the kernels at once: few enough
// that a core's columns stay in the first-level cache.
const ChunkRows = 256

// Core is a row likelihood. It owns its scratch space, so each thread has one.
type Core interface {
	// Evaluate sets each row's log density and, unless scores is nil, its
	// derivative by each linear predictor. len(value) is the number of rows, a
	// multiple of vec.Lanes up to chunk; the other columns may be longer.
	Evaluate(value []float64, scores [][]float64, r Response, predictors []Column)
}

// Column is a linear predictor's values on a chunk of rows.
type Column struct {
	Values   []float64
	Constant bool // all are equal, so a core may look at the first alone
}

// Response holds y, 1 − y and the constant −½ log(2π·y·(1 − y)).
type Response struct {
	Y, YBar, Constant []float64
	// Lower and Upper are nil unless some responses are only known to lie between two
	// ends. Such a row has a log probability in place of its log density. Both ends of an
	// exact response are its y.
	Lower, Upper []float64
	// Bound is nil but for the ordered model. It is −1 for an exact 0, and 1 for an exact 1.
	// Their y is ½.
	Bound []float64
}

// Observe returns the Y, Lower, Upper and Bound of some responses, which may be on a bound.
func Observe(y, lower, upper []float64, ordered bool) Response {
	r := Response{Y: slices.Clone(y), Lower: slices.Clone(lower), Upper: slices.Clone(upper)}
	if ordered {
		r.Bound = make([]float64, len(y))
	}
	for i, value := range y {
		inner, enters := Inside(value)
		if r.Y[i] = inner; !enters && ordered {
			r.Bound[i] = 2*value - 1
		}
		if lower != nil && (!enters || lower[i] == upper[i]) {
			r.Lower[i], r.Upper[i] = inner, inner
		}
	}
	return r
}

// From returns the responses from a row on.
func (r Response) From(row int) Response {
	if r.Lower != nil {
		r.Lower, r.Upper = r.Lower[row:], r.Upper[row:]
	}
	if r.Bound != nil {
		r.Bound = r.Bound[row:]
	}
	r.Y, r.YBar, r.Constant = r.Y[row:], r.YBar[row:], r.Constant[row:]
	return r
}

const log2Pi = 1.8378770664093454835606594728112353

// Complete fills in the first n rows from their y.
func (r Response) Complete(n int) {
	for i, y := range r.Y[:n] {
		r.YBar[i] = 1 - y
		if i > 0 && y == r.Y[i-1] {
			r.Constant[i] = r.Constant[i-1]
		} else {
			r.Constant[i] = -0.5 * (special.Log(y*(1-y)) + log2Pi)
		}
	}
}

// Pad repeats row n−1 to the end of x.
func Pad(x []float64, n int) {
	for i := max(n, 1); i < len(x); i++ {
		x[i] = x[i-1]
	}
}

// Allocate gives each pointer a column of one chunk. The columns are staggered
// so that their rows fall in different cache sets.
func Allocate(columns ...*[]float64) {
	const stride = ChunkRows + 8
	slab := vec.Column(stride * len(columns))
	for i, c := range columns {
		*c = slab[i*stride:][:ChunkRows:ChunkRows]
	}
}

// NewColumns returns n columns of one chunk.
func NewColumns(n int) [][]float64 {
	columns, pointers := make([][]float64, n), make([]*[]float64, n)
	for i := range columns {
		pointers[i] = &columns[i]
	}
	Allocate(pointers...)
	return columns
}
