package table

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// cells holds a column's text until all of it has been seen, since a later
// cell can change what an earlier one means. Each cell follows its length; the
// chunks are never copied.
type cells struct {
	chunks [][]byte
	n      int
}

// rawCell is a cell's text. An exact one is a number in Go's spelling.
type rawCell struct {
	text  []byte
	exact bool
}

func (c *cells) add(cell []byte, exact bool) {
	last := len(c.chunks) - 1
	if need := len(cell) + binary.MaxVarintLen32; last < 0 || cap(c.chunks[last])-len(c.chunks[last]) < need {
		c.chunks = append(c.chunks, make([]byte, 0, max(need, 256<<min(len(c.chunks), 10))))
		last++
	}
	tag := uint64(len(cell)) << 1
	if exact {
		tag |= 1
	}
	c.chunks[last] = append(binary.AppendUvarint(c.chunks[last], tag), cell...)
	c.n++
}

func (c *cells) all() iter.Seq2[int, rawCell] {
	return func(yield func(int, rawCell) bool) {
		i := 0
		for _, chunk := range c.chunks {
			for len(chunk) > 0 {
				tag, size := binary.Uvarint(chunk)
				end := size + int(tag>>1)
				if !yield(i, rawCell{chunk[size:end], tag&1 == 1}) {
					return
				}
				chunk, i = chunk[end:], i+1
			}
		}
	}
}

// collector gathers the chosen columns of the records below the header.
type collector struct {
	*layout
	opt      Options
	table    *Table
	columns  []cells
	direct   *direct // nil unless some columns are read straight into numbers
	needed   int     // cells up to the header's last name
	row      int
	empty    int   // rows since the last that had a value
	comments []int // their lines
	rowLike  bool  // one of them could be data
	summary  int   // rows that are labelled like a total
	label    string
	warned   bool
}

// collect reads a source from its start. d may be nil.
func collect(src source, l *layout, opt Options, d *direct) (*Table, error) {
	c := &collector{layout: l, opt: opt, direct: d, table: &Table{}, columns: make([]cells, len(l.keep)), needed: len(l.header)}
	for c.needed > 0 && l.header[c.needed-1] == "" {
		c.needed--
	}
	t := c.table
	l.report(t)
	if d != nil {
		t.Rows = make([]int, 0, d.rows)
	}
	for i, r := 0, (&record{}); ; i++ {
		var err error
		if d != nil && i > l.at {
			err = d.next(c, r)
		} else {
			err = src.next(r)
		}
		if errors.Is(err, io.EOF) {
			break
		}
		if err == nil && i > l.at {
			err = c.add(r)
		}
		if err != nil {
			return nil, err
		}
	}
	if len(t.Rows) == 0 {
		return nil, errNoRows
	}
	if len(c.comments) > 0 && !opt.Draws {
		t.warnIf(c.rowLike, warn.Facts{Value: float64(len(c.comments))}.New(warning.SkippedLines,
			"skipped %s starting with # below the header, the first on line %d; if that is data, put its first cell in quotes", text.Plural(len(c.comments), "line"), c.comments[0]))
	}
	ty := newTyper(t, opt, l.evidence(), l.delimiter)
	for k, j := range l.keep {
		var column *Column
		var err error
		if d.takes(k) {
			column = Numbers(l.header[j], d.numbers[k])
			err = ty.finish(column, opt.role(j))
		} else {
			column, err = ty.column(l.header[j], &c.columns[k], opt.role(j))
		}
		if err != nil {
			return nil, err
		}
		t.Columns, c.columns[k] = append(t.Columns, column), cells{}
	}
	c.checkSummary()
	return t, nil
}

var errNoRows = errors.New("it has a header but no data rows")

