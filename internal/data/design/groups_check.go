package design

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// checkGroups names the group terms that the data cannot inform.
func (d *Data) checkGroups() error {
	for k, m := range d.Mean.Groups {
		g := d.Recipe.Groups[k]
		name, intercept := text.Quote(g.Name), slices.ContainsFunc(m.Columns, func(c []float64) bool { return c == nil })
		switch {
		case g.Count == 1:
			return fmt.Errorf("the grouping %s has only one level, %s, so its levels cannot vary; take its term out of the formula", name, text.Quote(g.Levels[0]))
		case g.Count == len(d.Y) && !slices.ContainsFunc(d.Weights, func(w float64) bool { return w >= 2 }):
			return fmt.Errorf("every level of the grouping %s has only one row, so its effects cannot be told from the rows' own scatter; take its term out of the formula", name)
		}
		for j, column := range m.Columns {
			first, varies := slices.Repeat([]float64{math.NaN()}, g.Count), column == nil
			for i := 0; i < len(column) && !varies; i++ {
				varies, first[m.Level[i]] = !math.IsNaN(first[m.Level[i]]) && first[m.Level[i]] != column[i], column[i]
			}
			const constant = "%s is constant within every level of %s, so no level can show its own slope"
			switch {
			case varies:
			case intercept || slices.Min(column) == slices.Max(column):
				return fmt.Errorf(constant+"; keep it among the other terms, and write (1 | %s)", text.Quote(m.Names[j]), name, text.Short(g.Name))
			default:
				d.warn(warn.Name(m.Names[j]).New(warning.ConstantSlope,
					constant+", and the term only lets the spread of the levels depend on it; for an intercept in each level, write (1 | %s)", text.Quote(m.Names[j]), name, text.Short(g.Name)))
			}
		}
	}
	return nil
}
