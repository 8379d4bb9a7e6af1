package postfit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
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
	Warnings  []warning.Warning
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
	f = f.Thin(cmp.Or(opt.MaxDraws, max(1000, 100_000_000/len(f.Data.Y))))
	out := &LOO{Draws: f.count, Points: make([]diagnostics.Point, len(f.Data.Y)), Threshold: diagnostics.ParetoThreshold(f.count)}
	err := inChunks(ctx, opt, len(f.Data.Y), f.chunkRows(), func() func(from, to int) error {
		l := f.newLikelihood()
		return func(from, to int) (err error) {
			l.moveTo(from, to)
			for d := range f.count {
				l.evaluate(d)
			}
			for i := from; i < to; i++ {
				if out.Points[i], err = diagnostics.PSIS(l.byChain(i - from)); err != nil {
					return fmt.Errorf("row %d: %w; sample again with more draws", f.Data.Table.Rows[i], err)
				}
			}
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	out.LOO = diagnostics.Total(out.Points, f.Data.Weights)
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
			out.Threshold, text.Rows(out.High), f.highAdvice(out.Threshold, worst)))
	}
	return out, nil
}

func (f *Fitted) highAdvice(threshold, worst float64) string {
	// k is estimated from a tail of 3√draws, with this standard error.
	noise := (1 + threshold) / math.Sqrt(3*math.Sqrt(float64(f.count)))
	switch {
	case threshold < 0.7:
		return "use 2,200 draws or more in all, and see whether it remains"
	case worst < threshold+noise && f.count < 10_000:
		return "k is within its own noise of that limit, so use 10,000 draws or more in all, and see whether it remains"
	case f.family.Name == family.Beta:
		return "such rows sway the fit: check them, and try a family with heavier tails, such as " + family.Default
	}
	return "such rows sway the fit: check them, try fewer terms, or fit without each in turn and predict it"
}
