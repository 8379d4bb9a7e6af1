package postfit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// LOO is a model's predictive accuracy, by PSIS-LOO and by WAIC. Densities are
// those of the response on the (0,1) scale.
type LOO struct {
	diagnostics.LOO
	// Draws is the number of draws that were used.
	Draws int
	// Points has an entry for each fitted row, which is for one copy of the row
	// whatever its weight.
	Points []diagnostics.Point
	// Threshold is the Pareto k above which a row's figure is not to be trusted,
	// and High lists those rows by their numbers in the input.
	Threshold float64
	High      []int
	// Refitted lists the rows whose figures come from sampling without them.
	Refitted []int
	// Approximated counts the rows whose figures come from a quadratic, and Notes says so.
	Approximated int
	Notes        []string
	Warnings     []warning.Warning
}

// LOO cross-validates a posterior. Each row's likelihood has W integrated out:
// given its own W, a row would be predicted with the help of its own response.
func (f *Fitted) LOO(ctx context.Context, opt Options) (*LOO, error) {
	if !f.Posterior() {
		return nil, errors.New("cross-validation needs posterior draws, and this run is a maximum likelihood fit; make a run with sample, or rank fits by AIC with compare DATA FORMULA")
	}
	if err := f.needData("cross-validation"); err != nil {
		return nil, err
	}
	if opt.MaxDraws == 0 {
		if out, err := f.LargeLOO(ctx, opt); out != nil || err != nil {
			return out, err
		}
	}
	f = f.forLOO(opt)
	points, err := f.smoothedPoints(ctx, opt)
	if err != nil {
		return nil, err
	}
	return f.newLOO(points), nil
}

func (f *Fitted) forLOO(opt Options) *Fitted {
	return f.Thin(cmp.Or(opt.MaxDraws, max(1000, 100_000_000/len(f.Data.Y))))
}

func (f *Fitted) newLOO(points []diagnostics.Point) *LOO {
	out := &LOO{Draws: f.count, Points: points, Threshold: diagnostics.ParetoThreshold(f.count)}
	f.Total(out)
	return out
}

// smoothedPoints applies PSIS to every row.
func (f *Fitted) smoothedPoints(ctx context.Context, opt Options) ([]diagnostics.Point, error) {
	points := make([]diagnostics.Point, len(f.Data.Y))
	return points, inChunks(ctx, opt, len(points), f.chunkRows(), func() func(from, to int) error {
		l := f.newLikelihood()
		return func(from, to int) (err error) {
			l.moveTo(from, to)
			for d := range f.count {
				l.evaluate(d)
			}
			for i := from; i < to; i++ {
				if points[i], err = diagnostics.PSIS(l.byChain(i - from)); err != nil {
					return fmt.Errorf("row %d: %w; sample again with more draws", f.Data.Table.Rows[i], err)
				}
			}
			return nil
		}
	})
}

// Total sums the rows' figures, and warns of those that are unreliable.
func (f *Fitted) Total(out *LOO) {
	out.LOO, out.High, out.Warnings = diagnostics.Total(out.Points, f.Data.Weights), nil, nil
	worst := 0.0
	for i, p := range out.Points {
		if p.ParetoK > out.Threshold {
			worst = max(worst, p.ParetoK)
			out.High = append(out.High, f.Data.Table.Rows[i])
		}
	}
	if out.High != nil {
		out.Warnings = append(out.Warnings, warn.Facts{Rows: out.High, Value: worst}.New(warning.HighParetoK,
			"Pareto k is above %.2g for %s, so elpd_loo may be too high; %s",
			out.Threshold, text.Rows(out.High), f.highAdvice(out.Threshold)))
	}
}

func (f *Fitted) highAdvice(threshold float64) string {
	const refit = "`LOOOptions.Refit` samples again without each, and gives the exact figure"
	switch {
	case threshold < 0.7:
		return "use 2,200 draws or more in all, and see whether it remains. " + refit
	case f.family.Name == family.Beta:
		return "such rows sway the fit: check them, and try a family with heavier tails, such as " + family.Default + ". " + refit
	}
	return refit
}

// rowLogLik returns the log-likelihood of one copy of a fitted row in each draw.
func (f *Fitted) rowLogLik(i int) []float64 {
	l := f.newLikelihood()
	l.moveTo(i, i+1)
	for d := range f.count {
		l.evaluate(d)
	}
	return l.byRow[0][:f.count]
}

// LeftOut returns the log predictive density of a fitted row, given the posterior that lacks
// it. That density is the ratio of the two posteriors' normalising constants, which bridge
// sampling (Meng and Wong 1996) finds from the draws of both. The plain mean of the
// likelihood over the draws without the row would rest on a few of them for a gross outlier.
func (f *Fitted) LeftOut(i int, without *Fitted) float64 {
	with, lacking := f.rowLogLik(i), without.rowLogLik(i)
	// Their estimate solves Σ chance(with) = len(with), where each draw's chance is that of its
	// having come from the posterior with the row. The sum falls as the estimate rises.
	all, odds := slices.Concat(with, lacking), math.Log(float64(len(with))/float64(len(lacking)))
	lo, hi := slices.Min(with)-50, slices.Max(all)+50
	for range 60 {
		middle, excess := (lo+hi)/2, 0.0
		for d, value := range all {
			chance, rest := special.Logistic(value - middle + odds)
			if d < len(with) {
				chance = -rest // the same less 1, without the rounding
			}
			excess += chance
		}
		if excess > 0 {
			lo = middle
		} else {
			hi = middle
		}
	}
	return lo
}
