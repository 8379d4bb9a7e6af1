package table

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"slices"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// parquetFile is a file whose footer has been read and checked.
type parquetFile struct {
	*parquet.File
	header []string
	leaves []leaf
}

// leaf is the declared type of a column of plain values.
type leaf struct {
	format.SchemaElement
	logicalID int // the number of its logical type, known or not; 0 if it has none
}

func damaged(cause any) error {
	return fmt.Errorf("the Parquet file is damaged or cut short (%s); copy or write it again", text.Clean(fmt.Sprint(cause)))
}

// survive turns the panics that malformed files raise into errors.
func survive(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(cause)
	}
}

func openParquet(r io.ReaderAt, size int64) (f *parquetFile, err error) {
	defer survive(&err)
	footer, err := readFooter(r, size)
	if err != nil {
		return nil, err
	}
	w := &footerWalk{rest: footer}
	w.structure(nil)
	if len(w.rest) > 0 {
		return nil, damaged("its footer ends early, or it is encrypted")
	}
	f = &parquetFile{}
	if f.File, err = withFooter(io.NewSectionReader(r, 0, size-8-int64(len(footer))), w.mended); err != nil {
		return nil, damaged(err)
	}
	for i, element := range f.Metadata().Schema {
		if element.Type.Valid {
			f.leaves = append(f.leaves, leaf{element, w.logicalIDs[i]})
		}
	}
	for _, field := range f.Root().Columns() {
		f.header = append(f.header, decodeText([]byte(field.Name())))
	}
	return f, f.check()
}

func readFooter(r io.ReaderAt, size int64) ([]byte, error) {
	var end [8]byte
	if _, err := r.ReadAt(end[:], max(size-8, 0)); err != nil || string(end[4:]) != "PAR1" {
		return nil, damaged("it has no footer")
	}
	length := int64(binary.LittleEndian.Uint32(end[:]))
	if length > size-8 {
		return nil, damaged("its footer is longer than the file")
	}
	footer := make([]byte, length)
	_, err := r.ReadAt(footer, size-8-length)
	return footer, err
}

// withFooter opens the file that a body and a footer make.
func withFooter(body *io.SectionReader, footer []byte) (*parquet.File, error) {
	tail := slices.Concat(footer, binary.LittleEndian.AppendUint32(nil, uint32(len(footer))), []byte("PAR1"))
	return parquet.OpenFile(joined{body, bytes.NewReader(tail)}, body.Size()+int64(len(tail)), parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
}

type joined struct {
	body *io.SectionReader
	tail io.ReaderAt
}

func (j joined) ReadAt(p []byte, at int64) (int, error) {
	if at >= j.body.Size() {
		return j.tail.ReadAt(p, at-j.body.Size())
	}
	return j.body.ReadAt(p, at) // no read needs both
}

// check compares the facts that the footer holds twice: no checksum covers it.
func (f *parquetFile) check() error {
	var rows int64
	for _, group := range f.Metadata().RowGroups {
		rows += group.NumRows
		if !slices.EqualFunc(group.Columns, f.leaves, func(c format.ColumnChunk, l leaf) bool { return c.MetaData.Type == l.Type.V }) {
			return damaged("its column types disagree")
		}
	}
	if rows < 0 || rows != f.NumRows() {
		return damaged("its row counts disagree")
	}
	return nil
}

// footerWalk copies a footer, which is in Thrift's compact protocol, for the two things
// that parquet-go's decoder cannot do. That refuses a metadata key without a value, so the
// copy gives it an empty one. And it takes a logical type that it does not know for none.
// A malformed footer panics.
type footerWalk struct {
	rest, mended []byte
	logicalIDs   []int // by schema element
	logicalID    int   // of the element being read
}

// Places in the footer, as the numbers of the fields that lead there in parquet.thrift.
const (
	atElement    = "\x02"
	atLogical    = "\x02\x0a"
	atFilePair   = "\x05"
	atColumnPair = "\x04\x01\x03\x08"
)

// The types of the compact protocol.
const (
	thriftTrue = iota + 1
	thriftFalse
	thriftByte
	thriftI16
	thriftI32
	thriftI64
	thriftDouble
	thriftBinary
	thriftList
	thriftSet
	_ // Parquet has no maps
	thriftStruct
)

func (w *footerWalk) take(n int) []byte {
	b := w.rest[:n:len(w.rest)]
	w.rest, w.mended = w.rest[n:], append(w.mended, b...)
	return b
}

func (w *footerWalk) varint() int {
	v, n := binary.Uvarint(w.rest)
	if n <= 0 {
		panic("its footer has a broken number")
	}
	w.take(n)
	return int(v)
}

func (w *footerWalk) structure(path []byte) {
	const deepest = 16 // twice that of any footer
	if len(path) > deepest {
		panic("its footer is nested too deeply")
	}
	id, fields := 0, 0
	for ; w.rest[0] != 0; fields++ {
		header := w.take(1)[0]
		if id += int(header >> 4); header>>4 == 0 {
			id = w.varint() / 2
		}
		if kind := header & 15; kind != thriftTrue && kind != thriftFalse {
			w.value(kind, append(path, byte(min(id, 255))))
		}
	}
	switch string(path) {
	case atLogical:
		w.logicalID = id
	case atElement:
		w.logicalIDs, w.logicalID = append(w.logicalIDs, w.logicalID), 0
	case atFilePair, atColumnPair:
		if fields == 1 && id == 1 {
			w.mended = append(w.mended, 1<<4|thriftBinary, 0)
		}
	}
	w.take(1)
}

func (w *footerWalk) value(kind byte, path []byte) {
	switch kind {
	case thriftTrue, thriftFalse, thriftByte:
		w.take(1)
	case thriftI16, thriftI32, thriftI64:
		w.varint()
	case thriftDouble:
		w.take(8)
	case thriftBinary:
		w.take(w.varint())
	case thriftList, thriftSet:
		header := w.take(1)[0]
		n := int(header >> 4)
		if n == 15 {
			n = w.varint()
		}
		if inner := header & 15; n > 0 && (inner == thriftList || inner == thriftSet) {
			panic("its footer has a list of lists")
		}
		for range n {
			w.value(header&15, path)
		}
	case thriftStruct:
		w.structure(path)
	default:
		panic("its footer has a field of no known type")
	}
}
