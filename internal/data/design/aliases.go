package design

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Alias is a column of a design that is a linear combination of the earlier ones, in
// the rows that inform its predictor. It is left out, as in R's lm.
type Alias struct {
	Formula string `json:"formula"`
	Name    string `json:"name"`
	// Constant and Of are that combination. Of is keyed by the columns' names.
	Constant float64            `json:"constant"`
	Of       map[string]float64 `json:"of,omitempty"`
	// Tolerance is how far a row may be from the combination by rounding.
	Tolerance float64 `json:"tolerance"`
}

// leaveOut puts new matrices in place of those that have aliased columns.
func (m *Matrices) leaveOut(aliases []Alias) error {
	for k, slot := range m.parts() {
		own := slices.DeleteFunc(slices.Clone(aliases), func(a Alias) bool { return a.Formula != partNames[k] })
		if len(own) == 0 {
			continue
		}
		if *slot == nil || slices.ContainsFunc(own, func(a Alias) bool { return !slices.Contains((*slot).Names, a.Name) }) {
			return errRecipe
		}
		*slot = (*slot).without(own)
	}
	return nil
}

func (m *Matrix) without(aliases []Alias) *Matrix {
	out := &Matrix{Intercept: m.Intercept, Offset: m.Offset, Groups: m.Groups, NotEstimable: make([]bool, len(m.Columns[0]))}
	places := make([]int, len(m.Names))
	for j, name := range m.Names {
		if places[j] = len(out.Names); slices.ContainsFunc(aliases, func(a Alias) bool { return a.Name == name }) {
			places[j] = -1
			continue
		}
		out.Names, out.Columns, out.Uses = append(out.Names, name), append(out.Columns, m.Columns[j]), append(out.Uses, m.Uses[j])
		out.Lower = append(out.Lower, slices.DeleteFunc(pick(places, m.Lower[j]), func(k int) bool { return k < 0 }))
	}
	for _, a := range aliases {
		j := slices.Index(m.Names, a.Name)
		// A covariate that has lost all its columns is as if it were not in the formula.
		if len(a.Of) > 0 && slices.ContainsFunc(m.Uses[j], func(name string) bool { return !out.Has(name) }) {
			continue
		}
		gap := slices.Clone(m.Columns[j])
		for k, name := range out.Names {
			if factor := a.Of[name]; factor != 0 {
				for i, x := range out.Columns[k] {
					gap[i] -= factor * x
				}
			}
		}
		for i := range gap {
			out.NotEstimable[i] = out.NotEstimable[i] || math.Abs(gap[i]-a.Constant) > a.Tolerance
		}
	}
	return out
}

// Has reports whether some column is made from a covariate. m may be nil.
func (m *Matrix) Has(covariate string) bool {
	return m != nil && (slices.ContainsFunc(m.Uses, func(uses []string) bool { return slices.Contains(uses, covariate) }) ||
		slices.ContainsFunc(m.Groups, func(g *GroupMatrix) bool { return slices.Contains(g.Uses, covariate) }))
}

// Without returns the data less some aliased columns, with a warning for each
// predictor. informs says whether a response bears on the predictor of a formula.
func (d *Data) Without(aliases []Alias, informs func(formula string, y float64) bool) (*Data, error) {
	out := *d
	out.Recipe, out.Warnings = new(*d.Recipe), slices.Clone(d.Warnings)
	out.Recipe.Aliases = slices.Concat(d.Recipe.Aliases, aliases)
	for _, formula := range partNames {
		var names, causes []string
		for _, a := range aliases {
			if a.Formula != formula {
				continue
			}
			names = append(names, a.Name)
			// A few causes show the pattern, and each costs a pass over the rows.
			if len(names) <= 4 {
				if cause := d.cause(a, func(y float64) bool { return informs(formula, y) }); !slices.Contains(causes, cause) {
					causes = append(causes, cause)
				}
			}
		}
		if names != nil {
			out.warn(warn.Facts{Names: names}.New(warning.AliasedColumns,
				"left %s out of the model for %s, since %s: %s. The other coefficients are those of the model without %s",
				text.List(names), strings.Replace(formula, "mean", "the mean", 1), plural(names, "its coefficient", "their coefficients")+" cannot be estimated",
				strings.Join(causes, "; "), plural(names, "it", "them")))
		}
	}
	return &out, out.leaveOut(aliases)
}

func plural(names []string, one, many string) string {
	if len(names) == 1 {
		return one
	}
	return many
}

// cause says why a column is aliased.
func (d *Data) cause(a Alias, informs func(y float64) bool) string {
	m := d.Of(a.Formula)
	var factors []Variable
	for _, v := range d.Recipe.Variables() {
		if v.Factor() && slices.Contains(m.Uses[slices.Index(m.Names, a.Name)], v.Name) {
			factors = append(factors, v)
		}
	}
	for _, some := range append(slices.Collect(slices.Chunk(factors, 1)), factors) {
		if cause := d.emptyCells(some, informs); cause != "" {
			return cause
		}
	}
	where := ""
	if slices.ContainsFunc(d.Y, func(y float64) bool { return !informs(y) }) {
		where = " in the rows that bear on it"
	}
	if len(a.Of) == 0 {
		return text.Quote(a.Name) + " is constant" + where
	}
	others := slices.DeleteFunc(slices.Clone(m.Names), func(name string) bool { return a.Of[name] == 0 })
	return text.Quote(a.Name) + " is a linear combination of " + text.List(others) + where
}

// emptyCells describes the first few combinations of some factors' levels that have no
// informative row, or returns "".
func (d *Data) emptyCells(factors []Variable, informs func(y float64) bool) string {
	const shown = 3
	cells, responses := 1, d.Cells(factors)
	for _, v := range factors {
		cells *= len(v.Levels)
	}
	var found []string
	for cell := 0; cell < cells && len(found) <= shown; cell++ {
		y := pick(d.Y, responses[cell])
		switch where := DescribeCell(factors, cell); {
		case slices.ContainsFunc(y, informs):
		case len(y) == 0:
			found = append(found, "no row has "+where)
		case slices.Min(y) == slices.Max(y) && (y[0] == 0 || y[0] == 1):
			found = append(found, fmt.Sprintf("every response where %s is %s", where, table.FormatNumber(d.Recipe.Unscale(y[0]))))
		case y[0] == 0 || y[0] == 1:
			found = append(found, "every response where "+where+" is on a bound")
		default:
			found = append(found, "no response where "+where+" is on a bound")
		}
	}
	if len(found) > shown {
		found[shown] = "and so on"
	}
	return strings.Join(found, "; ")
}
