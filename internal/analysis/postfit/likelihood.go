package postfit

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// likelihood evaluates a chunk of the fitted rows in each draw, with W
// integrated out. It belongs to one goroutine.
type likelihood struct {
	evaluator
	rows     *regression.RowLikelihood
	from, to int
	// byRow holds the log-likelihood of each row of the chunk in each draw.
	byRow [][]float64

	value, meanW, relative, reference []float64
	// etas holds the linear predictors in the draw at hand, within store.
	etas, store [][]float64
}

// chunkRows returns how many rows to take at a time: enough to fill the vector
// kernel, and few enough for their log-likelihoods to stay in the cache.
func (f *Fitted) chunkRows() int {
	return vec.Pad(max(1, min(128, len(f.Data.Y)/8, 1<<19/f.count)))
}

func (f *Fitted) newLikelihood() *likelihood {
	size := f.chunkRows()
	return &likelihood{
		evaluator: evaluator{Fitted: f}, rows: f.model.NewRowLikelihood(), byRow: columns(size, f.count),
		value: vec.Column(size), meanW: vec.Column(size), relative: vec.Column(size), reference: vec.Column(size),
		etas: make([][]float64, len(f.predictors)), store: columns(len(f.predictors), size),
	}
}

// moveTo chooses the chunk.
func (l *likelihood) moveTo(from, to int) {
	l.from, l.to = from, to
	var lower, upper []float64
	if l.Data.Lower != nil {
		lower, upper = l.Data.Lower[from:to], l.Data.Upper[from:to]
	}
	l.rows.SetResponses(l.Data.Y[from:to], lower, upper)
}

// predict sets etas for the first few of the model's predictors.
func (l *likelihood) predict(draw, predictors int) {
	for k, p := range l.predictors[:predictors] {
		l.etas[k] = l.store[k][:l.to-l.from]
		if p.constant(&l.Data.Matrices) {
			l.etas[k] = l.store[k][:1]
		}
		l.overRows(l.etas[k], p, &l.Data.Matrices, draw, l.from)
	}
}

// evaluate keeps the chunk's log-likelihoods in a draw.
func (l *likelihood) evaluate(draw int) {
	l.predict(draw, len(l.predictors))
	l.rows.Evaluate(l.value[:l.to-l.from], l.etas)
	l.keep(draw)
}

// evaluateInside keeps the log-likelihoods, less any terms of inflation,
// and sets the figures about W.
func (l *likelihood) evaluateInside(draw int) {
	l.predict(draw, len(l.inside)+len(l.cuts))
	l.weighAtEtas()
	l.keep(draw)
}

// weighAtEtas sets value, meanW, reference, and relative, which is meanW in units of a typical W.
func (l *likelihood) weighAtEtas() {
	n, perTypical := l.to-l.from, 1.0
	l.rows.Weigh(l.value[:n], l.meanW[:n], l.reference[:n], l.etas)
	for i := range n {
		if l.family.Smooth != nil && i < len(l.etas[2]) {
			centre, _ := l.family.Law.Centre([2]float64{l.etas[2][i]})
			perTypical = math.Exp(-centre)
		}
		l.relative[i] = l.meanW[i] * perTypical
	}
}

func (l *likelihood) keep(draw int) {
	for i, value := range l.value[:l.to-l.from] {
		l.byRow[i][draw] = value
	}
}

// byChain splits a row's log-likelihoods into chains.
func (l *likelihood) byChain(i int) [][]float64 {
	return slices.Collect(slices.Chunk(l.byRow[i][:l.count], l.count/l.chains))
}
