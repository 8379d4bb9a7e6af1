package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// covariate is a variable of the model, with its values in the fitted rows.
type covariate struct {
	design.Variable
	column *table.Column
	// groups is set for a factor, and for a number that has only two values.
	groups []group
	// usual is a row that has the median value, or a middling level.
	usual int
	// apart names the numeric covariates that do not overlap between its groups.
	apart []string
}

// group is the rows that share a level.
type group struct {
	name string
	rows []int
}

func (a *analysis) covariates() (list []*covariate) {
	gaps := a.fitted.Gaps()
	for _, v := range a.data.Recipe.Variables() {
		c := &covariate{Variable: v, column: a.data.Table.Column(v.Name)}
		for _, g := range gaps {
			if g.Factor.Name == v.Name {
				c.apart = append(c.apart, g.Covariate)
			}
		}
		if !v.Factor() {
			sorted := order.Argsort(c.column.Num)
			c.usual = sorted[(len(sorted)-1)/2]
		}
		if v.Factor() || !moreDistinctThan(2, c.column.Num) {
			c.group()
			c.usual = a.middling(c.groups).rows[0]
		}
		list = append(list, c)
	}
	return list
}

func moreDistinctThan(n int, x []float64) bool {
	var seen []float64
	for _, value := range x {
		if slices.Contains(seen, value) {
			continue
		}
		if seen = append(seen, value); len(seen) > n {
			return true
		}
	}
	return false
}

func (c *covariate) group() {
	place := map[string]int{}
	for i := range c.column.Len() {
		name := c.column.String(i)
		k, seen := place[name]
		if !seen {
			k, place[name] = len(c.groups), len(c.groups)
			c.groups = append(c.groups, group{name: name})
		}
		c.groups[k].rows = append(c.groups[k].rows, i)
	}
	for k, level := range c.Levels {
		place[level] = k
	}
	slices.SortStableFunc(c.groups, func(g, h group) int {
		if c.column.Kind != table.Text {
			return cmp.Compare(c.column.Num[g.rows[0]], c.column.Num[h.rows[0]])
		}
		return place[g.name] - place[h.name]
	})
}

// middling returns the group whose mean response is nearest that of all rows,
// so that a curve drawn for it passes through the data.
func (a *analysis) middling(groups []group) group {
	overall := stat.Mean(a.data.Y, nil)
	distances := make([]float64, len(groups))
	for k, g := range groups {
		distances[k] = math.Abs(stat.Mean(pick(a.data.Y, g.rows), nil) - overall)
	}
	return groups[floats.MinIdx(distances)]
}

// setting writes the covariate's value in a row as "name = value".
func (c *covariate) setting(row int) string { return text.Short(c.Name) + " = " + c.value(row) }

func (c *covariate) value(row int) string {
	value := c.column.String(row)
	if c.groups == nil && len(value) > 6 {
		value = digits(c.column.Num[row], 4)
	}
	return text.Short(value)
}

// interacts reports whether some term of the mean has both covariates in it.
func (a *analysis) interacts(c, d *covariate) bool {
	return slices.ContainsFunc(a.data.Mean.Uses, func(uses []string) bool { return slices.Contains(uses, c.Name) && slices.Contains(uses, d.Name) })
}

// hold returns, for each covariate that a plot does not set, a row whose value it is held
// at. That is its usual one, unless the plotted rows have none like it.
func hold(all []*covariate, set func(*covariate) bool, plotted []int) map[*covariate]int {
	held, pool := map[*covariate]int{}, plotted
	for _, c := range all {
		if set(c) || c.groups == nil {
			continue
		}
		byLevel := map[string][]int{}
		commonest := c.column.String(pool[0])
		for _, i := range pool {
			level := c.column.String(i)
			if byLevel[level] = append(byLevel[level], i); len(byLevel[level]) > len(byLevel[commonest]) {
				commonest = level
			}
		}
		rows := byLevel[c.column.String(c.usual)]
		if rows == nil {
			rows = byLevel[commonest]
		}
		if held[c] = rows[0]; c.apart != nil {
			pool = rows
		}
	}
	for _, c := range all {
		if set(c) || c.groups != nil {
			continue
		}
		if held[c] = c.usual; len(pool) == c.column.Len() {
			continue
		}
		x := pick(c.column.Num, pool)
		sorted, usual := order.Argsort(x), c.column.Num[c.usual]
		if usual < x[sorted[len(x)/10]] || usual > x[sorted[len(x)-1-len(x)/10]] {
			held[c] = pool[sorted[(len(x)-1)/2]]
		}
	}
	return held
}

// settings returns the rows to predict for a plot. The given columns are of one length,
// and plotted lists the fitted rows that each of their values stands among.
func settings(all []*covariate, given []*table.Column, n int, plotted ...[]int) *table.Table {
	set := func(c *covariate) bool {
		return slices.ContainsFunc(given, func(g *table.Column) bool { return g.Name == c.Name })
	}
	held := postfit.Collect(plotted, func(rows []int) map[*covariate]int { return hold(all, set, rows) })
	columns := slices.Clone(given)
	for _, c := range all {
		if !set(c) {
			rows := postfit.Collect(held, func(h map[*covariate]int) int { return h[c] })
			columns = append(columns, c.column.Take(slices.Repeat(rows, n/len(rows))))
		}
	}
	if len(columns) == 0 {
		columns = append(columns, table.Numbers("row", make([]float64, n)))
	}
	return table.New(columns...)
}
