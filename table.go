package bsmmcmc

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// Table is a set of named columns of one length: data, or the rows of a result.
// No method changes it, so it is safe for concurrent use.
type Table struct {
	t *table.Table
	// from is set for a table that ReadFile read.
	from *source
}

// Column is a column for NewTable. Make one with Numbers, Texts or Bools.
type Column struct{ c *table.Column }

// Numbers returns a numeric column, in which NaN is a missing value.
func Numbers(name string, values []float64) Column {
	return Column{table.Numbers(name, slices.Clone(values))}
}

// Texts returns a column of categories, in which "" is a missing value.
func Texts(name string, values []string) Column { return Column{table.Texts(name, values)} }

// Bools returns a column of truth values.
func Bools(name string, values []bool) Column { return Column{table.Bools(name, values)} }

// NewTable returns a table of columns, which must have one length and distinct names.
func NewTable(columns ...Column) (*Table, error) {
	if slices.Contains(columns, Column{}) {
		return nil, errors.New("a column is empty; make each with Numbers, Texts or Bools")
	}
	t := table.New(postfit.Collect(columns, func(c Column) *table.Column { return c.c })...)
	if err := t.Check(); err != nil {
		return nil, err
	}
	return &Table{t: t}, nil
}

// contents allows for the zero Table, which has no rows and no columns.
func (t *Table) contents() *table.Table {
	if t == nil || t.t == nil {
		return &table.Table{}
	}
	return t.t
}

// Len returns the number of rows.
func (t *Table) Len() int { return t.contents().Len() }

// Names returns the names of the columns.
func (t *Table) Names() []string { return t.contents().Names() }

// Value returns one cell as a float64, an int, a string or a bool, or nil if it is
// missing. Both indexes count from 0, and must be in range.
func (t *Table) Value(row, column int) any { return t.contents().Value(row, column) }

func (t *Table) column(name string) (*table.Column, error) {
	if c := t.contents().Column(name); c != nil {
		return c, nil
	}
	return nil, fmt.Errorf("there is no column %s; the columns are %s", text.Quote(name), text.List(t.Names()))
}

// Numbers returns a copy of a numeric column. Truth values are 0 and 1.
func (t *Table) Numbers(name string) ([]float64, error) {
	c, err := t.column(name)
	switch {
	case err != nil:
		return nil, err
	case c.Doubt != "":
		return nil, errors.New(c.Doubt)
	case c.Kind == table.Text:
		return nil, fmt.Errorf("column %s holds text; read it with Texts", text.Quote(name))
	}
	return slices.Clone(c.Num), nil
}

// Texts returns any column as text, in which "" is a missing value.
func (t *Table) Texts(name string) ([]string, error) {
	c, err := t.column(name)
	if err != nil {
		return nil, err
	}
	values := make([]string, c.Len())
	for i := range values {
		values[i] = c.String(i)
	}
	return values, nil
}

// WriteCSV writes the table as CSV.
func (t *Table) WriteCSV(w io.Writer) error { return t.contents().WriteCSV(w) }

// WriteParquet writes the table as Parquet.
func (t *Table) WriteParquet(w io.Writer) error { return t.contents().WriteParquet(w) }

// String lays the first 50 rows out for reading.
func (t *Table) String() string {
	const most = 50
	var b strings.Builder
	p := page.New(&b)
	p.Table(t.Names(), page.Cells(t, page.First(min(t.Len(), most))))
	if t.Len() > most {
		p.Linef("and %d more", t.Len()-most)
	}
	return b.String()
}
