package mixed

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// rowPass evaluates the rows of a part, with W integrated out, and keeps each row's results.
type rowPass struct {
	part        *regression.Part
	team        *team.Team
	span, tasks int
	workers     []*rowWorker

	// What the current pass is to do.
	u, eta, value []float64
	shift         float64
	scores        [][]float64
}

type rowWorker struct {
	core       density.Core
	predictors []density.Column
	scores     [][]float64
}

func newRowPass(part *regression.Part, t *team.Team) *rowPass {
	p := &rowPass{part: part, team: t}
	p.span, p.tasks = part.Span(64)
	for range t.Size() {
		p.workers = append(p.workers, &rowWorker{part.NewCore(), part.NewPredictorColumns(), make([][]float64, len(part.Predictors))})
	}
	return p
}

// run sets each row's log density and its scores, where the mean's linear predictor is
// eta + shift and the others follow from u.
func (p *rowPass) run(value []float64, scores [][]float64, u, eta []float64, shift float64) {
	p.value, p.scores, p.u, p.eta, p.shift = value, scores, u, eta, shift
	p.team.Run(p.tasks, p)
}

// Do implements team.Job.
func (p *rowPass) Do(member, task int) {
	part, w := p.part, p.workers[member]
	for row, end := task*p.span, min((task+1)*p.span, len(part.Y)); row < end; row += density.ChunkRows {
		n := min(density.ChunkRows, end-row)
		predictSpread(part, w.predictors, p.u, row, n)
		vec.Shift(w.predictors[0].Values[:n], p.eta[row:], p.shift)
		for k, score := range p.scores {
			w.scores[k] = score[row : row+n]
		}
		w.core.Evaluate(p.value[row:row+n], w.scores, part.Response.From(row), w.predictors)
	}
}

// predictSpread sets all the linear predictors of n rows but the mean's.
func predictSpread(part *regression.Part, columns []density.Column, u []float64, row, n int) {
	for k, p := range part.Predictors[1:] {
		p.OverRows(columns[k+1].Values[:n], p.Of(u), row)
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

// allocate gives each pointer a padded column of n rows.
func allocate(n int, pointers ...*[]float64) {
	for _, p := range pointers {
		*p = vec.Column(n)
	}
}
