package design

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Grouping is a column, or a combination of columns, whose levels have effects of their own.
type Grouping struct {
	// Name joins the columns that By lists with colons.
	Name  string   `json:"name"`
	By    []string `json:"by"`
	Count int      `json:"levels"`
	// Levels has the labels, in order, and Places finds a row's key among them. There may
	// be very many, so they are not stored, but found again in the data.
	Levels []string         `json:"-"`
	Places map[string]int32 `json:"-"`
}

// The values of GroupMatrix.Level for a new row that has no fitted level.
const (
	UnseenLevel  = -1
	MissingLevel = -2
)

// GroupMatrix is the design of all the effects that the levels of a Grouping have.
type GroupMatrix struct {
	// Level holds each row's place among the levels. It is nil for new rows that lack a
	// grouping column.
	Level []int32
	// Names and Columns have an entry for each effect. An intercept's column is nil.
	Names   []string
	Columns [][]float64
	// Blocks holds the sizes of the runs of effects that are correlated.
	Blocks []int
	// Uses names the covariates that the columns are made from.
	Uses []string
}

// sameColumns reports whether a:b is b:a.
func sameColumns(a, b []string) bool {
	return slices.Equal(slices.Sorted(slices.Values(a)), slices.Sorted(slices.Values(b)))
}

// keySeparator joins the labels of several columns. It cannot be part of valid UTF-8.
const keySeparator = "\xff"

// keys returns each row's labels, or "" if it lacks one. It returns nil if the table
// lacks a column.
func (g *Grouping) keys(t *table.Table) (keys []string) {
	for k, name := range g.By {
		c := t.Column(name)
		if c == nil {
			return nil
		}
		if c = categories(c); k == 0 {
			keys = make([]string, t.Len())
		}
		for i, code := range c.Codes {
			switch {
			case code < 0:
				keys[i] = ""
			case k == 0:
				keys[i] = c.Levels[code]
			case keys[i] != "":
				keys[i] += keySeparator + c.Levels[code]
			}
		}
	}
	return keys
}

// locate returns the Level of a table's rows.
func (g *Grouping) locate(t *table.Table) []int32 {
	keys := g.keys(t)
	if keys == nil {
		return nil
	}
	levels := make([]int32, len(keys))
	for i, key := range keys {
		level, seen := g.Places[key]
		switch {
		case key == "":
			level = MissingLevel
		case !seen:
			level = UnseenLevel
		}
		levels[i] = level
	}
	return levels
}

// Label returns a row's level as the names of the effects would have it.
func (g *Grouping) Label(t *table.Table, row int) string {
	return strings.ReplaceAll(g.keys(t.Take([]int{row}))[0], keySeparator, "_")
}

// findLevels sets Recipe.Groups from the fitted rows.
func (d *Data) findLevels(p *plan) error {
	var groups []Grouping
	for _, term := range p.terms[0].Groups {
		if slices.ContainsFunc(groups, func(g Grouping) bool { return sameColumns(g.By, term.By) }) {
			continue
		}
		g := Grouping{Name: strings.Join(term.By, ":"), By: term.By, Places: map[string]int32{}}
		ranks := make([]map[string]int, len(g.By))
		for k, name := range g.By {
			c := d.Table.Column(name)
			if i := slices.IndexFunc(c.Num, func(x float64) bool { return math.Abs(x) >= 1<<53 }); i >= 0 {
				return errLongCode(name, d.Table.Rows[i])
			}
			ranks[k] = map[string]int{}
			for rank, level := range present(categories(c)) {
				ranks[k][level] = rank
			}
		}
		orders := map[string][]int{}
		for _, key := range g.keys(d.Table) {
			if orders[key] == nil {
				for k, label := range strings.SplitN(key, keySeparator, len(g.By)) {
					orders[key] = append(orders[key], ranks[k][label])
				}
			}
		}
		taken := map[string]bool{}
		for place, key := range slices.SortedFunc(maps.Keys(orders), func(a, b string) int { return slices.Compare(orders[a], orders[b]) }) {
			label := strings.ReplaceAll(key, keySeparator, "_")
			for taken[label] { // a_b with c, and a with b_c
				label += "_"
			}
			g.Places[key], g.Levels, taken[label] = int32(place), append(g.Levels, label), true
		}
		g.Count = len(g.Levels)
		groups = append(groups, g)
	}
	if groups != nil {
		d.Recipe.Groups = groups
	}
	return nil
}

// groups returns the designs of a formula's group terms, without their Level.
func (ev *evaluator) groups(terms *formula.Terms) (list []*GroupMatrix, err error) {
	for _, term := range terms.Groups {
		k := slices.IndexFunc(ev.recipe.Groups, func(g Grouping) bool { return sameColumns(g.By, term.By) })
		if k < 0 {
			return nil, errRecipe
		}
		if k == len(list) {
			list = append(list, &GroupMatrix{})
		}
		m, err := ev.matrix(term.Effects)
		if err != nil {
			return nil, err
		}
		if m.Intercept {
			m.Names, m.Columns = slices.Insert(m.Names, 0, "Intercept"), slices.Insert(m.Columns, 0, nil)
		}
		g := list[k]
		for _, name := range m.Names {
			if slices.Contains(g.Names, name) {
				return nil, fmt.Errorf("the levels of %s get the effect %s twice; a term has an intercept unless it starts with 0, as in (0 + x | g)",
					text.Quote(ev.recipe.Groups[k].Name), text.Quote(name))
			}
			g.Names = append(g.Names, name)
		}
		g.Columns, g.Uses = append(g.Columns, m.Columns...), append(g.Uses, slices.Concat(m.Uses...)...)
		if term.Correlated {
			g.Blocks = append(g.Blocks, len(m.Names))
		} else {
			g.Blocks = append(g.Blocks, slices.Repeat([]int{1}, len(m.Names))...)
		}
	}
	return list, nil
}
