package regression

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Part is one of the terms whose product is the likelihood, with its own rows and
// parameters. Its columns are padded with copies of the last row, which have weight 0.
type Part struct {
	density.Response
	Rows        []int32 // where each row stands in the Spec
	Weight      []float64
	TotalWeight float64 // of the weights
	unweighted  bool
	Predictors  []*Predictor
	Cuts        int           // how many of them, at the end, are the ordered model's
	Terms       []linear.Term // the group terms of the first predictor
	From, To    int           // its parameters' places in z
	NewCore     func() density.Core
	Outcome     density.Outcome
}

// NewPart returns a part on some rows of y, without its predictors.
func NewPart(y, weights []float64, rows []int32, newCore func() density.Core) *Part {
	n := len(rows)
	p := &Part{Rows: rows, Weight: vec.Column(n), unweighted: weights == nil, NewCore: newCore}
	p.Response = density.Response{Y: gather(y, rows), YBar: vec.Column(n), Constant: vec.Column(n)}
	p.Complete(len(p.Y))
	for i, row := range rows {
		p.Weight[i] = WeightOf(weights, int(row))
		p.TotalWeight += p.Weight[i]
	}
	return p
}

// WeightsFrom returns the weights of the chunk at row. Where all are equal, the
// first chunk's serve for any without padding, and stay in the cache.
func (p *Part) WeightsFrom(row int) []float64 {
	if p.unweighted && row+density.ChunkRows <= len(p.Rows) {
		return p.Weight
	}
	return p.Weight[row:]
}

// Subset returns the part on some of its own rows, which may repeat. They keep
// their entries of weights, or weigh 1 if that is nil.
func (p *Part) Subset(rows []int32, weights []float64) *Part {
	out := NewPart(p.Y, weights, rows, p.NewCore)
	out.Outcome, out.From, out.To, out.Rows = p.Outcome, p.From, p.To, make([]int32, len(rows))
	out.Observe(p.Response, rows)
	out.Cuts = p.Cuts
	for i, row := range rows {
		out.Rows[i] = p.Rows[row]
	}
	for _, original := range p.Predictors {
		pr := *original
		pr.Offset, pr.Columns = gather(pr.Offset, rows), nil
		for _, q := range original.Columns {
			pr.Columns = append(pr.Columns, gather(q, rows))
		}
		out.Predictors = append(out.Predictors, &pr)
	}
	for _, t := range p.Terms {
		out.Terms = append(out.Terms, GatherTerm(t, rows))
	}
	return out
}

// GatherTerm returns a group term on some of its rows, with padded columns.
func GatherTerm(t linear.Term, rows []int32) linear.Term {
	out := linear.Term{From: t.From, Level: make([]int32, vec.Pad(len(rows)))}
	for i := range out.Level {
		out.Level[i] = t.Level[rows[min(i, len(rows)-1)]]
	}
	for _, column := range t.Columns {
		out.Columns = append(out.Columns, gather(column, rows))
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
	density.Pad(out, len(rows))
	return out
}

// Span returns the number of rows in each task of a pass, and the number of
// tasks, which is at most limit. Tasks' sums are added in order, and their
// bounds do not depend on the threads, so neither does any result.
func (p *Part) Span(limit int) (rows, tasks int) {
	chunks := (len(p.Y) + density.ChunkRows - 1) / density.ChunkRows
	rows = density.ChunkRows * max(2, (chunks+limit-1)/limit)
	return rows, (len(p.Y) + rows - 1) / rows
}

// NewPredictorColumns returns room for the part's linear predictors.
func (p *Part) NewPredictorColumns() []density.Column {
	columns := make([]density.Column, len(p.Predictors))
	for k, values := range density.NewColumns(len(columns)) {
		columns[k] = density.Column{Values: values, Constant: p.Predictors[k].Constant()}
	}
	return columns
}

// Predict sets the linear predictors of n rows from the whitened coefficients.
func (p *Part) Predict(columns []density.Column, u []float64, row, n int) {
	for k, pr := range p.Predictors {
		pr.OverRows(columns[k].Values[:n], pr.Of(u), row)
	}
}

// WeightOf returns a row's weight, which is 1 if there are no weights.
func WeightOf(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
