package design

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// gaps marks the rows that lack a value in any of the columns, and says which
// columns lack how many.
func gaps(columns []*table.Column, n int) (missing []bool, causes string) {
	missing = make([]bool, n)
	var parts []string
	for _, c := range columns {
		count := 0
		for i := range n {
			if c.Missing(i) {
				missing[i] = true
				count++
			}
		}
		if count > 0 {
			parts = append(parts, fmt.Sprintf("%d in %s", count, text.Quote(c.Name)))
		}
	}
	if len(parts) > 12 {
		parts = append(parts[:12], "and in "+text.Plural(len(parts)-12, "more column"))
	}
	return missing, strings.Join(parts, ", ")
}

// partition returns the indexes of the unmarked rows, and the input's numbers
// for the marked ones.
func partition(t *table.Table, marked []bool) (keep, dropped []int) {
	keep = make([]int, 0, len(marked))
	for i, mark := range marked {
		if mark {
			dropped = append(dropped, t.Rows[i])
		} else {
			keep = append(keep, i)
		}
	}
	return keep, dropped
}

// keepRows shortens the table a column at a time, so that a large one is never
// held twice.
func (d *Data) keepRows(keep []int) {
	d.Table.Rows = pick(d.Table.Rows, keep)
	for _, c := range d.Table.Columns {
		*c = *c.Take(keep)
	}
}

func (d *Data) dropMissing(p *plan, b *binding) error {
	t := d.Table
	if t.Len() == 0 {
		return errors.New("the table has no data rows")
	}
	var needed []*table.Column
	for k, c := range t.Columns {
		// An empty end of an interval is a bound.
		if b.indexes[k] != b.onlyID && (len(p.outcomes) == 1 || slices.Contains(b.others, c.Name)) {
			needed = append(needed, c)
		}
	}
	missing, causes := gaps(needed, t.Len())
	if causes == "" {
		return nil
	}
	keep, dropped := partition(t, missing)
	if len(keep) == 0 {
		return fmt.Errorf("all %s have a missing value (%s); leave the emptiest columns out of the model", text.Plural(t.Len(), "row"), causes)
	}
	d.warn(warn.Facts{Rows: dropped, Value: float64(len(dropped))}.New(warning.MissingValues,
		"dropped %d of %s for missing values (%s): %s; fill them in, or leave the column out, to keep them",
		len(dropped), text.Plural(t.Len(), "row"), causes, text.Rows(dropped)))
	d.keepRows(keep)
	return nil
}

func (d *Data) dropWeightless(p *plan) error {
	if p.weights == nil {
		return nil
	}
	t := d.Table
	w, err := newEvaluator(t, d.Recipe, true).numbers(p.weights)
	if err != nil {
		return fmt.Errorf("`Model.Weights`: %w", err)
	}
	if i := slices.IndexFunc(w, func(v float64) bool { return v < 0 }); i >= 0 {
		return fmt.Errorf("`Model.Weights` %s is negative in row %d (%s); a weight is the number of times that its row counts",
			text.Quote(p.request.Weights), t.Rows[i], table.FormatNumber(w[i]))
	}
	sum := total(w, 0)
	if sum == 0 || math.IsInf(sum, 0) {
		return fmt.Errorf("`Model.Weights` %s sums to %v; a weight is the number of times that its row counts", text.Quote(p.request.Weights), sum)
	}
	zero := make([]bool, len(w))
	for i, v := range w {
		zero[i] = v == 0
	}
	if keep, dropped := partition(t, zero); dropped != nil {
		d.notef("dropped %s with a weight of zero: %s", text.Plural(len(dropped), "row"), text.Rows(dropped))
		d.keepRows(keep)
	}
	return nil
}

// total returns the sum of the weights, or n if there are none.
func total(weights []float64, n int) float64 {
	if weights == nil {
		return float64(n)
	}
	sum := 0.0
	for _, w := range weights {
		sum += w
	}
	return sum
}

// checkFrequencies warns of weights that are not counts of rows, and that overstate or
// understate the data enough to show in the standard errors.
func (d *Data) checkFrequencies() {
	// A factor of 1.5 in the sum is about a fifth of a standard error.
	const slack = 1.5
	sum, rows := d.TotalWeight(), float64(len(d.Y))
	fractional := slices.ContainsFunc(d.Weights, func(w float64) bool { return math.Abs(w-math.Round(w)) > 1e-9*w })
	if !fractional || rows/slack <= sum && sum <= rows*slack && sum > float64(len(d.Mean.Columns)+2) {
		return
	}
	w := d.Recipe.Request.Weights
	if d.Table.Column(w) != nil {
		w = formula.Backquote(w)
	} else {
		w = "(" + strings.TrimPrefix(strings.TrimSpace(w), "~") + ")"
	}
	d.warn(warn.Facts{Value: sum}.New(warning.NotFrequencies,
		"a weight is the number of times that its row counts, but these are not whole numbers and sum to %.6g over %s, "+
			"so the standard errors and intervals are those of so many observations. For relative weights give `Model.Weights` 'I(%[3]s / mean(%[3]s))'; "+
			"for rows that differ in reliability, give `Model.Phi` a formula", sum, text.Plural(len(d.Y), "row"), text.Clean(w)))
}
