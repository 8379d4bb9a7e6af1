package postfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// With many rows for each parameter, a row's few linear predictors barely move from draw to
// draw. Its log-likelihood is then very nearly quadratic in them, and its figures follow from
// a value, a score and a Hessian at their mean, and from their covariance over the draws.
// That takes some thirty evaluations in place of one for each draw. Every row is checked,
// and one that fails is left to the method that uses every draw.
const (
	// Below largeRows that method takes seconds at most. With fewer than rowsEach rows
	// to a parameter, a typical row would be above mostLeverage.
	largeRows, rowsEach = 20_000, 200
	// The expansion saves nothing on fewer than leastDraws.
	leastDraws = 40

	// What the expansion leaves out of a row's elpd is about its leverage times the variance
	// of its log-likelihood. The variance is also twice the relative error of its tail probability.
	mostLeverage, mostVariance = 0.005, 0.01
	// At each point that is checked, the quadratic must be within mostMiss of the log-likelihood,
	// and that within mostMove of its value at the mean, so that no importance ratio is large.
	mostMiss, mostMove = 0.002, 0.5
	// checkDraws evenly spaced draws are checked, besides the extremes of each predictor.
	checkDraws = 8

	// Differences are taken over differenceStep standard deviations, or leastStep for a predictor
	// that hardly moves. A shorter step would magnify the error of the integral over W.
	differenceStep, leastStep = 0.5, 1e-6
)

// Large reports whether f is a posterior with so many rows that the expansion is tried.
func (f *Fitted) Large() bool {
	n := len(f.Data.Y)
	return f.Posterior() && !f.priorOnly && f.count >= leastDraws &&
		n >= largeRows && min(float64(n), f.Data.TotalWeight()) >= float64(rowsEach*len(f.values))
}

// quadratic is a function of the linear predictors, for each row of a chunk. The last index is the row.
type quadratic struct {
	value   []float64
	score   [][]float64
	hessian [][][]float64
}

// expansion holds the quadratics of a chunk of rows. It belongs to one goroutine.
type expansion struct {
	*likelihood
	// constant says which predictors are the same in every row.
	constant []bool
	// figures are what evaluateAt sets, and of holds their quadratics.
	figures [][]float64
	of      []quadratic

	// Each predictor's mean, step and extremes over the draws, and their covariance.
	mean, step, least, most [][]float64
	covariance              [][][]float64
	// accurate says which rows passed, and misses holds their errors in each of the checkDraws.
	accurate []bool
	spreads  []spread
	misses   [][]float64

	centred          [][]float64 // one row's predictors in each draw, less their means
	product, weights []float64
	ready            bool
}

// The figures, in order. All but the first are there only to weigh the rows.
const ofLogLik, ofMeanW, ofRelativeW, ofReference = 0, 1, 2, 3

func (f *Fitted) newExpansion(weigh bool) *expansion {
	l := f.newLikelihood()
	size, k, figures := len(l.value), len(f.predictors), [][]float64{l.value}
	if weigh {
		figures = append(figures, l.meanW, l.relative, l.reference)
	}
	square := func() (m [][][]float64) {
		for range k {
			m = append(m, columns(k, size))
		}
		return m
	}
	e := &expansion{
		likelihood: l, spreads: make([]spread, size), figures: figures,
		constant: Collect(f.predictors, func(p *predictor) bool { return p.constant(&l.Data.Matrices) }),
		mean:     columns(k, size), step: columns(k, size), least: columns(k, size), most: columns(k, size), covariance: square(),
		accurate: make([]bool, size), misses: columns(checkDraws, size), centred: columns(k, l.count), product: make([]float64, k*k), weights: vec.Column(l.count),
	}
	vec.Fill(e.weights[:l.count], 1/float64(l.count))
	for range figures {
		e.of = append(e.of, quadratic{vec.Column(size), columns(k, size), square()})
	}
	return e
}

// expand moves to a chunk.
func (e *expansion) expand(from, to int) {
	e.moveTo(from, to)
	for i := range to - from {
		e.takeMoments(i)
	}
	e.differentiate()
	for i := range to - from {
		s := e.spread(i)
		e.spreads[i], e.accurate[i] = s, s.leverage <= mostLeverage && s.variance <= mostVariance
	}
	for k := range e.predictors {
		if e.constant[k] {
			draws := e.centred[k][:e.count]
			for _, d := range [2]int{floats.MinIdx(draws), floats.MaxIdx(draws)} {
				e.predict(d, len(e.predictors))
				e.check(e.misses[0])
			}
			continue
		}
		for _, extreme := range [2][]float64{e.least[k], e.most[k]} {
			e.atMean()
			copy(e.etas[k], extreme)
			e.check(e.misses[0])
		}
	}
	for c, misses := range e.misses {
		e.predict((2*c+1)*e.count/(2*checkDraws), len(e.predictors))
		e.check(misses)
	}
}

// takeMoments summarises the predictors of row i of the chunk. Constants are summarised only once.
func (e *expansion) takeMoments(i int) {
	for k, p := range e.predictors {
		draws, known := e.centred[k], e.ready && e.constant[k]
		if known {
			e.mean[k][i] = e.mean[k][0]
		} else {
			e.overDraws(draws, p, &e.Data.Matrices, e.from+i)
			e.mean[k][i] = vec.Dot(draws, e.weights)
			e.least[k][i], e.most[k][i] = extremes(draws[:e.count])
			vec.Shift(draws, draws, -e.mean[k][i])
			clear(draws[e.count:])
		}
		for j := range k + 1 {
			c := e.covariance[k][j][0]
			if !known || !e.constant[j] {
				c = vec.Dot(draws, e.centred[j]) / float64(e.count)
			}
			e.covariance[k][j][i], e.covariance[j][k][i] = c, c
		}
		e.step[k][i] = max(differenceStep*math.Sqrt(e.covariance[k][k][i]), leastStep)
	}
	e.ready = true
}

