package design

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const maxLevels = 1000

// categories returns a column as text.
func categories(c *table.Column) *table.Column {
	if c.Kind == table.Text {
		return c
	}
	out := &table.Column{Name: c.Name, Kind: table.Text, Codes: make([]int32, c.Len())}
	index := map[float64]int32{}
	for i, v := range c.Num {
		code, ok := index[v]
		switch {
		case c.Missing(i):
			code = -1
		case !ok:
			code = int32(len(out.Levels))
			index[v] = code
			out.Levels = append(out.Levels, c.String(i))
		}
		out.Codes[i] = code
	}
	return out
}

// present returns the levels that occur in a column of text. They are sorted, unless the file gave their order.
func present(c *table.Column) []string {
	seen := make([]bool, len(c.Levels))
	for _, code := range c.Codes {
		if code >= 0 {
			seen[code] = true
		}
	}
	var levels []string
	for code, level := range c.Levels {
		if seen[code] {
			levels = append(levels, level)
		}
	}
	if !c.Factor {
		table.SortLevels(levels)
	}
	return slices.Compact(levels)
}

// levelText reads a level as a formula gives it: "a", a, 2 or TRUE.
func levelText(e *formula.Expr) string {
	if v, ok := constant(e); ok && e.Kind != formula.Logic && e.Kind != formula.Name && e.Text != "pi" {
		return table.FormatNumber(v)
	}
	if e.Kind == formula.String {
		return e.Text
	}
	return e.Label()
}

func noLevel(column, level string, levels []string) error {
	return fmt.Errorf("%s has no level %s in the rows used; its levels are %s", text.Quote(column), text.Quote(level), text.List(levels))
}

// coding is what factor(), C() and relevel() say about a variable.
type coding struct {
	subject *formula.Expr
	order   []string // nil to sort
	ref     *formula.Expr
	// byPlace says that R would read a number in ref as a place among the levels.
	byPlace bool
	sum     bool
}

// readCoding looks through any calls that make a factor; outer ones win.
func readCoding(e *formula.Expr) (coding, error) {
	if e.Kind != formula.Call {
		return coding{subject: e}, nil
	}
	args, err := arguments(e)
	if err != nil {
		return coding{}, err
	}
	f, _ := lookUp(e.Text)
	if !f.factor {
		return coding{subject: e}, nil
	}
	c, err := readCoding(args[0])
	if err != nil {
		return c, err
	}
	for i, param := range strings.Fields(f.params) {
		arg := args[i]
		switch {
		case arg == nil:
		case param == "ref":
			c.ref, c.byPlace = arg, f.name == "relevel" && arg.Kind == formula.Number
		case param == "contr":
			name := strings.ToLower(strings.TrimPrefix(levelText(arg), "contr."))
			if c.sum = name == "sum"; !c.sum && name != "treatment" {
				return c, fmt.Errorf(`in %s, the contrasts must be sum or treatment; choose a baseline with C(f, ref="level")`, text.Short(e.String()))
			}
		case param == "levels":
			if arg.Kind != formula.Call || arg.Text != "c" || len(arg.Args) == 0 {
				return c, fmt.Errorf(`in %s, list the levels as levels=c("low", "high")`, text.Short(e.String()))
			}
			c.order = nil
			for _, level := range arg.Args {
				c.order = append(c.order, levelText(level))
			}
		}
	}
	return c, nil
}

