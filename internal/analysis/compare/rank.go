package compare

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Fit returns the entry's fit by maximum likelihood. That of a family which
// failed has NaN for its figures.
func (e *Entry) Fit() *runs.Fit {
	if e.Err != nil {
		nan := math.NaN()
		return &runs.Fit{LogLik: nan, AIC: nan, BIC: nan}
	}
	return e.Record.Fit
}

// RankByAIC sorts fits, the best first, and last those that are not regular.
func RankByAIC(entries []*Entry) {
	// Figures that agree to five decimals share a rank: a search gets no closer.
	const tie = 1e-5
	for _, e := range entries {
		fit := e.Fit()
		if !e.Ranked() {
			continue
		}
		e.RankAIC, e.RankBIC = 1, 1
		for _, other := range entries {
			if !other.Ranked() {
				continue
			}
			if other.Fit().AIC < fit.AIC-tie {
				e.RankAIC++
			}
			if other.Fit().BIC < fit.BIC-tie {
				e.RankBIC++
			}
		}
	}
	// cmp.Compare puts NaN first, so the ranks are negated and the order reversed.
	slices.SortStableFunc(entries, func(x, y *Entry) int { return cmp.Compare(-y.RankAIC, -x.RankAIC) })
}

// RankByELPD sorts posteriors of Comparable data, the best first, and last those
// that are not regular. It sets their differences from the first.
func RankByELPD(entries []*Entry, weights []float64) {
	score := func(e *Entry) []float64 { // NaN is the least
		if e.Ranked() {
			return []float64{1, e.LOO.ELPD}
		}
		return []float64{0, e.totals().ELPD}
	}
	slices.SortStableFunc(entries, func(x, y *Entry) int { return slices.Compare(score(y), score(x)) })
	entries[0].Diff, entries[0].SE = 0, 0
	for _, e := range entries[1:] {
		if e.Err == nil {
			e.Diff, e.SE = diagnostics.Difference(e.LOO.Points, entries[0].LOO.Points, weights)
		}
	}
}

// Ranked reports whether the entry's score means anything: it has converged, and not
// on a spike.
func (e *Entry) Ranked() bool {
	return e.Err == nil && (e.Record.Fit == nil || e.Record.Fit.Converged && !math.IsNaN(e.Record.Fit.AIC)) &&
		!warn.Has(e.Warnings, warning.Spike, warning.NotConverged, warning.Undiagnosed)
}

// ClearELPD is the difference in elpd below which, by custom, models count as alike.
const ClearELPD = 4

// clearAIC is the like for AIC, within which Burnham and Anderson (2002) find a model
// to have substantial support.
const clearAIC = 2

// Close reports whether a ranked entry's gap from the best could be chance.
func (e *Entry) Close(best *Entry) bool {
	switch {
	case !e.Ranked():
		return false
	case e.Record.Fit != nil:
		return e.Fit().AIC-best.Fit().AIC < clearAIC
	}
	return -e.Diff < max(2*e.SE, ClearELPD)
}

// Remark returns the gist of an entry's warnings, for a table.
func (e *Entry) Remark() string {
	has := func(kind warning.Kind) bool { return slices.Contains(warn.Kinds(e.Warnings), kind) }
	switch {
	case e.Err != nil:
		why := strings.TrimPrefix(e.Err.Error(), "family "+e.Family+" ")
		return why[:strings.IndexAny(why+";", ",;")] // the cause, without the way out
	case has(warning.Spike):
		return "has settled on tied responses"
	case has(warning.NotConverged):
		return "the chains have not converged"
	case has(warning.Undiagnosed):
		return "convergence cannot be judged"
	case has(warning.NoMaximum):
		return "no regular maximum"
	case has(warning.MaximumNotReached):
		return "maximum not reached: a lower bound"
	case has(warning.ReducesToBeta):
		return "reduces to beta"
	case has(warning.MaximumOnBound), has(warning.Separation), has(warning.Overflow):
		return "maximum on a bound or at infinity"
	}
	return ""
}
