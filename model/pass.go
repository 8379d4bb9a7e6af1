package model

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// pass sums a part's log-likelihood, and its derivatives by u, over the rows.
type pass struct {
	part    *part
	span    int
	workers []*passWorker
	// sums holds each task's value, gradient and Hessian, end to end.
	sums [][]float64

	u     []float64
	order int // of the derivatives wanted
	// blur averages the curvature in the mean over each row's own uncertainty.
	blur bool
}

// passWorker is one thread's scratch space.
type passWorker struct {
	core                 core
	predictors           []column
	scores, above, below [][]float64
	value, saved, ones   []float64
}

func newPass(part *part, threads int) *pass {
	dim := part.to - part.from
	// Each task has a Hessian of its own, so a wide model gets fewer tasks.
	span, tasks := part.span(min(max(8<<20/(1+dim*dim), 2), 64))
	return &pass{part: part, span: span, workers: make([]*passWorker, threads), sums: make([][]float64, tasks)}
}

func (p *pass) worker(member int) *passWorker {
	if p.workers[member] == nil {
		k := len(p.part.predictors)
		w := &passWorker{core: p.part.newCore(), predictors: p.part.newPredictorColumns(),
			scores: newColumns(k), above: newColumns(k), below: newColumns(k)}
		allocate(&w.value, &w.saved, &w.ones)
		vec.Fill(w.ones, 1)
		p.workers[member] = w
	}
	return p.workers[member]
}

// run returns the log-likelihood, and sets the part's share of the derivatives.
func (p *pass) run(t *team.Team, u []float64, order int, gradient []float64, hessian *mat.Dense) float64 {
	p.u, p.order = u, order
	t.Run(len(p.sums), p)
	total := p.sums[0]
	for _, sums := range p.sums[1:] {
		floats.Add(total, sums)
	}
	from, dim := p.part.from, p.part.to-p.part.from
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
func (p *pass) Do(member, task int) {
	part, w := p.part, p.worker(member)
	dim := part.to - part.from
	size := [3]int{1, 1 + dim, 1 + dim + dim*dim}[p.order]
	p.sums[task] = append(p.sums[task][:0], make([]float64, size)...)
	sums := p.sums[task]
	for row, end := task*p.span, min((task+1)*p.span, len(part.y)); row < end; row += chunk {
		n := min(chunk, end-row)
		scores := w.scores
		if p.order == 0 {
			scores = nil
		}
		part.predict(w.predictors, p.u, row, n)
		w.core.evaluate(w.value[:n], scores, part.response.from(row), w.predictors)
		sums[0] += vec.Dot(w.value[:n], part.weight[row:])
		if p.order == 2 {
			p.addHessian(w, sums[1+dim:], row, n)
		}
		for k, score := range scores {
			vec.Mul(score[:n], score, part.weight[row:])
			pr := part.predictors[k]
			for j := range pr.dim {
				sums[1+pr.from-part.from+j] += vec.Dot(score[:n], w.basis(pr, j, row))
			}
		}
	}
}

// basis returns the column that a predictor's jth coefficient multiplies.
func (w *passWorker) basis(pr *predictor, j, row int) []float64 {
	if j < pr.first {
		return w.ones
	}
	return pr.q[j-pr.first][row:]
}

// addHessian adds a chunk's share of the Hessian's lower triangle. A row depends
// on u only through its few linear predictors, so central differences of its
// scores in those serve however many coefficients there are.
func (p *pass) addHessian(w *passWorker, hessian []float64, row, n int) {
	part := p.part
	dim := part.to - part.from
	for k, pk := range part.predictors {
		// A precise response has large scores, and bends over a short distance.
		information := 1 + math.Min(vec.Dot(w.scores[k][:n], w.scores[k])/float64(n), 1e12)
		h := 1e-4 / math.Sqrt(information)
		if p.blur && k == 0 && pk.dim > 0 {
			h = 2.5 * math.Sqrt(float64(pk.dim)/part.total/information)
		}
		eta := w.predictors[k].values[:n]
		copy(w.saved, eta)
		vec.Shift(eta, w.saved, h)
		w.core.evaluate(w.value[:n], w.above, part.response.from(row), w.predictors)
		vec.Shift(eta, w.saved, -h)
		w.core.evaluate(w.value[:n], w.below, part.response.from(row), w.predictors)
		copy(eta, w.saved)

		for l, pl := range part.predictors[:k+1] {
			bend, product := w.above[l][:n], w.value[:n]
			vec.Sub(bend, bend, w.below[l])
			vec.Mul(bend, bend, part.weight[row:])
			for i := range pk.dim {
				vec.Mul(product, bend, w.basis(pk, i, row))
				at := pk.from - part.from + i
				for j := range min(pl.dim, pk.from+i-pl.from+1) {
					hessian[at*dim+pl.from-part.from+j] += vec.Dot(product, w.basis(pl, j, row)) / (2 * h)
				}
			}
		}
	}
}
