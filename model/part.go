package model

import (
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// chunk is the number of rows that go through the kernels at once: few enough
// that a core's columns stay in the first-level cache.
const chunk = 256

// core is a row likelihood. It owns its scratch space, so each thread has one.
type core interface {
	// evaluate sets each row's log density and, unless scores is nil, its
	// derivative by each linear predictor. len(value) is the number of rows, a
	// multiple of vec.Lanes up to chunk; the other columns may be longer.
	evaluate(value []float64, scores [][]float64, r response, predictors []column)
}

// column is a linear predictor's values on a chunk of rows.
type column struct {
	values   []float64
	constant bool // all are equal, so a core may look at the first alone
}

// response holds y, 1 − y and the constant −½ log(2π·y·(1 − y)).
type response struct{ y, yBar, constant []float64 }

func (r response) from(row int) response {
	return response{r.y[row:], r.yBar[row:], r.constant[row:]}
}

const log2Pi = 1.8378770664093454835606594728112353

// complete fills in the first n rows from their y.
func (r response) complete(n int) {
	for i, y := range r.y[:n] {
		r.yBar[i] = 1 - y
		if i > 0 && y == r.y[i-1] {
			r.constant[i] = r.constant[i-1]
		} else {
			r.constant[i] = -0.5 * (special.Log(y*(1-y)) + log2Pi)
		}
	}
}

// part is one factor of the likelihood, with its own rows and parameters. Its
// columns are padded with copies of the last row, which have weight 0.
type part struct {
	response
	rows       []int32 // where each row stands in the Spec
	weight     []float64
	total      float64 // of the weights
	unweighted bool
	predictors []*predictor
	from, to   int // its parameters' places in z
	newCore    func() core
}

func newPart(spec Spec, rows []int32, newCore func() core) *part {
	n := len(rows)
	p := &part{rows: rows, weight: vec.Column(n), unweighted: spec.Weights == nil, newCore: newCore}
	p.response = response{gather(spec.Y, rows), vec.Column(n), vec.Column(n)}
	p.complete(len(p.y))
	for i, row := range rows {
		p.weight[i] = weightOf(spec.Weights, int(row))
		p.total += p.weight[i]
	}
	return p
}

// weightsFrom returns the weights of the chunk at row. Where all are equal, the
// first chunk's serve for any without padding, and stay in the cache.
func (p *part) weightsFrom(row int) []float64 {
	if p.unweighted && row+chunk <= len(p.rows) {
		return p.weight
	}
	return p.weight[row:]
}

// subset returns the part on some of its own rows, which may repeat. They keep
// their entries of weights, or weigh 1 if that is nil.
func (p *part) subset(rows []int32, weights []float64) *part {
	out := newPart(Spec{Y: p.y, Weights: weights}, rows, p.newCore)
	out.from, out.to, out.rows = p.from, p.to, make([]int32, len(rows))
	for i, row := range rows {
		out.rows[i] = p.rows[row]
	}
	for _, original := range p.predictors {
		pr := *original
		pr.offset, pr.q = gather(pr.offset, rows), nil
		for _, q := range original.q {
			pr.q = append(pr.q, gather(q, rows))
		}
		out.predictors = append(out.predictors, &pr)
	}
	return out
}

// gather returns the given rows of x as a padded column, or nil for nil.
func gather(x []float64, rows []int32) []float64 {
	if x == nil {
		return nil
	}
	out := vec.Column(len(rows))
	for i, row := range rows {
		out[i] = x[row]
	}
	pad(out, len(rows))
	return out
}

// pad repeats row n−1 to the end of x.
func pad(x []float64, n int) {
	for i := max(n, 1); i < len(x); i++ {
		x[i] = x[i-1]
	}
}

// span returns the number of rows in each task of a pass, and the number of
// tasks, which is at most limit. Tasks' sums are added in order, and their
// bounds do not depend on the threads, so neither does any result.
func (p *part) span(limit int) (rows, tasks int) {
	chunks := (len(p.y) + chunk - 1) / chunk
	rows = chunk * max(2, (chunks+limit-1)/limit)
	return rows, (len(p.y) + rows - 1) / rows
}

// allocate gives each pointer a column of one chunk. The columns are staggered
// so that their rows fall in different cache sets.
func allocate(columns ...*[]float64) {
	const stride = chunk + 8
	slab := vec.Column(stride * len(columns))
	for i, c := range columns {
		*c = slab[i*stride:][:chunk:chunk]
	}
}

// newColumns returns n columns of one chunk.
func newColumns(n int) [][]float64 {
	columns, pointers := make([][]float64, n), make([]*[]float64, n)
	for i := range columns {
		pointers[i] = &columns[i]
	}
	allocate(pointers...)
	return columns
}

// newPredictorColumns returns room for the part's linear predictors.
func (p *part) newPredictorColumns() []column {
	columns := make([]column, len(p.predictors))
	for k, values := range newColumns(len(columns)) {
		columns[k] = column{values, len(p.predictors[k].q) == 0 && p.predictors[k].offset == nil}
	}
	return columns
}

// predict sets the linear predictors of n rows from the whitened coefficients.
func (p *part) predict(columns []column, u []float64, row, n int) {
	for k, pr := range p.predictors {
		out, own := columns[k].values[:n], pr.of(u)
		intercept := 0.0
		if pr.first == 1 {
			intercept = own[0]
		}
		if pr.offset != nil {
			vec.Shift(out, pr.offset[row:], intercept)
		} else {
			vec.Fill(out, intercept)
		}
		vec.Combine(out, own[pr.first:], pr.q, row)
	}
}
