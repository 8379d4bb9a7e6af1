package design

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Recipe records how a table became Data. It survives JSON exactly. Its maps
// are keyed by the expression as the formula has it, such as "poly(x, 2)".
type Recipe struct {
	Request  Request `json:"request"`
	Bar      bool    `json:"bar,omitempty"` // phi's model came from betareg's y ~ x | z
	Response string  `json:"response"`
	// Columns describes Data.Table's columns, in order.
	Columns     []Variable            `json:"columns"`
	Dot         []string              `json:"dot,omitempty"` // what . stood for
	Levels      map[string][]string   `json:"levels,omitempty"`
	Scalings    map[string]Scaling    `json:"scalings,omitempty"`
	Polynomials map[string]Polynomial `json:"polynomials,omitempty"`
	Splines     map[string]Spline     `json:"splines,omitempty"`
	Breaks      map[string][]float64  `json:"breaks,omitempty"`    // of cut(); the largest number stands for Inf
	Summaries   map[string]float64    `json:"summaries,omitempty"` // mean(x) and its like
	// Groups lists the grouping factors.
	Groups []Grouping `json:"groups,omitempty"`
	// Aliases lists the columns of the designs that were left out.
	Aliases []Alias `json:"aliases,omitempty"`
	// OnBound holds, for each bound, the distance within which a response is on it.
	OnBound [2]float64 `json:"on_bound,omitzero"`
	// SqueezeN is the n of a squeeze. Format version 1 lacks it: see Data.SqueezeN.
	SqueezeN float64 `json:"squeeze_n,omitempty"`

	// outcomes names the response's columns, if new rows must have them.
	outcomes []string
}

// The values of Variable.Type.
const (
	TypeNumber  = "number"
	TypeText    = "text"
	TypeLogical = "logical"
)

// Variable is a column of the user's table.
type Variable struct {
	Name string `json:"name"`
	Type string `json:"type"`
	// Levels is set for a covariate that is a factor, numbers in factor()
	// included. The baseline is first.
	Levels []string `json:"levels,omitempty"`
	// In lists the predictors that use it: "mean", "phi", "theta", "zoi", "coi".
	In []string `json:"in,omitempty"`
	// OffsetOnly says that it is in an offset and in no term.
	OffsetOnly bool `json:"offset_only,omitempty"`
	// Percent says that it was written as 45% and read as 0.45.
	Percent bool `json:"percent,omitempty"`
}

// Factor reports whether the variable is a covariate with levels.
func (v Variable) Factor() bool { return len(v.Levels) > 0 }

// Variables returns the covariates, in order of their first use.
func (r *Recipe) Variables() []Variable {
	return slices.DeleteFunc(slices.Clone(r.Columns), func(v Variable) bool { return len(v.In) == 0 })
}

func typeOf(c *table.Column) string {
	switch c.Kind {
	case table.Text:
		return TypeText
	case table.Bool:
		return TypeLogical
	}
	return TypeNumber
}

// describeColumns fills in Recipe.Columns, and points out lookalike levels.
func (d *Data) describeColumns(p *plan) {
	columns := make([]Variable, len(d.Table.Columns))
	byName := map[string]*Variable{}
	for j, c := range d.Table.Columns {
		columns[j] = Variable{Name: c.Name, Type: typeOf(c), Percent: c.Percent}
		byName[c.Name] = &columns[j]
	}
	inTerm := map[string]bool{}
	for k, part := range partNames {
		for _, name := range columnsOf(slices.Concat(p.used(k), p.offsets(k))...) {
			byName[name].In = append(byName[name].In, part)
		}
		for _, e := range p.used(k) {
			for _, name := range columnsOf(e) {
				inTerm[name] = true
			}
			cd, _ := readCoding(e) // it has been evaluated
			if v := byName[cd.subject.Label()]; v != nil && v.Levels == nil && cd.subject.Args == nil {
				v.Levels = slices.Clone(d.Recipe.Levels[e.String()])
			}
			for _, arg := range cd.subject.Args {
				if v := byName[arg.Label()]; isCall(cd.subject, "interaction") && v != nil && v.Levels == nil {
					v.Levels = present(categories(d.Table.Column(v.Name)))
				}
			}
		}
	}
	for j, c := range d.Table.Columns {
		v := &columns[j]
		v.OffsetOnly = v.In != nil && !inTerm[v.Name]
		if v.In != nil && v.Levels == nil && v.Type != TypeNumber {
			v.Levels = present(categories(c))
		}
		if groups := lookalikes(v.Levels); len(groups) > 0 {
			d.warn(warn.Name(v.Name).New(warning.SimilarLevels,
				"column %s has levels that differ only in case, spacing, punctuation or Unicode form, such as %s, and they are fitted as separate levels; if they are the same, spell them alike",
				text.Quote(v.Name), text.List(groups[0])))
		}
	}
	d.Recipe.Columns = columns
}

