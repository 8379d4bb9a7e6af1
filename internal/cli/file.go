package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

// CheckFile returns the error that WriteFile would give at once. Call it before
// long work.
func CheckFile(path string, force bool) error {
	info, err := os.Stat(path)
	switch {
	case err == nil && !info.Mode().IsRegular():
		return fmt.Errorf("%s is not an ordinary file; give --out a file's name", text.Clean(path))
	case err == nil && !force:
		return fmt.Errorf("%s already exists; replace it with --force, or choose another --out", text.Clean(path))
	}
	return disk.Probe(path)
}

// WriteFile writes a file atomically. It replaces one only with force.
func WriteFile(path string, force bool, fill func(io.Writer) error) error {
	if err := CheckFile(path, force); err != nil {
		return err
	}
	return disk.Write(path, disk.Exists(path), fill)
}

// TableFormat returns the writer of tables that a file's extension asks for.
func TableFormat(path string) (func(io.Writer, *table.Table) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return table.WriteCSV, nil
	case ".parquet", ".pq":
		return table.WriteParquet, nil
	}
	return nil, fmt.Errorf("--out %s: the name must end in .csv or .parquet", text.Quote(path))
}

// WriteTable is WriteFile for a table, as CSV or Parquet by the extension.
func WriteTable(path string, force bool, t *table.Table) error {
	write, err := TableFormat(path)
	if err != nil {
		return err
	}
	return WriteFile(path, force, func(w io.Writer) error { return write(w, t) })
}

// Objects returns a table's rows for JSON, keyed by its columns' names.
func Objects(t *table.Table) []jsonx.Object {
	rows := make([]jsonx.Object, t.Len())
	for i := range rows {
		rows[i] = make(jsonx.Object, len(t.Columns))
		for j, c := range t.Columns {
			field := &rows[i][j]
			field.Key = c.Name
			switch {
			case c.Missing(i):
			case c.Kind == table.Text:
				field.Value = c.String(i)
			case c.Kind == table.Bool:
				field.Value = c.Num[i] != 0
			default:
				field.Value = c.Num[i]
			}
		}
	}
	return rows
}

// Cells returns a table's rows as text for Page.Table.
func Cells(t *table.Table) [][]string {
	rows := make([][]string, t.Len())
	for i := range rows {
		for _, c := range t.Columns {
			cell := c.String(i)
			if c.Missing(i) {
				cell = Missing
			} else if c.Kind == table.Number {
				cell = Number(c.Num[i])
			}
			rows[i] = append(rows[i], cell)
		}
	}
	return rows
}
