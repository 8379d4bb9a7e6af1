package design

import (
	"errors"
	"fmt"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// NewData holds the designs of rows to predict, one for each row of Table.
type NewData struct {
	Matrices
	// Table has the covariates, and the grouping columns and Model.ID if the rows have them.
	Table *table.Table
	// Missing marks the rows that lack a covariate. The matrices hold zeros
	// there, and whatever is computed from them means nothing.
	Missing []bool
	// Y, Lower and Upper are as in Data, for a Recipe that came from WithResponse. A row that
	// lacks its response is then Missing too.
	Y, Lower, Upper []float64
	Notes           []string
	Warnings        []warning.Warning
}

// locate finds the covariates, and any grouping columns and the Model.ID column, in a header.
func (r *Recipe) locate(header []string) (variables []Variable, indexes []int, err error) {
	variables = r.Variables()
	for _, v := range variables {
		j, err := find(v.Name, header)
		if err != nil {
			return nil, nil, err
		}
		indexes = append(indexes, j)
	}
	optional := slices.DeleteFunc(slices.Clone(r.Columns), func(v Variable) bool {
		return !slices.ContainsFunc(r.Groups, func(g Grouping) bool { return slices.Contains(g.By, v.Name) })
	})
	for _, v := range append(optional, Variable{Name: r.Request.ID, Type: TypeText}) {
		if found := matches(v.Name, header); v.Name != "" && len(found) == 1 && !slices.Contains(names(variables), v.Name) {
			variables, indexes = append(variables, v), append(indexes, found[0])
		}
	}
	for _, name := range r.outcomes {
		j, err := find(name, header)
		if err != nil {
			return nil, nil, fmt.Errorf("a log-likelihood needs the response, and %w", err)
		}
		if !slices.Contains(names(variables), name) {
			variables, indexes = append(variables, r.Columns[slices.Index(names(r.Columns), name)]), append(indexes, j)
		}
	}
	return variables, indexes, nil
}

// LoadNew reads rows to predict. They need no response and no weights.
func (r *Recipe) LoadNew(path string, opt table.Options) (*NewData, error) {
	var variables []Variable
	var indexes []int
	opt.KeepEmpty = true
	opt.Verbatim = func(column int) bool { return variables[slices.Index(indexes, column)].Type == TypeText }
	t, err := table.Read(path, opt, func(header []string) (_ []int, err error) {
		variables, indexes, err = r.locate(header)
		return indexes, err
	})
	if err != nil {
		return nil, err
	}
	return r.apply(t, t.Columns, variables)
}

// Apply builds the designs of a table's rows with the levels, scalings and
// polynomials of the fitted rows. It changes neither the table nor the recipe.
func (r *Recipe) Apply(t *table.Table) (*NewData, error) {
	variables, indexes, err := r.locate(t.Names())
	if err != nil {
		return nil, err
	}
	return r.apply(t, pick(t.Columns, indexes), variables)
}

func (r *Recipe) apply(source *table.Table, columns []*table.Column, variables []Variable) (*NewData, error) {
	p, err := r.plan()
	if err != nil {
		return nil, err
	}
	t, err := rename(source, columns, names(variables))
	if err != nil {
		return nil, err
	}
	out := &NewData{Table: t, Notes: slices.Clone(source.Notes), Warnings: slices.Clone(source.Warnings)}
	covariates := &table.Table{Columns: t.Columns[:len(r.Variables())], Rows: t.Rows}
	var causes string
	out.Missing, causes = gaps(covariates.Columns, t.Len())
	keep, lacking := partition(t, out.Missing)
	if lacking != nil {
		out.Warnings = append(out.Warnings, warn.Facts{Rows: lacking, Value: float64(len(lacking))}.New(warning.MissingValues,
			"no prediction for %s, for missing values (%s); fill them in to get one", text.Rows(lacking), causes))
		covariates = covariates.Take(keep)
	}
	for j, c := range covariates.Columns {
		if err := variables[j].conform(c, covariates.Rows); err != nil {
			return nil, err
		}
		if variables[j].Percent != c.Percent && slices.ContainsFunc(c.Num, func(v float64) bool { return c.Percent || v > 1 }) {
			out.Warnings = append(out.Warnings, warn.Name(c.Name).New(warning.PercentScale,
				"column %s has %% signs in only one of the fitted and the new rows, and 45%% is read as 0.45; check that their scales agree", text.Quote(c.Name)))
		}
	}
	if out.Matrices, err = newEvaluator(covariates, r, false).matrices(p); err != nil {
		return nil, err
	}
	if lacking != nil {
		for _, m := range out.parts() {
			(*m).spread(keep, t.Len())
		}
	}
	for k, g := range out.Mean.Groups {
		g.Level = r.Groups[k].locate(t)
	}
	if r.outcomes != nil {
		return out, r.respondNew(out, p)
	}
	return out, nil
}

// conform gives a new column the type that it had when the model was fitted.
func (v Variable) conform(c *table.Column, rows []int) error {
	switch {
	case v.Type == TypeText:
		*c = *categories(c)
		c.Doubt = ""
		_, err := recode(c, v.Name, v.Levels, rows)
		return err
	case c.Len() == 0:
		*c = *table.Numbers(c.Name, nil)
	case c.Kind == table.Text && v.Factor():
		codes, err := recode(c, v.Name, v.Levels, rows)
		if err != nil {
			return err
		}
		*c = *table.Numbers(c.Name, make([]float64, len(codes)))
		for i, code := range codes {
			c.Num[i] = levelValue(v.Levels[code])
		}
	case c.Doubt != "":
		return errors.New(c.Doubt)
	case c.Kind == table.Text:
		return fmt.Errorf("column %s held numbers when the model was fitted, but row %d has %s", text.Quote(v.Name), rows[0], text.Quote(c.String(0)))
	}
	c.Kind = table.Number
	if v.Type == TypeLogical {
		if i := slices.IndexFunc(c.Num, func(x float64) bool { return x != 0 && x != 1 }); i >= 0 {
			return fmt.Errorf("column %s held TRUE and FALSE when the model was fitted, but row %d has %s", text.Quote(v.Name), rows[i], c.String(i))
		}
		c.Kind = table.Bool
	}
	return nil
}

// levelValue returns the number behind a level of a numeric or logical column.
func levelValue(level string) float64 {
	v, err := strconv.ParseFloat(level, 64)
	if err != nil {
		return truth(level == "TRUE")
	}
	return v
}

// spread moves the rows to the given places among n.
func (m *Matrix) spread(places []int, n int) {
	if m == nil {
		return
	}
	widen := func(x []float64) []float64 {
		out := make([]float64, n)
		for k, i := range places {
			out[i] = x[k]
		}
		return out
	}
	for j, column := range m.Columns {
		m.Columns[j] = widen(column)
	}
	if m.Offset != nil {
		m.Offset = widen(m.Offset)
	}
	for _, g := range m.Groups {
		for j, column := range g.Columns {
			if column != nil {
				g.Columns[j] = widen(column)
			}
		}
	}
	if marks := m.NotEstimable; marks != nil {
		m.NotEstimable = make([]bool, n)
		for k, i := range places {
			m.NotEstimable[i] = marks[k]
		}
	}
}

// Shift returns a table like t with delta added to a numeric column. The other
// columns are shared.
func Shift(t *table.Table, name string, delta float64) (*table.Table, error) {
	c := t.Column(name)
	if c == nil || typeOf(c) != TypeNumber {
		return nil, fmt.Errorf("there is no numeric column %s to shift", text.Quote(name))
	}
	shifted := table.Numbers(name, make([]float64, c.Len()))
	shifted.Percent = c.Percent
	for i, v := range c.Num {
		shifted.Num[i] = v + delta
	}
	return replace(t, c, shifted), nil
}

// SetLevel returns a table like t in which a column has one level, from
// Variable.Levels, in every row. The other columns are shared.
func SetLevel(t *table.Table, name, level string) (*table.Table, error) {
	c := t.Column(name)
	if c == nil {
		return nil, fmt.Errorf("there is no column %s", text.Quote(name))
	}
	set := &table.Column{Name: name, Kind: c.Kind, Percent: c.Percent}
	if c.Kind == table.Text {
		set.Codes, set.Levels = make([]int32, c.Len()), []string{level}
		return replace(t, c, set), nil
	}
	set.Num = slices.Repeat([]float64{levelValue(level)}, c.Len())
	if c.Len() > 0 && set.String(0) != level {
		return nil, fmt.Errorf("column %s cannot have the level %s", text.Quote(name), text.Quote(level))
	}
	return replace(t, c, set), nil
}

func replace(t *table.Table, old, with *table.Column) *table.Table {
	out := &table.Table{Columns: slices.Clone(t.Columns), Rows: t.Rows}
	out.Columns[slices.Index(out.Columns, old)] = with
	return out
}
