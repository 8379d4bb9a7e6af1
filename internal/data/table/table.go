// Package table reads data as people save it, and writes CSV and Parquet.
//
// Read takes users' files and works out their format; what it has to guess it
// reports, and what is ambiguous it refuses. ReadParquet and ScanParquet take
// the program's own files and guess nothing.
package table

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Kind is the type of a column's values.
type Kind uint8

// The kinds of column. All but Text keep their values in Num.
const (
	Number  Kind = iota
	Integer      // int32 in Parquet
	Text
	Bool // 0 or 1
)

// Column is a named vector.
type Column struct {
	Name   string
	Kind   Kind
	Num    []float64 // NaN where missing
	Codes  []int32   // indexes into Levels; -1 where missing
	Levels []string

	// Doubt is set on a Text column that Read does not trust to be
	// categories, such as unclear dates or numbers with a stray word. It names the
	// column and the cause.
	Doubt string
	// Factor says that a file declares a Text column to be categories, and
	// that Levels is in the order that they should keep.
	Factor bool
	// Percent says that the cells were written as 45% and are held as 0.45.
	Percent bool
}

// Numbers returns a column that shares values.
func Numbers(name string, values []float64) *Column {
	return &Column{Name: name, Kind: Number, Num: values}
}

// Integers returns a column of whole numbers.
func Integers[T ~int | ~int32 | ~int64](name string, values []T) *Column {
	c := &Column{Name: name, Kind: Integer, Num: make([]float64, len(values))}
	for i, v := range values {
		c.Num[i] = float64(v)
	}
	return c
}

// Bools returns a column of truth values.
func Bools(name string, values []bool) *Column {
	c := &Column{Name: name, Kind: Bool, Num: make([]float64, len(values))}
	for i, v := range values {
		if v {
			c.Num[i] = 1
		}
	}
	return c
}

// Texts returns a column of text, in which "" is missing. Its levels are in
// the order of their first appearance.
func Texts(name string, values []string) *Column {
	c := &Column{Name: name, Kind: Text, Codes: make([]int32, len(values))}
	index := map[string]int32{}
	for i, v := range values {
		c.Codes[i] = -1
		if v != "" {
			c.Codes[i] = c.intern(index, v)
		}
	}
	return c
}

func (c *Column) intern(index map[string]int32, level string) int32 {
	code, ok := index[level]
	if !ok {
		code = int32(len(c.Levels))
		index[level] = code
		c.Levels = append(c.Levels, level)
	}
	return code
}

// Len returns the number of rows.
func (c *Column) Len() int {
	if c.Kind == Text {
		return len(c.Codes)
	}
	return len(c.Num)
}

// Missing reports whether row i, from 0, has no value.
func (c *Column) Missing(i int) bool {
	if c.Kind == Text {
		return c.Codes[i] < 0
	}
	return math.IsNaN(c.Num[i])
}

// String returns row i as text, "" if it is missing. A number has the fewest
// digits that read back to it.
func (c *Column) String(i int) string {
	switch {
	case c.Missing(i):
		return ""
	case c.Kind == Text:
		return c.Levels[c.Codes[i]]
	case c.Kind == Bool && c.Num[i] == 0:
		return "FALSE"
	case c.Kind == Bool:
		return "TRUE"
	}
	return FormatNumber(c.Num[i])
}

// Value returns row i as a float64, an int, a string or a bool, or nil if it is missing.
func (c *Column) Value(i int) any {
	switch {
	case c.Missing(i):
		return nil
	case c.Kind == Text:
		return c.String(i)
	case c.Kind == Bool:
		return c.Num[i] != 0
	case c.Kind == Integer:
		return int(c.Num[i])
	}
	return c.Num[i]
}

// FormatNumber returns the shortest text that reads back as v, with an
// exponent only where v is very large or small.
func FormatNumber(v float64) string {
	switch size := math.Abs(v); {
	case v == 0:
		return "0"
	case math.IsInf(v, 1):
		return "Inf"
	case size >= 1e-5 && size < 1e16:
		return strconv.FormatFloat(v, 'f', -1, 64)
	}
	return strconv.FormatFloat(v, 'g', -1, 64)
}

