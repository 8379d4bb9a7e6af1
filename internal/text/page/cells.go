package page

import (
	"strconv"
	"strings"
)

// Source is a table whose cells are float64, int, string, bool, or nil where missing.
type Source interface {
	Len() int
	Names() []string
	Value(row, column int) any
}

// First returns the indexes of the first n rows.
func First(n int) []int {
	rows := make([]int, n)
	for i := range rows {
		rows[i] = i
	}
	return rows
}

// Cells returns some rows of a table as text for Page.Table.
func Cells(t Source, rows []int) [][]string {
	cells, width := make([][]string, len(rows)), len(t.Names())
	for k, i := range rows {
		for j := range width {
			cells[k] = append(cells[k], cell(t.Value(i, j)))
		}
	}
	return cells
}

func cell(value any) string {
	switch v := value.(type) {
	case float64:
		return Number(v)
	case int:
		return strconv.Itoa(v)
	case string:
		return v
	case bool:
		return strings.ToUpper(strconv.FormatBool(v))
	}
	return Missing
}
