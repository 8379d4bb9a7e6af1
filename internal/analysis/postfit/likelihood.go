package postfit

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// likelihood evaluates a chunk of the fitted rows in each draw, with W
// integrated out. It belongs to one goroutine.
type likelihood struct {
	evaluator
	core engine.Pointwise
	// byRow holds the log-likelihood of each row of the chunk in each draw.
	byRow [][]float64

	y, value, meanW, reference []float64
	room, predictors           [][]float64
	zeros, sign, eta, spare    []float64
}

// chunkRows returns how many rows to take at a time: enough to fill the vector
// kernel, and few enough for their log-likelihoods to stay in the cache.
func (f *Fitted) chunkRows() int {
	return vec.Pad(max(1, min(128, len(f.Data.Y)/8, 1<<19/f.count)))
}

func (f *Fitted) newLikelihood() *likelihood {
	size := f.chunkRows()
	l := &likelihood{
		evaluator: evaluator{Fitted: f}, core: f.model.NewPointwise(),
		byRow: columns(size, f.count), room: columns(len(f.inside), size), predictors: make([][]float64, len(f.inside)),
	}
	for _, c := range []*[]float64{&l.y, &l.value, &l.meanW, &l.reference, &l.zeros, &l.sign, &l.eta, &l.spare} {
		*c = vec.Column(size)
	}
	return l
}

// density sets value, and with weigh meanW and reference, for the responses
// inside (0,1). What it sets for a response on a bound means nothing.
func (l *likelihood) density(draw, from, to int, weigh bool) {
	n := to - from
	for i, y := range l.Data.Y[from:to] {
		if l.y[i] = y; onBound(y) {
			l.y[i] = 0.5
		}
	}
	for k, p := range l.inside {
		l.predictors[k] = l.room[k][:n]
		if p.constant(&l.Data.Matrices) {
			l.predictors[k] = l.room[k][:1]
		}
		l.overRows(l.predictors[k], p, &l.Data.Matrices, draw, from)
	}
	if weigh {
		l.core.Evaluate(l.value[:n], l.meanW[:n], l.reference[:n], l.y[:n], l.predictors)
	} else {
		l.core.Evaluate(l.value[:n], nil, nil, l.y[:n], l.predictors)
	}
}

// inflate follows density, and makes value the log-likelihood of the
// zero-one-inflated model.
func (l *likelihood) inflate(draw, from, to int) {
	y := l.Data.Y[from:to]
	for i := range y {
		if l.sign[i] = 1; onBound(y[i]) {
			l.sign[i], l.value[i] = -1, 0
		}
	}
	vec.Sub(l.value[:len(y)], l.value, l.surprise(l.zoi, draw, from, to))
	if l.coi == nil || !slices.ContainsFunc(y, onBound) {
		return
	}
	for i := range y {
		l.sign[i] = 1 - 2*y[i]
	}
	for i, surprise := range l.surprise(l.coi, draw, from, to) {
		if onBound(y[i]) {
			l.value[i] -= surprise
		}
	}
}

// surprise returns log(1 + exp(sign·η)): minus the log chance of a success
// where sign is −1, and of a failure where it is 1.
func (l *likelihood) surprise(p *predictor, draw, from, to int) []float64 {
	eta := l.eta[:to-from]
	l.overRows(eta, p, &l.Data.Matrices, draw, from)
	vec.Mul(eta, eta, l.sign)
	vec.LogSum(l.eta[:vec.Pad(len(eta))], l.spare, l.spare, l.zeros, l.eta)
	return eta
}

// keep stores value as the chunk's log-likelihoods in a draw.
func (l *likelihood) keep(draw, n int) {
	for i, value := range l.value[:n] {
		l.byRow[i][draw] = value
	}
}

// byChain splits a row's log-likelihoods into chains.
func (l *likelihood) byChain(i int) [][]float64 {
	return slices.Collect(slices.Chunk(l.byRow[i][:l.count], l.count/l.chains))
}