// Take returns a copy of the column with the given rows, from 0.
func (c *Column) Take(rows []int) *Column {
	out := *c
	if c.Kind == Text {
		out.Codes = take(c.Codes, rows)
	} else {
		out.Num = take(c.Num, rows)
	}
	return &out
}

func take[T any](values []T, rows []int) []T {
	out := make([]T, len(rows))
	for i, row := range rows {
		out[i] = values[row]
	}
	return out
}

// SortLevels sorts numbers first, by value, and then words as a dictionary
// does: case and accents only break ties. It does not depend on the locale.
func SortLevels(levels []string) {
	type key struct {
		value float64
		word  string
	}
	keys := make(map[string]key, len(levels))
	for _, level := range levels {
		if v, ok := plainNumber([]byte(level)); ok {
			keys[level] = key{value: v}
			continue
		}
		keys[level] = key{math.Inf(1), strings.Map(func(r rune) rune {
			if unicode.Is(unicode.Mn, r) {
				return -1
			}
			return unicode.ToLower(r)
		}, norm.NFD.String(level))}
	}
	slices.SortFunc(levels, func(a, b string) int {
		return cmp.Or(cmp.Compare(keys[a].value, keys[b].value), cmp.Compare(keys[a].word, keys[b].word),
			cmp.Compare(strings.ToLower(a), strings.ToLower(b)), cmp.Compare(b, a))
	})
}

// Table is a list of columns of one length.
type Table struct {
	Columns []*Column
	// Rows holds each row's number in the input, from 1. Writers ignore it.
	Rows []int
	// Notes say how the input was read; Warnings say what to check.
	Notes    []string
	Warnings []warning.Warning
}

// New returns a table whose rows are numbered from 1.
func New(columns ...*Column) *Table {
	t := &Table{Columns: columns}
	t.Rows = count(1, t.Len())
	return t
}

// count returns n consecutive numbers.
func count(first, n int) []int {
	numbers := make([]int, n)
	for i := range numbers {
		numbers[i] = first + i
	}
	return numbers
}

// Len returns the number of rows.
func (t *Table) Len() int {
	if len(t.Columns) == 0 {
		return len(t.Rows)
	}
	return t.Columns[0].Len()
}

// Column returns the column with exactly that name, or nil.
func (t *Table) Column(name string) *Column {
	for _, c := range t.Columns {
		if c.Name == name {
			return c
		}
	}
	return nil
}

// Value returns a cell as Column.Value does. Both indexes count from 0.
func (t *Table) Value(row, column int) any { return t.Columns[column].Value(row) }

// Names returns the columns' names.
func (t *Table) Names() []string {
	names := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		names[j] = c.Name
	}
	return names
}

// Take returns a copy of the table with the given rows, from 0.
func (t *Table) Take(rows []int) *Table {
	out := &Table{}
	if t.Rows != nil {
		out.Rows = take(t.Rows, rows)
	}
	for _, c := range t.Columns {
		out.Columns = append(out.Columns, c.Take(rows))
	}
	return out
}

func (t *Table) notef(format string, args ...any) {
	t.Notes = append(t.Notes, fmt.Sprintf(format, args...))
}

func (t *Table) warn(w warning.Warning) { t.Warnings = append(t.Warnings, w) }

// warnIf gives a warning if it is serious, and otherwise only a note.
func (t *Table) warnIf(serious bool, w warning.Warning) {
	if serious {
		t.warn(w)
	} else {
		t.Notes = append(t.Notes, w.Message)
	}
}

// Check reports what would keep a table from being written.
func (t *Table) Check() error {
	if len(t.Columns) == 0 {
		return errors.New("the table has no columns")
	}
	seen := make(map[string]bool, len(t.Columns))
	for _, c := range t.Columns {
		if seen[c.Name] {
			return fmt.Errorf("two columns are named %s", text.Quote(c.Name))
		}
		seen[c.Name] = true
		if c.Len() != t.Len() {
			return fmt.Errorf("column %s has %s, but the table has %d", text.Quote(c.Name), text.Plural(c.Len(), "row"), t.Len())
		}
	}
	return nil
}
