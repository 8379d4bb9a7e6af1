package design

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// setOutcomes takes the left side of the formula.
func (p *plan) setOutcomes(response *formula.Expr) error {
	if response.Kind != formula.Call || response.Text != "interval" {
		p.outcomes = []*formula.Expr{response}
		return checkCalls(response)
	}
	switch p.outcomes = response.Args; {
	case len(p.outcomes) != 2 || p.outcomes[0].Key+p.outcomes[1].Key != "":
		return errors.New("interval() takes a lower and then an upper end, without names, as in interval(lo, hi) ~ x")
	case p.request.Rounded > 0:
		return errors.New("interval() already gives each row its ends; leave out `Model.Rounded`")
	case p.request.Boundary == BoundarySqueeze:
		return errors.New("an interval may touch a bound as it is; leave out `Model.Boundary` squeeze")
	}
	return cmp.Or(checkCalls(p.outcomes[0]), checkCalls(p.outcomes[1]))
}

// readEnd returns one end of each interval, which is the bound where it is empty.
func (d *Data) readEnd(ev *evaluator, e *formula.Expr, bound float64) (values []float64, empty []bool, err error) {
	var columns []*table.Column
	for _, name := range columnsOf(e) {
		columns = append(columns, d.Table.Column(name))
	}
	empty, _ = gaps(columns, d.Table.Len())
	values = slices.Repeat([]float64{bound}, len(empty))
	given, _ := partition(d.Table, empty)
	if len(given) == 0 {
		return values, empty, nil
	}
	numbers, err := newEvaluator(d.Table.Take(given), d.Recipe, ev.learn).numbers(e)
	if err != nil {
		return nil, nil, fmt.Errorf("the response: %w", err)
	}
	for k, i := range given {
		values[i] = numbers[k]
	}
	return values, empty, nil
}

// readEnds sets Lower and Upper, and returns the midpoints on the response's own scale.
func (d *Data) readEnds(ev *evaluator, p *plan) ([]float64, error) {
	lo, hi := d.Recipe.Bounds()
	lower, noLower, err := d.readEnd(ev, p.outcomes[0], lo)
	if err != nil {
		return nil, err
	}
	upper, noUpper, err := d.readEnd(ev, p.outcomes[1], hi)
	if err != nil {
		return nil, err
	}
	advice := "correct the data, or give the scale's ends with `Model.Range` LO,HI"
	if d.Recipe.Request.Range == nil && slices.Min(lower) >= 0 && slices.Max(upper) <= 100 {
		advice = "if they are percentages, pass `Model.Range` 0,100"
	}
	for _, check := range []struct {
		fails        func(i int) bool
		what, wayOut string
	}{
		{func(i int) bool { return noLower[i] && noUpper[i] }, "has both ends empty", "fill in an end, or take such rows out, since they say nothing"},
		{func(i int) bool { return min(lower[i], upper[i]) < lo || max(lower[i], upper[i]) > hi }, fmt.Sprintf("has an end outside %v to %v", lo, hi), advice},
		{func(i int) bool { return lower[i] > upper[i] }, "has its ends out of order", "put the lower end first"},
	} {
		var rows []int
		example := ""
		for i, row := range d.Table.Rows {
			if !check.fails(i) {
				continue
			}
			if rows = append(rows, row); len(rows) == 1 && !noLower[i] && !noUpper[i] {
				example = fmt.Sprintf(": row %d has %s and %s", row, table.FormatNumber(lower[i]), table.FormatNumber(upper[i]))
			}
		}
		if rows != nil {
			return nil, fmt.Errorf("the response %s %s in %s%s; %s", text.Quote(d.Recipe.Response), check.what, text.Rows(rows), example, check.wayOut)
		}
	}
	middle := make([]float64, len(lower))
	for i := range middle {
		middle[i], lower[i], upper[i] = lower[i]+(upper[i]-lower[i])/2, d.Recipe.scale(lower[i]), d.Recipe.scale(upper[i])
	}
	if !d.unfitted && slices.Min(lower) == slices.Max(lower) && slices.Min(upper) == slices.Max(upper) {
		return nil, fmt.Errorf("the response %s is the same in every row, so there is nothing to model; check its columns", text.Quote(d.Recipe.Response))
	}
	if !slices.Equal(lower, upper) {
		d.Lower, d.Upper = lower, upper
	}
	return middle, nil
}

// Ends returns those of a row, from 0, on [0,1]. Both are Y if it is exact.
func (d *Data) Ends(i int) (lower, upper float64) {
	if d.Lower == nil {
		return d.Y[i], d.Y[i]
	}
	return d.Lower[i], d.Upper[i]
}
