package runs

import (
	"io"
	"reflect"

	"github.com/parquet-go/parquet-go"
)

// rowDraw is a row of a file that has some quantity of each data row in each draw.
type rowDraw struct {
	Chain     int32   `parquet:".chain,delta"`
	Iteration int32   `parquet:".iteration,delta"`
	Draw      int32   `parquet:".draw,delta"`
	Row       int32   `parquet:"row,delta"`
	Value     float64 `parquet:"value"`
}

// RowDrawBytes is about what one value takes in such a file. The other columns take next to nothing.
const RowDrawBytes = 8

// RowDrawWriter streams such a file.
type RowDrawWriter struct {
	out    *parquet.GenericWriter[rowDraw]
	buffer []rowDraw
}

// NewRowDrawWriter takes the name of the quantity.
func NewRowDrawWriter(w io.Writer, name string) *RowDrawWriter {
	// A row group is held in memory until it is written. This one takes about 10 MB.
	const groupRows = 1 << 20
	return &RowDrawWriter{buffer: make([]rowDraw, 0, 1024), out: parquet.NewGenericWriter[rowDraw](w,
		parquet.MaxRowsPerRowGroup(groupRows), parquet.DataPageVersion(1), parquet.StructTag(reflect.StructTag(`parquet:"`+name+`"`), "Value"))}
}

// Write adds one draw of some rows.
func (w *RowDrawWriter) Write(chain, iteration, draw int, rows []int, values []float64) error {
	for i, value := range values {
		if w.buffer = append(w.buffer, rowDraw{int32(chain), int32(iteration), int32(draw), int32(rows[i]), value}); len(w.buffer) == cap(w.buffer) {
			if err := w.flush(); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w *RowDrawWriter) flush() error {
	_, err := w.out.Write(w.buffer)
	w.buffer = w.buffer[:0]
	return err
}

// Close ends the file.
func (w *RowDrawWriter) Close() error {
	if err := w.flush(); err != nil {
		return err
	}
	return w.out.Close()
}
