package design

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Take returns a copy of some rows, from 0. The recipe stays that of all the rows.
func (d *Data) Take(rows []int) *Data {
	some := func(x []float64) []float64 {
		if x == nil {
			return nil
		}
		return pick(x, rows)
	}
	each := func(columns [][]float64) (out [][]float64) {
		for _, column := range columns {
			out = append(out, some(column))
		}
		return out
	}
	out := &Data{
		Matrices: d.Matrices, Recipe: d.Recipe, Table: d.Table.Take(rows), origin: d.origin,
		Y: some(d.Y), Lower: some(d.Lower), Upper: some(d.Upper), Weights: some(d.Weights),
	}
	for _, y := range out.Y {
		out.Zeros, out.Ones = out.Zeros+int(truth(y == 0)), out.Ones+int(truth(y == 1))
	}
	for _, part := range out.parts() {
		if *part == nil {
			continue
		}
		m := **part
		m.Columns, m.Offset, m.Groups = each(m.Columns), some(m.Offset), slices.Clone(m.Groups)
		if m.NotEstimable != nil {
			m.NotEstimable = pick(m.NotEstimable, rows)
		}
		for k, g := range m.Groups {
			m.Groups[k] = new(*g)
			m.Groups[k].Level, m.Groups[k].Columns = pick(g.Level, rows), each(g.Columns)
		}
		*part = &m
	}
	return out
}

// Find returns the column of the model that a user's name means.
func (d *Data) Find(name string) (Variable, error) {
	if len(name) > 2 && name[0] == '`' && name[len(name)-1] == '`' && d.Table.Column(name) == nil {
		name = name[1 : len(name)-1]
	}
	j, err := find(name, names(d.Recipe.Columns))
	if err != nil {
		return Variable{}, fmt.Errorf("a run keeps only the columns that its model uses, and %w", err)
	}
	return d.Recipe.Columns[j], nil
}

// Values lists the distinct values of a column, in the order of its levels.
func (d *Data) Values(v Variable) []string {
	if v.Factor() {
		return v.Levels
	}
	return present(categories(d.Table.Column(v.Name)))
}

// Spell returns a value that a user typed as the column spells it.
func (d *Data) Spell(v Variable, typed string) (string, error) {
	value := strings.TrimSpace(typed)
	number, err := strconv.ParseFloat(value, 64)
	switch finite := err == nil && !math.IsNaN(number) && !math.IsInf(number, 0); {
	case v.Type == TypeLogical && finite:
		value = map[float64]string{0: "FALSE", 1: "TRUE"}[number]
	case v.Type == TypeLogical:
		value = strings.ToUpper(value)
	case v.Type == TypeNumber && finite:
		value = table.FormatNumber(number)
	case v.Type == TypeNumber:
		return "", fmt.Errorf("%s holds numbers, and %s is not one", text.Quote(v.Name), text.Quote(typed))
	}
	if v.Type == TypeNumber && !v.Factor() {
		return value, nil
	}
	levels := d.Values(v)
	for _, spelling := range []string{typed, value, strings.Trim(value, `"'`)} {
		if slices.Contains(levels, spelling) {
			return spelling, nil
		}
	}
	return "", fmt.Errorf("%s has no level %s; its levels are %s", text.Quote(v.Name), text.Quote(typed), text.List(levels))
}

// With returns the data with each of some columns at one value, from Spell, in every row.
func (d *Data) With(columns, values []string) (_ *Data, err error) {
	out := *d
	for k, name := range columns {
		if out.Table, err = SetLevel(out.Table, name, values[k]); err != nil {
			return nil, err
		}
	}
	rows, err := d.Recipe.Apply(out.Table)
	if err != nil {
		return nil, err
	}
	out.Matrices = rows.Matrices
	return &out, nil
}
