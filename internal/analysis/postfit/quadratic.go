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
	checkDraws = 12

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

// only returns f for some of its rows.
func (f *Fitted) only(rows []int) *Fitted {
	g := *f
	g.Data = f.Data.Take(rows)
	return &g
}

// lacking lists the rows that are not done.
func lacking(done []bool) (rows []int) {
	for i, ok := range done {
		if !ok {
			rows = append(rows, i)
		}
	}
	return rows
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
	// terms are the predictors in use, and constant says which are the same in every row.
	terms    []*predictor
	constant []bool
	// evaluateAt sets each of figures at etas. The first is the log-likelihood.
	evaluateAt func()
	figures    [][]float64
	of         []quadratic

	// Each predictor's mean, step and extremes over the draws, and their covariance.
	mean, step, least, most [][]float64
	covariance              [][][]float64
	// accurate says which rows passed, and misses holds their errors in each of the checkDraws.
	accurate []bool
	misses   [][]float64

	centred          [][]float64 // one row's predictors in each draw, less their means
	product, weights []float64
	ready            bool
}

// newExpansion expands the whole log-likelihood.
func (f *Fitted) newExpansion() *expansion {
	l := f.newLikelihood()
	return l.newExpansion(f.predictors, func() { l.rows.Evaluate(l.value[:l.to-l.from], l.etas) }, l.value)
}

// The figures of newInteriorExpansion, after the log-likelihood.
const ofMeanW, ofRelativeW, ofReference = 1, 2, 3

// newInteriorExpansion expands the log-likelihood less any terms of inflation, and the figures about W.
func (f *Fitted) newInteriorExpansion() *expansion {
	l := f.newLikelihood()
	return l.newExpansion(f.predictors[:len(f.inside)+len(f.cuts)], l.weighAtEtas, l.value, l.meanW, l.relative, l.reference)
}

func (l *likelihood) newExpansion(terms []*predictor, evaluateAt func(), figures ...[]float64) *expansion {
	size, k := len(l.value), len(terms)
	square := func() (m [][][]float64) {
		for range k {
			m = append(m, columns(k, size))
		}
		return m
	}
	e := &expansion{
		likelihood: l, terms: terms, evaluateAt: evaluateAt, figures: figures,
		constant: Collect(terms, func(p *predictor) bool { return p.constant(&l.Data.Matrices) }),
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
		e.accurate[i] = s.leverage <= mostLeverage && s.variance <= mostVariance
	}
	for k := range e.terms {
		if e.constant[k] {
			draws := e.centred[k][:e.count]
			for _, d := range [2]int{floats.MinIdx(draws), floats.MaxIdx(draws)} {
				e.predict(d, len(e.terms))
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
		e.predict((2*c+1)*e.count/(2*checkDraws), len(e.terms))
		e.check(misses)
	}
}

// takeMoments summarises the predictors of row i of the chunk. Constants are summarised only once.
func (e *expansion) takeMoments(i int) {
	for k, p := range e.terms {
		draws, known := e.centred[k], e.ready && e.constant[k]
		if known {
			e.mean[k][i] = e.mean[k][0]
		} else {
			e.overDraws(draws, p, &e.Data.Matrices, e.from+i)
			e.mean[k][i] = vec.Dot(draws, e.weights)
			e.least[k][i], e.most[k][i] = floats.Min(draws[:e.count]), floats.Max(draws[:e.count])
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
	for k := range e.terms {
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
	q, away := e.of[0], e.product[:len(e.terms)]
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
	for k := range e.terms {
		for j := range e.terms {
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
	q, n := e.of[0], len(e.terms)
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

// law returns the distribution of row i inside (0,1), at the mean of its predictors.
// Leaving the row out moves that mean by their covariance times the score.
func (e *expansion) law(i int, leftOut bool) plugIn {
	at := e.product[:len(e.inside)]
	for k := range at {
		at[k] = e.mean[k][i]
		for j := 0; leftOut && j < len(e.terms); j++ {
			at[k] -= e.covariance[k][j][i] * e.of[0].score[j][i] / e.step[j][i]
		}
	}
	var free [2]float64
	copy(free[:], at[2:])
	mu, _ := e.link.Mean(at[0])
	return plugIn{e.newDist(mu, at[1], free)}
}

// usable is accurate, but passes a row on a bound under inflation, which has no figures from inside (0,1).
func (e *expansion) usable(i int) bool {
	return e.accurate[i] || e.cuts == nil && onBound(e.Data.Y[e.from+i])
}
