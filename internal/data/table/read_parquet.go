package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// ReadParquet reads a file exactly as it is stored: the named columns, or all
// of them. An int32 column is Integer, other numbers are Number.
func ReadParquet(path string, columns ...string) (*Table, error) {
	var t *Table
	err := withParquet(path, columns, func(s *parquetScanner) (err error) {
		t, err = s.next(math.MaxInt)
		return err
	})
	return t, err
}

// ScanParquet is ReadParquet in batches of at most the given number of rows.
// Each batch is visit's to keep, and has its own Levels. An error from visit
// stops the scan and is returned as it is.
func ScanParquet(path string, rows int, visit func(batch *Table) error, columns ...string) error {
	var stopped error
	err := withParquet(path, columns, func(s *parquetScanner) error {
		for s.done < s.total && stopped == nil {
			batch, err := s.next(max(rows, 1))
			if err != nil {
				return err
			}
			stopped = visit(batch)
		}
		return nil
	})
	if err != nil {
		return err
	}
	return stopped
}

func withParquet(path string, columns []string, use func(*parquetScanner) error) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return err
	}
	err = scanNamed(f, info.Size(), columns, use)
	if err != nil {
		return fmt.Errorf("%s: %w", text.Clean(path), err)
	}
	return nil
}

func scanNamed(r io.ReaderAt, size int64, columns []string, use func(*parquetScanner) error) error {
	file, err := openParquet(r, size)
	if err != nil {
		return err
	}
	keep := count(0, len(file.header))
	if len(columns) > 0 {
		keep = make([]int, len(columns))
	}
	for k, name := range columns {
		if keep[k] = slices.Index(file.header, name); keep[k] < 0 {
			return fmt.Errorf("there is no column %s", text.Quote(name))
		}
	}
	meanings, err := file.meanings()
	if err != nil {
		return err
	}
	s, err := file.scan(keep, meanings)
	if err != nil {
		return err
	}
	defer s.close()
	return use(s)
}

type parquetScanner struct {
	cursors     []*cursor
	done, total int
	bytes       float64 // of the chosen columns, uncompressed
	buffer      []parquet.Value
}

// cursor walks through one column's pages, across row groups.
type cursor struct {
	name string
	decoder
	meaning meaning
	file    *parquetFile
	column  *parquet.Column
	group   int // the next to begin
	pages   parquet.Pages
	page    parquet.Page
	values  parquet.ValueReader
	// listed holds a factor's levels as its dictionaries list them, up to that of the row group noted.
	listed []string
	noted  int
}

// scan prepares to read some columns, given by their places in the header.
func (f *parquetFile) scan(keep []int, meanings map[string]meaning) (*parquetScanner, error) {
	s := &parquetScanner{total: int(f.NumRows()), buffer: make([]parquet.Value, 1024)}
	for _, j := range keep {
		c := &cursor{name: f.header[j], file: f, column: f.Root().Columns()[j]}
		c.meaning = meanings[c.column.Name()]
		var err error
		if c.decoder, err = f.newDecoder(c.column, c.meaning); err != nil {
			return nil, fmt.Errorf("column %s %w", text.Quote(c.name), err)
		}
		for _, group := range f.Metadata().RowGroups {
			chunk := &group.Columns[c.column.Index()].MetaData
			if chunk.NumValues != group.NumRows {
				return nil, damaged("its row counts disagree")
			}
			if chunk.Codec == format.LZO || chunk.Codec > format.Lz4Raw {
				return nil, fmt.Errorf("column %s is compressed with %s, which cannot be read; write the file with snappy or zstd", text.Quote(c.name), chunk.Codec)
			}
			s.bytes += float64(chunk.TotalUncompressedSize)
		}
		s.cursors = append(s.cursors, c)
	}
	return s, nil
}

func (s *parquetScanner) next(rows int) (t *Table, err error) {
	defer survive(&err)
	rows = min(rows, s.total-s.done)
	var columns []*Column
	for _, c := range s.cursors {
		column, err := c.read(rows, s.buffer)
		if refusal, ok := errors.AsType[unknownType](err); ok {
			return nil, fmt.Errorf("column %s %w", text.Quote(c.name), refusal)
		} else if err != nil {
			return nil, damaged(err)
		}
		if c.meaning.levels != nil && column.Kind == Text {
			column.declare(c.meaning.levels)
		}
		columns = append(columns, column)
	}
	s.done += rows
	return &Table{Columns: columns, Rows: count(s.done-rows+1, rows)}, nil
}

func (s *parquetScanner) close() {
	for _, c := range s.cursors {
		if c.pages != nil {
			c.pages.Close()
		}
	}
}

func (c *cursor) read(rows int, buffer []parquet.Value) (*Column, error) {
	out := &Column{Name: c.name, Kind: c.kind}
	room := min(rows, 1<<20) // the footer's count is not yet to be trusted
	var index map[string]int32
	if c.kind == Text {
		out.Codes, index = make([]int32, 0, room), map[string]int32{}
	} else {
		out.Num = make([]float64, 0, room)
	}
	for out.Len() < rows {
		if c.values == nil {
			if err := c.turnPage(); err != nil {
				return nil, err
			}
		}
		n, err := c.values.ReadValues(buffer[:min(len(buffer), rows-out.Len())])
		for _, v := range buffer[:n] {
			if c.refuse != nil && !v.IsNull() {
				if err := c.refuse(v); err != nil {
					return nil, err
				}
			}
			switch {
			case c.kind == Text && v.IsNull():
				out.Codes = append(out.Codes, -1)
			case c.kind == Text:
				out.Codes = append(out.Codes, out.intern(index, c.text(v)))
			case v.IsNull():
				out.Num = append(out.Num, math.NaN())
			default:
				out.Num = append(out.Num, c.number(v))
			}
		}
		switch {
		case errors.Is(err, io.EOF):
			parquet.Release(c.page)
			c.values = nil
		case err != nil:
			return nil, err
		case n == 0:
			return nil, io.ErrNoProgress
		}
	}
	return out, nil
}

func (c *cursor) turnPage() error {
	for {
		if c.pages == nil {
			if c.group == len(c.file.RowGroups()) {
				return fmt.Errorf("column %s ends early", text.Quote(c.name))
			}
			var err error
			if c.pages, err = c.file.pages(c.column, c.group); err != nil {
				return err
			}
			c.group++
		}
		page, err := c.pages.ReadPage()
		if err == nil {
			c.page, c.values = page, page.Values()
			if d := page.Dictionary(); d != nil && c.meaning.factor && c.kind == Text && c.noted < c.group {
				c.noted = c.group
				for i := range int32(d.Len()) {
					c.listed = append(c.listed, c.text(d.Index(i)))
				}
			}
			return nil
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
		c.pages.Close()
		c.pages = nil
	}
}
