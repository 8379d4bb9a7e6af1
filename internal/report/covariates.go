package report

import (
	"cmp"
	"math"
	"slices"
	"strings"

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
}

// group is the rows that share a level.
type group struct {
	name string
	rows []int
}

func (a *analysis) covariates() (list []*covariate) {
	for _, v := range a.data.Recipe.Variables() {
		c := &covariate{Variable: v, column: a.data.Table.Column(v.Name)}
		if !v.Factor() {
			sorted := order.Argsort(c.column.Num)
			c.usual = sorted[(len(sorted)-1)/2]
		}
		if v.Factor() || len(slices.Compact(slices.Sorted(slices.Values(c.column.Num)))) <= 2 {
			c.group()
			c.usual = a.middling(c.groups).rows[0]
		}
		list = append(list, c)
	}
	return list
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
func (c *covariate) setting(row int) string {
	value := c.column.String(row)
	if c.groups == nil && len(value) > 6 {
		value = digits(c.column.Num[row], 4)
	}
	return text.Short(c.Name) + " = " + text.Short(value)
}

// interacts reports whether some term of the mean has both covariates in it.
func (a *analysis) interacts(c, d *covariate) bool {
	return slices.ContainsFunc(a.data.Mean.Names, func(name string) bool {
		parts := strings.Split(name, ":")
		has := func(c *covariate) func(string) bool {
			return func(part string) bool { return strings.Contains(part, c.Name) }
		}
		i := slices.IndexFunc(parts, has(c))
		return i >= 0 && slices.ContainsFunc(slices.Delete(parts, i, i+1), has(d))
	})
}

// predictAt predicts at the values of the given columns, which are of one
// length, with every other covariate at its usual value.
func (a *analysis) predictAt(f *postfit.Fitted, all []*covariate, n int, given ...*table.Column) (*postfit.Predictions, error) {
	columns := slices.Clone(given)
	for _, c := range all {
		if !slices.ContainsFunc(given, func(g *table.Column) bool { return g.Name == c.Name }) {
			columns = append(columns, c.column.Take(slices.Repeat([]int{c.usual}, n)))
		}
	}
	if len(columns) == 0 {
		columns = append(columns, table.Numbers("row", make([]float64, n)))
	}
	return f.Predict(a.ctx, table.New(columns...), a.opt)
}
