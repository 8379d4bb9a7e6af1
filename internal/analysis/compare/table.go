package compare

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

// Table returns one row for each of some ranked entries.
func Table(entries []*Entry, byLOO bool) *table.Table {
	word := func(name string, get func(*Entry) string) *table.Column {
		return table.Texts(name, postfit.Collect(entries, get))
	}
	figure := func(name string, get func(*Entry) float64) *table.Column {
		return table.Numbers(name, postfit.Collect(entries, get))
	}
	whole := func(name string, get func(*Entry) float64) *table.Column {
		return &table.Column{Name: name, Kind: table.Integer, Num: postfit.Collect(entries, get)}
	}
	saved := slices.ContainsFunc(entries, func(e *Entry) bool { return e.Dir != "" })
	var columns []*table.Column
	if saved {
		columns = append(columns, word("run", func(e *Entry) string { return e.Dir }))
	}
	columns = append(columns, word("family", func(e *Entry) string { return e.Family }))
	if byLOO {
		return table.New(append(columns,
			figure("elpd_loo", func(e *Entry) float64 { return e.totals().ELPD }),
			figure("se_elpd_loo", func(e *Entry) float64 { return e.totals().SE }),
			figure("elpd_diff", func(e *Entry) float64 { return e.Diff }),
			figure("se_diff", func(e *Entry) float64 { return e.SE }),
			figure("p_loo", func(e *Entry) float64 { return e.totals().PLoo }),
			figure("elpd_waic", func(e *Entry) float64 { return e.totals().ELPDWAIC }),
			figure("max_pareto_k", func(e *Entry) float64 { return e.totals().MaxParetoK }),
			word("note", (*Entry).Remark))...)
	}
	columns = append(columns,
		whole("npar", (*Entry).parameters),
		figure("loglik", func(e *Entry) float64 { return e.Fit().LogLik }),
		figure("aic", func(e *Entry) float64 { return e.Fit().AIC }),
		whole("rank_aic", func(e *Entry) float64 { return e.RankAIC }),
		figure("bic", func(e *Entry) float64 { return e.Fit().BIC }),
		whole("rank_bic", func(e *Entry) float64 { return e.RankBIC }),
		table.Bools("converged", postfit.Collect(entries, func(e *Entry) bool { return e.Fit().Converged })),
		word("note", (*Entry).Remark))
	return table.New(columns...)
}

// totals returns the figures of cross-validation, which are NaN if there was none.
func (e *Entry) totals() diagnostics.LOO {
	if e.LOO == nil {
		return diagnostics.Total(nil, nil)
	}
	return e.LOO.LOO
}

func (e *Entry) parameters() float64 {
	if e.Err != nil {
		return math.NaN()
	}
	return float64(len(e.Record.Parameters))
}
