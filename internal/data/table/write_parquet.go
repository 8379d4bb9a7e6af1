package table

import (
	"encoding/json"
	"fmt"
	"io"
	"math"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/compress"
	"github.com/parquet-go/parquet-go/compress/zstd"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const (
	// groupCells bounds a row group, and so a writer's memory.
	groupCells = 1 << 21
	// smallCells is the size below which starting a compressor would cost
	// more time than all the rest of the writing.
	smallCells = 1 << 17
	pageRows   = 1 << 14
)

// WriteParquet writes the table with its columns in order. Every column is
// nullable, and a missing value is null. The metadata keep the order of a Factor's levels.
func (t *Table) WriteParquet(w io.Writer) error {
	var codec compress.Codec = &parquet.Uncompressed
	if t.Len()*len(t.Columns) > smallCells {
		codec = &zstd.Codec{Level: zstd.SpeedFastest}
	}
	out, err := newParquetWriter(w, t, codec, min(t.Len(), pageRows))
	if err != nil {
		return err
	}
	if err := out.Write(t); err != nil {
		return err
	}
	return out.Close()
}

// ParquetWriter writes a Parquet file a batch at a time, in bounded memory.
type ParquetWriter struct {
	out     *parquet.GenericWriter[any]
	like    []Column
	values  []parquet.Value
	pending int // rows in the open row group
}

// NewParquetWriter starts a file with the names and kinds of like's columns.
// It does not write like's rows.
func NewParquetWriter(w io.Writer, like *Table) (*ParquetWriter, error) {
	return newParquetWriter(w, like, &zstd.Codec{Level: zstd.SpeedFastest}, pageRows)
}

// ordered is a group that keeps the order of its fields; parquet.Group sorts
// them by name.
type ordered struct {
	parquet.Group
	fields []parquet.Field
}

func (g ordered) Fields() []parquet.Field { return g.fields }

func newParquetWriter(w io.Writer, like *Table, codec compress.Codec, rows int) (*ParquetWriter, error) {
	if err := like.Check(); err != nil {
		return nil, err
	}
	p := &ParquetWriter{values: make([]parquet.Value, 512)}
	root := ordered{Group: parquet.Group{}}
	factors := map[string][]string{}
	for _, c := range like.Columns {
		if c.Factor {
			factors[c.Name] = c.Levels
		}
		node := parquet.Leaf(parquet.DoubleType)
		switch c.Kind {
		case Integer:
			node = parquet.Leaf(parquet.Int32Type)
		case Bool:
			node = parquet.Leaf(parquet.BooleanType)
		case Text:
			node = parquet.String()
		}
		node = parquet.Optional(parquet.Encoded(node, &parquet.Plain))
		root.Group[c.Name] = node
		root.fields = append(root.fields, parquet.Group{c.Name: node}.Fields()...)
		p.like = append(p.like, Column{Name: c.Name, Kind: c.Kind})
	}
	// Each column reserves a page, so pages shrink with the table.
	page := 8*min(rows, groupCells/len(like.Columns)) + 256
	options := []parquet.WriterOption{parquet.NewSchema("table", root), parquet.Compression(codec), parquet.PageBufferSize(page), parquet.DataPageVersion(1)}
	if len(factors) > 0 {
		levels, err := json.Marshal(factors)
		if err != nil {
			return nil, err
		}
		options = append(options, parquet.KeyValueMetadata(levelsKey, string(levels)))
	}
	p.out = parquet.NewGenericWriter[any](w, options...)
	return p, nil
}

// Write appends the batch's rows. The batch may be reused afterwards.
func (p *ParquetWriter) Write(batch *Table) error {
	if err := p.accepts(batch); err != nil {
		return err
	}
	groupRows := max(groupCells/len(p.like), 16)
	for start := 0; start < batch.Len(); {
		end := min(batch.Len(), start+groupRows-p.pending)
		for j, out := range p.out.ColumnWriters() {
			for i := start; i < end; i += len(p.values) {
				values := p.values[:min(len(p.values), end-i)]
				fillValues(values, batch.Columns[j], i, j)
				if _, err := out.WriteRowValues(values); err != nil {
					return err
				}
			}
		}
		p.pending += end - start
		start = end
		if p.pending == groupRows {
			p.pending = 0
			if err := p.out.Flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *ParquetWriter) accepts(batch *Table) error {
	if err := batch.Check(); err != nil {
		return err
	}
	if len(batch.Columns) != len(p.like) {
		return fmt.Errorf("the batch has %s, but the file has %d", text.Plural(len(batch.Columns), "column"), len(p.like))
	}
	for j, c := range batch.Columns {
		if c.Name != p.like[j].Name || c.Kind != p.like[j].Kind {
			return fmt.Errorf("column %s differs in name or kind from the file's %s", text.Quote(c.Name), text.Quote(p.like[j].Name))
		}
		if c.Kind != Integer {
			continue
		}
		for _, v := range c.Num {
			if !math.IsNaN(v) && (v != math.Trunc(v) || v < math.MinInt32 || v > math.MaxInt32) {
				return fmt.Errorf("column %s holds %v, which is not a 32-bit integer", text.Quote(c.Name), v)
			}
		}
	}
	return nil
}

func fillValues(values []parquet.Value, c *Column, first, column int) {
	for k := range values {
		i := first + k
		switch {
		case c.Missing(i):
			values[k] = parquet.NullValue().Level(0, 0, column)
		case c.Kind == Number:
			values[k] = parquet.DoubleValue(c.Num[i]).Level(0, 1, column)
		case c.Kind == Integer:
			values[k] = parquet.Int32Value(int32(c.Num[i])).Level(0, 1, column)
		case c.Kind == Bool:
			values[k] = parquet.BooleanValue(c.Num[i] != 0).Level(0, 1, column)
		default:
			values[k] = parquet.ByteArrayValue([]byte(c.Levels[c.Codes[i]])).Level(0, 1, column)
		}
	}
}

// Close finishes the file. It does not close the underlying writer.
func (p *ParquetWriter) Close() error { return p.out.Close() }
