package table

import (
	"bytes"
	"errors"
	"math"
	"slices"
)

// direct reads the columns of a text file that start with plain numbers straight into
// float64, in one pass, and keeps none of their text. The table is the same as without it. A
// later cell such as 1,5 or 45% can change what the earlier ones mean, so it then gives up.
type direct struct {
	lines   *splitter
	na      map[string]bool // nil unless the user lists spellings
	places  []int           // for each column of the header, its place among those kept, or -1
	numbers [][]float64     // by that place; nil for a column that is kept as text
	rows    int             // expected
	gaveUp  bool
	cells   [][]byte // of the line in hand, by place
}

var errNotPlain = errors.New("a column of plain numbers has another kind of cell")

// newDirect returns nil if no rows are expected, or if a point may not be the decimal mark.
func newDirect(lines *splitter, l *layout, opt Options, rows float64) *direct {
	given, _ := opt.decimal()
	evidence := l.evidence()
	if !(rows > 0) || l.delimiter == ' ' || given == comma || evidence&comma != 0 || l.delimiter == ';' && evidence != point {
		return nil
	}
	// A fiftieth more saves a copy if later lines are shorter. The first may mislead, so
	// what is taken on trust is bounded.
	const slack, mostCells = 1.02, 1 << 24
	d := &direct{
		lines: lines, places: slices.Repeat([]int{-1}, len(l.header)), rows: int(min(slack*rows, mostCells/float64(len(l.keep)+1))),
		numbers: make([][]float64, len(l.keep)), cells: make([][]byte, len(l.keep)),
	}
	if len(opt.NA) > 0 {
		d.na = newTyper(nil, opt, 0, 0).na
	}
	for k, j := range l.keep {
		if d.places[j] >= 0 {
			return nil
		}
		d.places[j] = k
		if opt.role(j) != asVerbatim && !slices.ContainsFunc(l.records[l.at+1:], func(r *record) bool {
			_, ok := d.value(r.cell(j))
			return !ok && r.isRow()
		}) {
			d.numbers[k] = make([]float64, 0, d.rows)
		}
	}
	return d
}

// takes reports whether the kept column k is read directly.
func (d *direct) takes(k int) bool { return d != nil && d.numbers[k] != nil }

// value reads a cell that is a plain number, or is missing.
func (d *direct) value(cell []byte) (float64, bool) {
	if v, ok := plainNumber(cell); ok { // a numeric code for a missing value is applied later
		return v, true
	}
	return math.NaN(), len(cell) == 0 || d.na[string(cell)] || noNumber(string(cell))
}

func (d *direct) add(k int, cell []byte) {
	v, ok := d.value(cell)
	d.numbers[k], d.gaveUp = append(d.numbers[k], v), d.gaveUp || !ok
}

// next stores lines until one is not simple, and gives that one as a record.
func (d *direct) next(c *collector, r *record) error {
	for !d.gaveUp {
		line, err := d.lines.nextLine()
		if err != nil {
			return err
		}
		if c.empty > 0 || !d.store(c, line) {
			for k, values := range d.numbers {
				if values != nil {
					d.numbers[k] = values[:len(c.table.Rows)]
				}
			}
			return d.lines.split(r, line)
		}
	}
	return errNotPlain
}

// store takes a simple line: it has the header's number of cells, starts with a value,
// and has neither padding nor quotes within quotes. Otherwise it may leave numbers to take back.
func (d *direct) store(c *collector, line []byte) bool {
	if len(line) == 0 || line[0] == '#' || len(line) > maxCell {
		return false
	}
	delimiter, last := d.lines.delimiter, len(d.places)-1
	var first []byte
	for j, k := range d.places {
		isNumber := k >= 0 && d.numbers[k] != nil
		var v float64
		n := 0
		if isNumber {
			v, n = scanDecimal(line)
		}
		if n == 0 || n < len(line) && line[n] != delimiter {
			cell, length, ok := simpleCell(line, delimiter)
			if n = length; ok && isNumber {
				v, ok = d.value(cell)
			}
			if j == 0 {
				first = cell
			}
			if !ok || j == 0 && len(cell) == 0 {
				return false
			}
			if k >= 0 {
				d.cells[k] = cell
			}
		}
		if (n == len(line)) != (j == last) {
			return false
		}
		if isNumber {
			d.numbers[k] = append(d.numbers[k], v)
		}
		line = line[min(n+1, len(line)):]
	}
	for k, values := range d.numbers {
		if values == nil {
			c.columns[k].add(d.cells[k], false)
		}
	}
	c.row++
	c.table.Rows = append(c.table.Rows, c.row)
	c.noteLabel(first)
	return true
}

// simpleCell returns the cell that starts a line, and the length up to its delimiter.
func simpleCell(line []byte, delimiter byte) (cell []byte, n int, ok bool) {
	if len(line) > 0 && line[0] == '"' {
		n = bytes.IndexByte(line[1:], '"') + 2
		if n < 2 || line[n-2] == '\\' || n < len(line) && line[n] != delimiter {
			return nil, 0, false
		}
		return trim(line[1 : n-1]), n, true
	}
	if n = bytes.IndexByte(line, delimiter); n < 0 {
		n = len(line)
	}
	return trim(line[:n]), n, n == 0 || line[0] != ' ' && line[0] != '\t'
}