// Stored returns the table for data.parquet: "row", and then Table's columns.
// A user's own column named row becomes row_1.
func (d *Data) Stored() *table.Table {
	t := &table.Table{Columns: []*table.Column{table.Integers("row", d.Table.Rows)}, Rows: d.Table.Rows}
	taken := map[string]bool{"row": true}
	for _, c := range d.Table.Columns {
		taken[strings.ToLower(c.Name)] = true
	}
	for _, c := range d.Table.Columns {
		stored := *c
		if strings.EqualFold(c.Name, "row") { // SQL ignores case
			for n := 1; taken[strings.ToLower(stored.Name)]; n++ {
				stored.Name = c.Name + "_" + strconv.Itoa(n)
			}
			taken[strings.ToLower(stored.Name)] = true
		}
		t.Columns = append(t.Columns, &stored)
	}
	return t
}

func names(variables []Variable) []string {
	out := make([]string, len(variables))
	for k, v := range variables {
		out[k] = v.Name
	}
	return out
}

func (r *Recipe) plan() (*plan, error) {
	p, err := parse(r.Request)
	if err != nil {
		return nil, err
	}
	if err := p.settleWeights(names(r.Columns)); err != nil {
		return nil, err
	}
	p.settlePi(names(r.Columns))
	return p, p.expand(r.Dot)
}

// Restore rebuilds, to the last bit, the Data whose Stored table is given. It
// has no notes or warnings: they were given when the model was fitted.
func (r *Recipe) Restore(stored *table.Table) (*Data, error) {
	p, err := r.plan()
	if err != nil {
		return nil, err
	}
	mismatch := fmt.Errorf("the stored data do not match the formula: %w", errRecipe)
	if len(stored.Columns) != len(r.Columns)+1 || stored.Columns[0].Name != "row" || stored.Columns[0].Kind != table.Integer || stored.Len() == 0 {
		return nil, mismatch
	}
	t, err := rename(stored, stored.Columns[1:], names(r.Columns))
	if err != nil {
		return nil, err
	}
	t.Rows = make([]int, stored.Len())
	for i, row := range stored.Columns[0].Num {
		t.Rows[i] = int(row)
	}
	for j, v := range r.Columns {
		c := t.Columns[j]
		_, lacks := gaps(t.Columns[j:j+1], t.Len())
		optional := v.In == nil && (v.Name == r.Request.ID || len(p.outcomes) == 2 && slices.Contains(columnsOf(p.outcomes...), v.Name))
		if typeOf(c) != v.Type || !strings.HasPrefix(stored.Columns[j+1].Name, v.Name) || lacks != "" && !optional {
			return nil, mismatch
		}
		c.Doubt, c.Percent = "", v.Percent
	}
	d := &Data{Recipe: new(*r), Table: t} // a copy, since it gains the levels of the groups
	if err := d.evaluate(p, false); err != nil {
		return nil, err
	}
	d.Notes, d.Warnings = nil, nil
	return d, nil
}
