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
	s, err := openParquet(f, info.Size(), func(header []string) ([]int, error) {
		if len(columns) == 0 {
			return count(0, len(header)), nil
		}
		keep := make([]int, len(columns))
		for k, name := range columns {
			if keep[k] = slices.Index(header, name); keep[k] < 0 {
				return nil, fmt.Errorf("there is no column %s", text.Quote(name))
			}
		}
		return keep, nil
	})
	if err == nil {
		defer s.close()
		err = use(s)
	}
	if err != nil {
		return fmt.Errorf("%s: %w", text.Clean(path), err)
	}
	return nil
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
	chunks []parquet.ColumnChunk
	pages  parquet.Pages
	page   parquet.Page
	values parquet.ValueReader
}

func damaged(cause any) error {
	return fmt.Errorf("the Parquet file is damaged or cut short (%s); copy or write it again", text.Clean(fmt.Sprint(cause)))
}

// survive turns the panics that parquet-go raises on malformed files into errors.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

func openParquet(r io.ReaderAt, size int64, choose Chooser) (s *parquetScanner, err error) {
	defer survive(&err)
	if err := checkFooter(r, size); err != nil {
		return nil, err
	}
	file, err := parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, damaged(err)
	}
	fields := file.Root().Columns()
	header := make([]string, len(fields))
	for j, field := range fields {
		header[j] = decodeText([]byte(field.Name()))
	}
	keep, err := choose(header)
	if err != nil {
		return nil, err
	}
	s = &parquetScanner{total: int(file.NumRows()), buffer: make([]parquet.Value, 1024)}
	inGroups := 0
	for _, group := range file.RowGroups() {
		inGroups += int(group.NumRows())
	}
	if s.total < 0 || s.total != inGroups {
		return nil, damaged("its row counts disagree")
	}
	if !typesAgree(file.Metadata()) {
		return nil, damaged("its column types disagree")
	}
	for _, j := range keep {
		c := &cursor{name: header[j]}
		if c.decoder, err = newDecoder(fields[j]); err != nil {
			return nil, fmt.Errorf("column %s %w", text.Quote(c.name), err)
		}
		for g, group := range file.RowGroups() {
			chunk := group.ColumnChunks()[fields[j].Index()]
			if chunk.NumValues() != group.NumRows() {
				return nil, damaged("its row counts disagree")
			}
			c.chunks = append(c.chunks, chunk)
			s.bytes += float64(file.Metadata().RowGroups[g].Columns[fields[j].Index()].MetaData.TotalUncompressedSize)
		}
		s.cursors = append(s.cursors, c)
	}
	return s, nil
}

// typesAgree compares the two places that hold a column's type: no checksum
// covers the footer.
func typesAgree(meta *format.FileMetaData) bool {
	leaf := 0
	for _, element := range meta.Schema {
		if !element.Type.Valid {
			continue
		}
		for _, group := range meta.RowGroups {
			if group.Columns[leaf].MetaData.Type != element.Type.V {
				return false
			}
		}
		leaf++
	}
	return len(meta.RowGroups) == 0 || leaf == len(meta.RowGroups[0].Columns)
}

// checkFooter keeps a damaged length from being allocated.
func checkFooter(r io.ReaderAt, size int64) error {
	var end [8]byte
	if _, err := r.ReadAt(end[:], max(size-8, 0)); err != nil || string(end[4:]) != "PAR1" {
		return damaged("it has no footer")
	}
	if int64(end[0])|int64(end[1])<<8|int64(end[2])<<16|int64(end[3])<<24 > size {
		return damaged("its footer is longer than the file")
	}
	return nil
}

func (s *parquetScanner) next(rows int) (t *Table, err error) {
	defer survive(&err)
	rows = min(rows, s.total-s.done)
	var columns []*Column
	for _, c := range s.cursors {
		column, err := c.read(rows, s.buffer)
		if err != nil {
			return nil, damaged(err)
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
			if len(c.chunks) == 0 {
				return fmt.Errorf("column %s ends early", text.Quote(c.name))
			}
			c.pages, c.chunks = c.chunks[0].Pages(), c.chunks[1:]
		}
		page, err := c.pages.ReadPage()
		if err == nil {
			c.page, c.values = page, page.Values()
			return nil
		}
		if !errors.Is(err, io.EOF) {
			return err
		}
		c.pages.Close()
		c.pages = nil
	}
}
