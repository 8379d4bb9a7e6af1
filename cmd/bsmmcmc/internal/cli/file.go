package cli

import (
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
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

// Table is a table of results.
type Table interface {
	page.Source
	WriteCSV(io.Writer) error
	WriteParquet(io.Writer) error
}

// TableFormat returns the writer of tables that a file's extension asks for.
func TableFormat(path string) (func(Table, io.Writer) error, error) {
	switch strings.ToLower(filepath.Ext(path)) {
	case ".csv":
		return Table.WriteCSV, nil
	case ".parquet", ".pq":
		return Table.WriteParquet, nil
	}
	return nil, fmt.Errorf("--out %s: the name must end in .csv or .parquet", text.Quote(path))
}

// WriteTable is WriteFile for a table, as CSV or Parquet by the extension.
func WriteTable(path string, force bool, t Table) error {
	write, err := TableFormat(path)
	if err != nil {
		return err
	}
	return WriteFile(path, force, func(w io.Writer) error { return write(t, w) })
}