// arrange returns the levels of a column in the order that the coding asks for.
func (cd coding) arrange(c *table.Column) ([]string, error) {
	name, levels := cd.subject.Label(), present(c)
	switch {
	case len(levels) > maxLevels:
		return nil, fmt.Errorf("%s has %d levels, above the limit of %d for a factor; merge levels, or pass it as `Model.ID` if it names the rows",
			text.Quote(name), len(levels), maxLevels)
	case len(levels) == 1:
		return nil, fmt.Errorf("the factor %s has only one level, %s, in the rows used; take it out of the formula", text.Quote(name), text.Quote(levels[0]))
	}
	if cd.order != nil {
		for _, level := range levels {
			if !slices.Contains(cd.order, level) {
				return nil, fmt.Errorf("%s has the level %s, which levels= leaves out; add it", text.Quote(name), text.Quote(level))
			}
		}
		slices.SortFunc(levels, func(a, b string) int { return slices.Index(cd.order, a) - slices.Index(cd.order, b) })
	}
	if cd.ref == nil {
		return levels, nil
	}
	ref := levelText(cd.ref)
	i := slices.Index(levels, ref)
	if place := int(cd.ref.Value) - 1; cd.byPlace && float64(place+1) == cd.ref.Value && place >= 0 && place < len(levels) {
		if i >= 0 && i != place {
			return nil, fmt.Errorf("in R, ref = %s is a place among the levels of %s, which gives %s, but a level is also named %[1]s; write ref = %[3]s or ref = %[4]s",
				ref, text.Quote(name), text.Quote(levels[place]), text.Quote(ref))
		}
		i, ref = place, levels[place]
	}
	if i < 0 {
		return nil, noLevel(name, ref, levels)
	}
	levels = slices.Delete(levels, i, i+1)
	if cd.sum { // the level without a coefficient comes last
		return append(levels, ref), nil
	}
	return slices.Insert(levels, 0, ref), nil
}

// factor returns the variable e, whose values are c.
func (ev *evaluator) factor(e *formula.Expr, cd coding, c *table.Column) (*variable, error) {
	v := &variable{label: cd.subject.Label(), sum: cd.sum}
	if i := slices.IndexFunc(c.Num, func(x float64) bool { return math.Abs(x) >= 1<<53 }); i >= 0 {
		return nil, errLongCode(v.label, ev.table.Rows[i])
	}
	c = categories(c)
	var err error
	if v.levels, err = recall(ev, &ev.recipe.Levels, e, func() ([]string, error) { return cd.arrange(c) }); err != nil {
		return nil, err
	}
	if len(v.levels) < 2 {
		return nil, errRecipe
	}
	v.codes, err = recode(c, v.label, v.levels, ev.table.Rows)
	return v, err
}

func errLongCode(name string, row int) error {
	return fmt.Errorf("%s has a number too long to tell from its neighbours, in row %d; put a letter before such codes", text.Quote(name), row)
}

// recode returns each row's index into levels, and refuses any other level.
func recode(c *table.Column, name string, levels []string, rows []int) ([]int32, error) {
	index := make(map[string]int32, len(levels))
	for k, level := range levels {
		index[level] = int32(k) + 1
	}
	to := make([]int32, len(c.Levels))
	for code, level := range c.Levels {
		to[code] = index[level] - 1
	}
	codes := make([]int32, len(c.Codes))
	for i, code := range c.Codes {
		if codes[i] = to[code]; codes[i] < 0 {
			return nil, fmt.Errorf("column %s has the level %s in row %d, which the model was not fitted on; its levels are %s",
				text.Quote(name), text.Quote(c.Levels[code]), rows[i], text.List(levels))
		}
	}
	return codes, nil
}

// dummies returns a factor's columns and the suffixes of their names: one a
// level if full, and else its contrasts.
func (v *variable) dummies(full bool) (columns [][]float64, suffixes []string) {
	last := len(v.levels) - 1
	for k, level := range v.levels {
		sum := v.sum && !full
		if sum && k == last || !full && !sum && k == 0 {
			continue
		}
		column := make([]float64, len(v.codes))
		for i, code := range v.codes {
			column[i] = truth(int(code) == k) - truth(sum && int(code) == last)
		}
		if sum {
			level = strconv.Itoa(k + 1)
		}
		columns, suffixes = append(columns, column), append(suffixes, level)
	}
	return columns, suffixes
}

// lookalikes returns the groups of levels that differ only in case, spacing,
// Unicode form or a closing full stop.
func lookalikes(levels []string) [][]string {
	index := map[string]int{}
	var groups [][]string
	for _, level := range levels {
		key := strings.TrimSuffix(strings.ReplaceAll(text.Fold(level), " ", ""), ".")
		if _, ok := index[key]; !ok {
			index[key] = len(groups)
			groups = append(groups, nil)
		}
		groups[index[key]] = append(groups[index[key]], level)
	}
	return slices.DeleteFunc(groups, func(g []string) bool { return len(g) < 2 })
}
