package postfit

import (
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// Collect returns one figure of each item.
func Collect[T, V any](items []T, get func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = get(item)
	}
	return values
}

// rowTable starts with the rows' numbers and, unless that is nil, their names.
func rowTable(rows []int, id *table.Column, figures ...*table.Column) *table.Table {
	lead := []*table.Column{table.Integers("row", rows)}
	if id != nil {
		names := make([]string, len(rows))
		for i := range names {
			names[i] = id.String(i)
		}
		lead = append(lead, table.Texts("id", names))
	}
	return table.New(slices.Concat(lead, figures)...)
}

// Table returns the figures of each row of the data that were cross-validated.
func (l *LOO) Table(d *design.Data) *table.Table {
	figure := func(name string, get func(diagnostics.Point) float64) *table.Column {
		return table.Numbers(name, Collect(l.Points, get))
	}
	t := rowTable(d.Table.Rows, d.ID(),
		figure("elpd_loo", func(p diagnostics.Point) float64 { return p.ELPD }),
		figure("p_loo", func(p diagnostics.Point) float64 { return p.PLoo }),
		figure("pareto_k", func(p diagnostics.Point) float64 { return p.ParetoK }),
		figure("elpd_waic", func(p diagnostics.Point) float64 { return p.ELPDWAIC }),
		figure("p_waic", func(p diagnostics.Point) float64 { return p.PWAIC }))
	if d.Weights != nil {
		t.Columns = append(t.Columns, table.Numbers("weight", d.Weights))
	}
	if l.Refitted != nil {
		t.Columns = append(t.Columns, table.Bools("refitted", Collect(d.Table.Rows, func(row int) bool { return slices.Contains(l.Refitted, row) })))
	}
	return t
}

// Table returns the rows of the data that were searched, in their order here.
func (o *Outliers) Table(d *design.Data) *table.Table {
	figure := func(name string, get func(Outlier) float64) *table.Column {
		return table.Numbers(name, Collect(o.Rows, get))
	}
	id := d.ID()
	if id != nil {
		id = id.Take(Collect(o.Rows, func(o Outlier) int { return o.Index }))
	}
	t := rowTable(Collect(o.Rows, func(o Outlier) int { return o.Row }), id,
		figure("y", func(o Outlier) float64 { return o.Y }),
		figure("mean", func(o Outlier) float64 { return o.Mean }),
		figure("mean_w", func(o Outlier) float64 { return o.MeanW }),
		figure("relative_w", func(o Outlier) float64 { return o.RelativeW }),
		figure("tail_prob", func(o Outlier) float64 { return o.Tail }))
	if slices.ContainsFunc(o.Rows, func(o Outlier) bool { return !math.IsNaN(o.Reference) }) {
		t.Columns = append(t.Columns, figure("reference_prob", func(o Outlier) float64 { return o.Reference }))
	}
	t.Columns = append(t.Columns, table.Bools("outlier", Collect(o.Rows, func(o Outlier) bool { return o.Flagged })))
	return t
}

// Table returns the predictions that were made with the given quantiles.
func (p *Predictions) Table(quantiles []float64) *table.Table {
	t := rowTable(p.Rows, p.ID, table.Numbers("mean", p.Mean),
		table.Numbers("mean_lower", p.MeanLower), table.Numbers("mean_upper", p.MeanUpper),
		table.Numbers("lower", p.Lower), table.Numbers("upper", p.Upper))
	for k, q := range quantiles {
		if name := "q" + page.Percent(q); t.Column(name) == nil {
			t.Columns = append(t.Columns, table.Numbers(name, p.Quantiles[k]))
		}
	}
	if p.AtLower != nil {
		t.Columns = append(t.Columns, table.Numbers("prob_zero", p.AtLower), table.Numbers("prob_one", p.AtUpper))
	}
	for _, c := range p.Covariates {
		addColumn(t, *c)
	}
	return t
}

// addColumn adds a column that is named after one of the user's, under a name that is free.
func addColumn(t *table.Table, c table.Column) {
	for slices.ContainsFunc(t.Names(), func(name string) bool { return strings.EqualFold(name, c.Name) }) { // SQL ignores case
		c.Name += "_"
	}
	t.Columns = append(t.Columns, &c)
}

// Table returns one row an effect.
func (e *Effects) Table() *table.Table {
	word := func(name string, get func(Effect) string) *table.Column {
		return table.Texts(name, Collect(e.Rows, get))
	}
	figure := func(name string, get func(Effect) float64) *table.Column {
		return table.Numbers(name, Collect(e.Rows, get))
	}
	t := table.New(
		word("variable", func(e Effect) string { return e.Variable }),
		word("level", func(e Effect) string { return e.Level }),
		word("baseline", func(e Effect) string { return e.Baseline }),
		figure("estimate", func(e Effect) float64 { return e.Estimate }),
		figure("se", func(e Effect) float64 { return e.SE }),
		figure("lower", func(e Effect) float64 { return e.Lower }),
		figure("upper", func(e Effect) float64 { return e.Upper }),
		table.Bools("extrapolated", Collect(e.Rows, func(e Effect) bool { return e.Extrapolated })))
	for k, rows := range [][]Effect{e.AtLower, e.AtUpper} {
		if name := [...]string{"prob_zero", "prob_one"}[k]; rows != nil {
			t.Columns = append(t.Columns, table.Numbers(name, Collect(rows, func(e Effect) float64 { return e.Estimate })),
				table.Numbers(name+"_lower", Collect(rows, func(e Effect) float64 { return e.Lower })),
				table.Numbers(name+"_upper", Collect(rows, func(e Effect) float64 { return e.Upper })))
		}
	}
	for _, first := range e.Rows[:min(len(e.Rows), 1)] {
		for _, name := range slices.Sorted(maps.Keys(first.By)) {
			addColumn(t, *word("by_"+name, func(e Effect) string { return e.By[name] }))
		}
		for _, name := range slices.Sorted(maps.Keys(first.At)) {
			addColumn(t, *word("at_"+name, func(e Effect) string { return e.At[name] }))
		}
	}
	return t
}
