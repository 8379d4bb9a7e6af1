package postfit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
)

// approximation holds the figures that the expansion gives each row of a large data set.
type approximation struct {
	*Fitted
	points []diagnostics.Point
	// misses sums the errors of the log-likelihood in each of the checkDraws. Each chunk has its
	// own sums, so that their order does not depend on the threads.
	misses [][checkDraws]float64
	// rows and places are as weighRows and placeRows give them, but a place has its row left out.
	rows   []Outlier
	places []place
	// rest lists the rows that failed their checks, and have no figures yet.
	rest []int
}

// approximate sets rows and places only if it is to weigh.
func (f *Fitted) approximate(ctx context.Context, opt Options, weigh bool) (*approximation, error) {
	n, size := len(f.Data.Y), f.chunkRows()
	a, done := &approximation{Fitted: f, points: make([]diagnostics.Point, n), misses: make([][checkDraws]float64, (n+size-1)/size)}, make([]bool, n)
	if weigh {
		a.rows, a.places = make([]Outlier, n), make([]place, n)
	}
	err := inChunks(ctx, opt, n, size, func() func(from, to int) error {
		e, r := f.newExpansion(weigh), f.newRow(&f.Data.Matrices)
		return func(from, to int) error {
			e.expand(from, to)
			for i := from; i < to; i++ {
				if done[i] = e.accurate[i-from]; !done[i] {
					continue
				}
				a.points[i] = e.point(i - from)
				for c := range checkDraws {
					a.misses[from/size][c] += f.Data.Weight(i) * e.misses[c][i-from]
				}
				if weigh {
					a.weigh(e, r, i)
				}
			}
			return nil
		}
	})
	for i, ok := range done {
		if !ok {
			a.rest = append(a.rest, i)
		}
	}
	return a, err
}

// point returns the figures of row i of the chunk. Its log-likelihood is close to normal
// over the draws, so the mean of the likelihood or its reciprocal is that of a lognormal.
func (e *expansion) point(i int) diagnostics.Point {
	mean, s := e.average(ofLogLik, i), e.spreads[i]
	unbiased := s.variance * float64(e.count) / float64(e.count-1)
	return diagnostics.Point{ELPD: mean - s.variance/2, PLoo: s.variance, ParetoK: s.shape, ELPDWAIC: mean + s.variance/2 - unbiased, PWAIC: unbiased}
}

// law returns the distribution of row i of the chunk inside (0,1), at the mean that its
// predictors have without it. Leaving it out moves that mean by their covariance times its score.
func (e *expansion) law(i int) plugIn {
	var at [4]float64 // η, log φ and the law's free parameters
	for k := range e.inside {
		at[k] = e.mean[k][i]
		for j := range e.predictors {
			at[k] -= e.covariance[k][j][i] * e.of[ofLogLik].score[j][i] / e.step[j][i]
		}
	}
	mu, _ := e.link.Mean(at[0])
	return plugIn{e.newDist(mu, at[1], [2]float64(at[2:]))}
}

func (a *approximation) weigh(e *expansion, r *row, i int) {
	j, o := i-e.from, &a.rows[i]
	o.MeanW, o.RelativeW, o.Reference = e.average(ofMeanW, j), e.average(ofRelativeW, j), min(max(e.average(ofReference, j), 0), 1)
	var zero, one float64
	if a.pointMasses() {
		r.load(i)
		zero, one = r.masses()
		o.Mean = r.mean()
	} else { // two points have the mean and variance of η
		sd := math.Sqrt(e.covariance[0][0][j])
		low, _ := a.link.Mean(e.mean[0][j] - sd)
		high, _ := a.link.Mean(e.mean[0][j] + sd)
		o.Mean = (low + high) / 2
	}
	lower, upper := a.Data.Ends(i)
	o.Tail = min(2*math.Exp(a.points[i].ELPD), 1) // of a bound
	a.places[i] = placeGiven(lower, upper, zero, one, func() place {
		p := placeWithin(e.law(j), lower, upper)
		o.Tail = min(2*(p.at+min(p.below, p.above)), 1)
		return p
	})
}

// others returns the Fitted of the rows that are left.
func (a *approximation) others() *Fitted {
	g := *a.Fitted
	g.Data = a.Data.Take(a.rest)
	return &g
}

// scatter puts the figures of some rows in their places.
func scatter[T any](all, some []T, rows []int) {
	for k, i := range rows {
		all[i] = some[k]
	}
}

func (a *approximation) note() string {
	n := len(a.points)
	which := fmt.Sprintf("%d of the %d rows", n-len(a.rest), n)
	if a.rest == nil {
		which = fmt.Sprintf("all %d rows", n)
	}
	return "the figures of " + which + " come from a quadratic approximation to the log-likelihood, which was checked for each of them"
}