// extremes is several times as fast as floats.Min and floats.Max, which look for NaN.
func extremes(x []float64) (least, most float64) {
	least, most = x[0], x[0]
	for _, value := range x {
		if value < least {
			least = value
		} else if value > most {
			most = value
		}
	}
	return least, most
}

// evaluateAt sets the figures at etas.
func (e *expansion) evaluateAt() {
	weigh := len(e.figures) > 1
	if weigh {
		e.weighAtEtas()
	}
	if !weigh || e.zoi != nil { // weighing leaves out the terms of inflation
		e.rows.Evaluate(e.value[:e.to-e.from], e.etas)
	}
}

// atMean sets etas to their means.
func (e *expansion) atMean() {
	for k, constant := range e.constant {
		if e.etas[k] = e.store[k][:e.to-e.from]; constant {
			e.etas[k] = e.store[k][:1]
		}
		copy(e.etas[k], e.mean[k])
	}
}

// differentiate takes central differences, in units of the steps.
func (e *expansion) differentiate() {
	e.atMean()
	e.evaluateAt()
	for m, q := range e.of {
		copy(q.value, e.figures[m])
	}
	// Each entry of the Hessian starts as the second difference along one predictor, or two together.
	for k := range e.predictors {
		for j := k; j >= 0; j-- {
			for _, sign := range [2]float64{1, -1} {
				e.atMean()
				if vec.AddScaled(e.etas[k], sign, e.step[k]); j != k {
					vec.AddScaled(e.etas[j], sign, e.step[j])
				}
				e.evaluateAt()
				for m, q := range e.of {
					q.addDifference(k, j, sign, e.figures[m])
				}
			}
		}
	}
}

// addDifference takes the figure one step along k and j, first forward and then back.
func (q quadratic) addDifference(k, j int, sign float64, figure []float64) {
	second := q.hessian[k][j]
	if sign > 0 {
		copy(second, figure)
		return
	}
	if j == k {
		vec.Sub(q.score[k], second, figure)
		vec.Scale(q.score[k], q.score[k], 0.5)
	}
	vec.Add(second, second, figure)
	if vec.AddScaled(second, -2, q.value); j != k {
		vec.Sub(second, second, q.hessian[k][k])
		vec.Sub(second, second, q.hessian[j][j])
		vec.Scale(second, second, 0.5)
		copy(q.hessian[j][k], second)
	}
}

// check sets how far the quadratic is below the log-likelihood at etas, and fails the rows where that is too far.
func (e *expansion) check(misses []float64) {
	e.evaluateAt()
	q, away := e.of[ofLogLik], e.product[:len(e.predictors)]
	for i := range e.to - e.from {
		move, predicted := e.value[i]-q.value[i], 0.0
		for k := range away {
			eta := e.etas[k]
			away[k] = (eta[min(i, len(eta)-1)] - e.mean[k][i]) / e.step[k][i]
			slope := q.score[k][i] + q.hessian[k][k][i]*away[k]/2
			for j := range k {
				slope += q.hessian[k][j][i] * away[j]
			}
			predicted += slope * away[k]
		}
		misses[i] = move - predicted
		e.accurate[i] = e.accurate[i] && math.Abs(misses[i]) <= mostMiss && math.Abs(move) <= mostMove
	}
}

// scaled returns a covariance of row i in units of the steps.
func (e *expansion) scaled(k, j, i int) float64 {
	return e.covariance[k][j][i] / (e.step[k][i] * e.step[j][i])
}

// average returns the mean of a figure over the draws.
func (e *expansion) average(figure, i int) float64 {
	q := e.of[figure]
	sum := q.value[i]
	for k := range e.predictors {
		for j := range e.predictors {
			sum += q.hessian[k][j][i] * e.scaled(k, j, i) / 2
		}
	}
	return sum
}

// spread describes a row's log-likelihood over the draws. With its Hessian H and the
// covariance C, leverage is the root sum of squares of the eigenvalues of −HC. Under a normal
// posterior the largest of them is the Pareto shape of the importance ratios. shape is a bound on
// it (Wolkowicz and Styan 1980), which is exact for two predictors.
type spread struct{ variance, leverage, shape float64 }

func (e *expansion) spread(i int) spread {
	q, n := e.of[ofLogLik], len(e.predictors)
	var linear, trace, squares float64
	clear(e.product)
	for k := range n {
		for j := range n {
			c := e.scaled(k, j, i)
			linear += q.score[k][i] * c * q.score[j][i]
			for m := range n {
				e.product[m*n+j] -= q.hessian[m][k][i] * c
			}
		}
	}
	for k := range n {
		trace += e.product[k*n+k]
		for j := range n {
			squares += e.product[k*n+j] * e.product[j*n+k]
		}
	}
	size := float64(n)
	squares = max(squares, trace*trace/size) // rounding can break this
	largest := trace/size + math.Sqrt((size-1)/size*(squares-trace*trace/size))
	return spread{max(linear, 0) + squares/2, math.Sqrt(squares), max(largest, 0)}
}
