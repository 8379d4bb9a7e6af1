package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Pass sums a part's log-likelihood, and its derivatives by u, over the rows.
type Pass struct {
	part    *Part
	span    int
	workers []*passWorker
	// sums holds each task's value, gradient and Hessian, end to end.
	sums [][]float64

	u     []float64
	order int // of the derivatives wanted
	// smoothed averages the curvature in the mean over each row's own uncertainty.
	smoothed bool
}

// passWorker is one thread's scratch space.
type passWorker struct {
	core                 density.Core
	predictors           []density.Column
	scores, above, below [][]float64
	value, saved, ones   []float64
}

// NewPass prepares a pass over a part by so many threads.
func NewPass(part *Part, threads int) *Pass {
	dim := part.To - part.From
	// Each task has a Hessian of its own, so a wide model gets fewer tasks.
	span, tasks := part.Span(min(max(8<<20/(1+dim*dim), 2), 64))
	return &Pass{part: part, span: span, workers: make([]*passWorker, threads), sums: make([][]float64, tasks)}
}

func (p *Pass) worker(member int) *passWorker {
	if p.workers[member] == nil {
		k := len(p.part.Predictors)
		w := &passWorker{core: p.part.NewCore(), predictors: p.part.NewPredictorColumns(),
			scores: density.NewColumns(k), above: density.NewColumns(k), below: density.NewColumns(k)}
		density.Allocate(&w.value, &w.saved, &w.ones)
		vec.Fill(w.ones, 1)
		p.workers[member] = w
	}
	return p.workers[member]
}

// Run returns the log-likelihood, and sets the part's share of the derivatives.
func (p *Pass) Run(t *team.Team, u []float64, order int, gradient []float64, hessian *mat.Dense) float64 {
	p.u, p.order = u, order
	t.Run(len(p.sums), p)
	total := p.sums[0]
	for _, sums := range p.sums[1:] {
		floats.Add(total, sums)
	}
	from, dim := p.part.From, p.part.To-p.part.From
	if order >= 1 {
		copy(gradient[from:], total[1:1+dim])
	}
	if order == 2 {
		for i := range dim {
			for j, value := range total[1+dim+i*dim:][:i+1] {
				hessian.Set(from+i, from+j, value)
				hessian.Set(from+j, from+i, value)
			}
		}
	}
	return total[0]
}

// Do implements team.Job.
func (p *Pass) Do(member, task int) {
	part, w := p.part, p.worker(member)
	dim := part.To - part.From
	size := [3]int{1, 1 + dim, 1 + dim + dim*dim}[p.order]
	p.sums[task] = append(p.sums[task][:0], make([]float64, size)...)
	sums := p.sums[task]
	for row, end := task*p.span, min((task+1)*p.span, len(part.Y)); row < end; row += density.ChunkRows {
		n := min(density.ChunkRows, end-row)
		scores := w.scores
		if p.order == 0 {
			scores = nil
		}
		part.Predict(w.predictors, p.u, row, n)
		w.core.Evaluate(w.value[:n], scores, part.Response.From(row), w.predictors)
		sums[0] += vec.Dot(w.value[:n], part.Weight[row:])
		if p.order == 2 {
			p.addHessian(w, sums[1+dim:], row, n)
		}
		for k, score := range scores {
			vec.Mul(score[:n], score, part.Weight[row:])
			pr := part.Predictors[k]
			for j := range pr.Dim {
				sums[1+pr.From-part.From+j] += vec.Dot(score[:n], w.basis(pr, j, row))
			}
		}
	}
}

// basis returns the column that a predictor's jth coefficient multiplies.
func (w *passWorker) basis(pr *Predictor, j, row int) []float64 {
	if j < pr.First {
		return w.ones
	}
	return pr.Columns[j-pr.First][row:]
}

// addHessian adds a chunk's share of the Hessian's lower triangle. A row depends
// on u only through its few linear predictors, so central differences of its
// scores in those serve however many coefficients there are.
func (p *Pass) addHessian(w *passWorker, hessian []float64, row, n int) {
	part := p.part
	dim := part.To - part.From
	for k, pk := range part.Predictors {
		// A precise response has large scores, and bends over a short distance.
		information := 1 + math.Min(vec.Dot(w.scores[k][:n], w.scores[k])/float64(n), 1e12)
		h := 1e-4 / math.Sqrt(information)
		if p.smoothed && k == 0 && pk.Dim > 0 {
			h = 2.5 * math.Sqrt(float64(pk.Dim)/part.TotalWeight/information)
		}
		eta := w.predictors[k].Values[:n]
		copy(w.saved, eta)
		vec.Shift(eta, w.saved, h)
		w.core.Evaluate(w.value[:n], w.above, part.Response.From(row), w.predictors)
		vec.Shift(eta, w.saved, -h)
		w.core.Evaluate(w.value[:n], w.below, part.Response.From(row), w.predictors)
		copy(eta, w.saved)

		for l, pl := range part.Predictors[:k+1] {
			curvature, product := w.above[l][:n], w.value[:n]
			vec.Sub(curvature, curvature, w.below[l])
			vec.Mul(curvature, curvature, part.Weight[row:])
			for i := range pk.Dim {
				vec.Mul(product, curvature, w.basis(pk, i, row))
				at := pk.From - part.From + i
				for j := range min(pl.Dim, pk.From+i-pl.From+1) {
					hessian[at*dim+pl.From-part.From+j] += vec.Dot(product, w.basis(pl, j, row)) / (2 * h)
				}
			}
		}
	}
}