func (c *collector) add(r *record) error {
	switch ragged := c.ragged(r); {
	case r.comment || ragged && bytes.HasPrefix(r.data, []byte("#")) && len(r.ends) == 1:
		c.comments = append(c.comments, r.line)
		c.rowLike = c.rowLike || !ragged && r.hasNumber()
		return nil
	case len(r.data) == 0:
		// A row of bare delimiters has a number, as it has in R and pandas;
		// a blank line is a row only of a single column.
		if !r.blank || len(c.header) == 1 {
			c.empty++
		}
		return nil
	case ragged:
		return c.raggedError(r)
	}
	for ; c.empty > 0; c.empty-- {
		if c.row++; c.opt.KeepEmpty {
			c.store(&record{})
		}
	}
	c.row++
	c.store(r)
	if r.spans > 0 && r.inner == r.spans*(len(c.header)-1) && r.inner > 0 && !c.warned {
		c.warned = true
		c.table.warn(warn.Facts{Rows: []int{c.row}}.New(warning.StrayQuotes,
			"a quoted cell runs from line %d to line %d and seems to hold whole rows; if so, remove the stray quotes", r.line, r.line+r.spans))
	}
	c.noteLabel(r.cell(slices.IndexFunc(r.ends, func(end int) bool { return end > 0 })))
	return nil
}

// noteLabel looks at the first value of the latest row.
func (c *collector) noteLabel(cell []byte) {
	if c.label = summaryLabel(cell); c.label != "" {
		c.summary++
	}
}

func (c *collector) store(r *record) {
	c.table.Rows = append(c.table.Rows, c.row)
	for k, j := range c.keep {
		if c.direct.takes(k) {
			c.direct.add(k, r.cell(j))
		} else {
			c.columns[k].add(r.cell(j), j < len(r.exact) && r.exact[j])
		}
	}
}

// ragged allows for empty cells at the end of a row or of the header. In a
// worksheet every cell has its place.
func (c *collector) ragged(r *record) bool {
	if c.delimiter == 0 {
		return false
	}
	// Where the rows end in an empty cell, a stray delimiter pushes a value into it.
	return len(r.ends) < c.needed || r.extent() > len(c.header) || len(r.ends) > max(c.width, len(c.header)) && r.extent() > c.needed
}

func (c *collector) raggedError(r *record) error {
	advice := "put quotes around a cell that holds the delimiter, or pass `ReadOptions.Delimiter`"
	if len(r.ends) < c.needed {
		advice = "give a missing value an empty cell or NA, and remove any notes below the table"
	}
	return fmt.Errorf("ragged row: row %d (line %d) has %s, but the header has %d; %s",
		c.row+c.empty+1, r.line, text.Plural(len(r.ends), "cell"), c.needed, advice)
}

var summaryWords = [...]string{
	"total", "totals", "grand total", "sum", "mean", "average", "median", "overall",
	"summe", "gesamt", "mittelwert", "moyenne", "totale", "totaal", "promedio", "итого", "合计", "合計",
}

// summaryLabel returns a cell if it is a word such as Total.
func summaryLabel(cell []byte) string {
	cell = bytes.TrimSuffix(cell, []byte(":"))
	if len(cell) < 3 || len(cell) > 11 || cell[0] < 'A' {
		return ""
	}
	for _, word := range summaryWords {
		if len(word) == len(cell) && strings.EqualFold(word, string(cell)) {
			return word
		}
	}
	return ""
}

// checkSummary looks at a last row that alone is labelled like a total. It is
// dropped only if its numbers bear the label out.
func (c *collector) checkSummary() {
	t := c.table
	last := t.Len() - 1
	if c.label == "" || c.summary > 1 || last < 2 {
		return
	}
	agree, differ := 0, 0
	for _, column := range t.Columns {
		if column.Kind != Number || column.Missing(last) {
			continue
		}
		sum, n := 0.0, 0.0
		for _, v := range column.Num[:last] {
			if !math.IsNaN(v) {
				sum, n = sum+v, n+1
			}
		}
		if v := column.Num[last]; min(math.Abs(v-sum), math.Abs(v-sum/n)) <= 1e-3*math.Abs(v) {
			agree++
		} else {
			differ++
		}
	}
	if agree == 0 || differ > 0 || c.opt.KeepEmpty {
		t.warn(warn.Facts{Rows: t.Rows[last:]}.New(warning.SummaryRow,
			"the last row, row %d, is labelled %s and was read as data; if it sums up the others, delete it", t.Rows[last], text.Quote(c.label)))
		return
	}
	t.warn(warn.Facts{Rows: t.Rows[last:]}.New(warning.SummaryRow,
		"dropped the last row, row %d, which is labelled %s and sums up the others; delete it from the file", t.Rows[last], text.Quote(c.label)))
	short := t.Take(count(0, last))
	t.Columns, t.Rows = short.Columns, short.Rows
}