// unbiased judges the errors in the log-likelihood of all rows together, which are large if
// the posterior is far from normal. They are mostly cubic, and cancel over the draws but for
// about their mean square. That must be small beside the Monte Carlo error of elpd.
func (a *approximation) unbiased() bool {
	const share = 0.25
	var total [checkDraws]float64
	for _, misses := range a.misses {
		floats.Add(total[:], misses[:])
	}
	// The log-likelihood of a normal posterior has a variance of 1/2 for each parameter.
	monteCarlo := math.Sqrt(float64(len(a.values)) / 2 / float64(a.count))
	return floats.Dot(total[:], total[:])/checkDraws <= share*monteCarlo
}

// loo applies PSIS to the rest. It returns nil if the approximation does not serve.
func (a *approximation) loo(ctx context.Context, opt Options) (*LOO, error) {
	_, stuck := diagnostics.PSIS(slices.Collect(slices.Chunk(a.values[0][:a.count], a.count/a.chains)))
	if stuck != nil || len(a.rest) == len(a.points) || !a.unbiased() {
		return nil, nil //nolint:nilerr // PSIS of every row says what is wrong with the chains.
	}
	if a.rest != nil {
		smoothed, err := a.others().smoothedPoints(ctx, opt)
		if err != nil {
			return nil, err
		}
		scatter(a.points, smoothed, a.rest)
	}
	out := a.newLOO(a.points)
	out.Approximated = len(a.points) - len(a.rest)
	out.Notes = []string{a.note() + ". Their Pareto k is the one that a normal posterior implies. With `LOOOptions.MaxDraws`, loo uses PSIS for every row"}
	return out, nil
}

// outliers weighs the rest in every draw. whole has all the draws.
func (a *approximation) outliers(ctx context.Context, opt Options, whole *Fitted) (*Outliers, error) {
	out := &Outliers{Rows: slices.Clone(a.rows)}
	if len(a.rest) < len(a.rows) {
		out.Approximation = []string{a.note()}
	}
	if a.rest != nil {
		others, err := a.others().weighRows(ctx, opt, whole.tailLimit())
		if err != nil {
			return nil, err
		}
		scatter(out.Rows, others, a.rest)
	}
	whole.finishOutliers(out)
	return out, nil
}

// residuals places the rest by every draw. Leaving out one of the others hardly moves it.
func (a *approximation) residuals(ctx context.Context, opt Options) (*Residuals, error) {
	if a.choices != nil {
		return a.Residuals(ctx, opt)
	}
	means := Collect(a.rows, func(o Outlier) float64 { return o.Mean })
	if a.rest != nil {
		otherPlaces, otherMeans, err := a.others().placeRows(ctx, opt)
		if err != nil {
			return nil, err
		}
		scatter(a.places, otherPlaces, a.rest)
		scatter(means, otherMeans, a.rest)
	}
	return a.newResiduals(a.places, means, opt), nil
}

// LargeLOO is LOO with the quadratic approximation for each row that it suits, and PSIS for the
// others. It returns nil if the data are not large, or the approximation would bias the total.
func (f *Fitted) LargeLOO(ctx context.Context, opt Options) (*LOO, error) {
	if !f.Large() {
		return nil, nil
	}
	a, err := f.forLOO(opt).approximate(ctx, opt, false)
	if err != nil {
		return nil, err
	}
	return a.loo(ctx, opt)
}

// RowFigures holds the analyses that go over every row. One that was not made is nil.
type RowFigures struct {
	LOO       *LOO
	Outliers  *Outliers
	Residuals *Residuals
}

// LargeFigures makes them all from one expansion, if that suits nearly every row. LOO is as LargeLOO gives it.
func (f *Fitted) LargeFigures(ctx context.Context, opt Options) (out RowFigures, err error) {
	// A row that fails costs some fifty times as much as one that passes. A trial on
	// trialRows rows gives their share to about 0.005.
	const mostFailing, trialRows = 0.05, 2000
	if !f.Large() {
		return out, nil
	}
	thin := f.forLOO(opt)
	trial := *thin
	trial.Data = f.Data.Take(sampleRows(len(f.Data.Y), trialRows, 1, 1))
	a, err := trial.approximate(ctx, opt, false)
	if err != nil || len(a.rest) > mostFailing*trialRows {
		return out, err
	}
	if a, err = thin.approximate(ctx, opt, true); err != nil {
		return out, err
	}
	if out.Outliers, err = a.outliers(ctx, opt, f); err != nil {
		return out, err
	}
	if out.Residuals, err = a.residuals(ctx, opt); err != nil {
		return out, err
	}
	out.LOO, err = a.loo(ctx, opt)
	return out, err
}
