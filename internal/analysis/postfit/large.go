package postfit

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
)

// LargeLOO is LOO with the quadratic approximation for each row that it suits, and PSIS for the
// others. It returns nil if the data are not large, or the approximation would bias the total.
func (f *Fitted) LargeLOO(ctx context.Context, opt Options) (*LOO, error) {
	if f = f.forLOO(opt); !f.Large() {
		return nil, nil
	}
	if _, err := diagnostics.PSIS(slices.Collect(slices.Chunk(f.values[0][:f.count], f.count/f.chains))); err != nil {
		return nil, nil //nolint:nilerr // A chain is stuck or too short, and LOO says which.
	}
	n, size := len(f.Data.Y), f.chunkRows()
	points, done := make([]diagnostics.Point, n), make([]bool, n)
	// Each chunk has its own sums, so that their order does not depend on the threads.
	misses := make([][checkDraws]float64, (n+size-1)/size)
	err := inChunks(ctx, opt, n, size, func() func(from, to int) error {
		e := f.newExpansion()
		return func(from, to int) error {
			e.expand(from, to)
			for i := from; i < to; i++ {
				if done[i] = e.accurate[i-from]; done[i] {
					points[i] = e.point(i - from)
					for c := range checkDraws {
						misses[from/size][c] += f.Data.Weight(i) * e.misses[c][i-from]
					}
				}
			}
			return nil
		}
	})
	rest := lacking(done)
	if err != nil || len(rest) == n || !f.unbiased(misses) {
		return nil, err
	}
	if rest != nil {
		smoothed, err := f.only(rest).smoothedPoints(ctx, opt)
		if err != nil {
			return nil, err
		}
		for k, i := range rest {
			points[i] = smoothed[k]
		}
	}
	out := f.newLOO(points)
	out.Approximated = n - len(rest)
	out.Notes = []string{approximationNote(n, rest) + ". Their Pareto k is the one that a normal posterior implies; `LOOOptions.MaxDraws` uses PSIS for every row"}
	return out, nil
}

// unbiased judges the errors in the log-likelihood of all rows together, which are large if
// the posterior is far from normal. They are mostly cubic, and cancel over the draws but for
// about their mean square. That must be small beside the Monte Carlo error of elpd.
func (f *Fitted) unbiased(byChunk [][checkDraws]float64) bool {
	const share = 0.25
	var total [checkDraws]float64
	for _, misses := range byChunk {
		floats.Add(total[:], misses[:])
	}
	// The log-likelihood of a normal posterior has a variance of 1/2 for each parameter.
	monteCarlo := math.Sqrt(float64(len(f.values)) / 2 / float64(f.count))
	return floats.Dot(total[:], total[:])/checkDraws <= share*monteCarlo
}

// point returns the figures of row i of the chunk. Its log-likelihood is close to normal
// over the draws, so the mean of the likelihood or its reciprocal is that of a lognormal.
func (e *expansion) point(i int) diagnostics.Point {
	mean, s := e.average(0, i), e.spread(i)
	unbiased := s.variance * float64(e.count) / float64(e.count-1)
	return diagnostics.Point{ELPD: mean - s.variance/2, PLoo: s.variance, ParetoK: s.shape, ELPDWAIC: mean + s.variance/2 - unbiased, PWAIC: unbiased}
}

func approximationNote(n int, rest []int) string {
	which := fmt.Sprintf("%d of the %d rows", n-len(rest), n)
	if rest == nil {
		which = fmt.Sprintf("all %d rows", n)
	}
	return "the figures of " + which + " come from a quadratic approximation to the log-likelihood, which was checked for each of them"
}

// largeOutliers is weighRows with the quadratic approximation for each row that it suits.
func (f *Fitted) largeOutliers(ctx context.Context, opt Options, limit float64) (rows []Outlier, notes []string, _ error) {
	rows = make([]Outlier, len(f.Data.Y))
	rest, err := f.eachUsable(ctx, opt, func(e *expansion, r *row, i int) {
		j, o := i-e.from, &rows[i]
		o.Mean, o.MeanW, o.RelativeW = r.mean(), e.average(ofMeanW, j), e.average(ofRelativeW, j)
		o.Reference = min(max(e.average(ofReference, j), 0), 1)
		if !onBound(f.Data.Y[i]) {
			lower, upper := f.Data.Ends(i)
			p := placeWithin(e.law(j, true), lower, upper)
			o.Tail = min(2*(p.at+min(p.below, p.above)), 1)
		} else if f.cuts != nil {
			o.Tail = min(2*math.Exp(e.point(j).ELPD), 1)
		}
	})
	if len(rest) < len(rows) {
		notes = []string{approximationNote(len(rows), rest)}
	}
	if err != nil || rest == nil {
		return rows, notes, err
	}
	others, err := f.only(rest).weighRows(ctx, opt, limit)
	for k, i := range rest {
		rows[i] = others[k]
	}
	return rows, notes, err
}

// largePlaces is placeRows with the posterior mean in place of the draws, for each row whose
// log-likelihood they hardly move.
func (f *Fitted) largePlaces(ctx context.Context, opt Options) (places []place, means []float64, _ error) {
	places, means = make([]place, len(f.Data.Y)), make([]float64, len(f.Data.Y))
	rest, err := f.eachUsable(ctx, opt, func(e *expansion, r *row, i int) {
		zero, one := r.masses()
		lower, upper := f.Data.Ends(i)
		places[i], means[i] = placeGiven(lower, upper, zero, one, func() interiorLaw { return e.law(i-e.from, false) }), r.mean()
	})
	if err != nil || rest == nil {
		return places, means, err
	}
	otherPlaces, otherMeans, err := f.only(rest).placeRows(ctx, opt)
	for k, i := range rest {
		places[i], means[i] = otherPlaces[k], otherMeans[k]
	}
	return places, means, err
}

// eachUsable visits the rows whose expansion inside (0,1) passes its checks, and lists the others.
func (f *Fitted) eachUsable(ctx context.Context, opt Options, visit func(e *expansion, r *row, i int)) (rest []int, _ error) {
	done := make([]bool, len(f.Data.Y))
	err := inChunks(ctx, opt, len(done), f.chunkRows(), func() func(from, to int) error {
		e, r := f.newInteriorExpansion(), f.newRow(&f.Data.Matrices)
		return func(from, to int) error {
			e.expand(from, to)
			for i := from; i < to; i++ {
				if done[i] = e.usable(i - from); done[i] {
					r.load(i)
					visit(e, r, i)
				}
			}
			return nil
		}
	})
	return lacking(done), err
}
