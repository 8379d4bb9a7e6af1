package table

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

const (
	sampleRows = 200 // that guesses look at
	headerRows = 50  // among which the header is sought
)

// sample is the start of a file, split one way.
type sample struct {
	records   []*record
	delimiter byte // 0 for a worksheet
	width     int  // the commonest number of cells
	score     int  // the rows that have it
	err       error
}

func (r *record) isRow() bool { return !r.comment && len(r.data) > 0 }

func takeSample(src source, delimiter byte) *sample {
	s := &sample{delimiter: delimiter}
	widths := map[int]int{}
	for rows, size := 0, 0; rows < sampleRows && len(s.records) < 25*sampleRows && size < headSize; {
		r := &record{}
		if err := src.next(r); err != nil {
			if !errors.Is(err, io.EOF) {
				s.err = err
			}
			break
		}
		s.records, size = append(s.records, r), size+len(r.data)+len(r.ends)
		if !r.isRow() {
			continue
		}
		rows++
		n := len(r.ends)
		if widths[n]++; widths[n] > s.score || widths[n] == s.score && n > s.width {
			s.width, s.score = n, widths[n]
		}
	}
	return s
}

// layout says where the table is among a file's records.
type layout struct {
	*sample
	at       int // the header's index among the records
	header   []string
	rowNames bool // the rows have one more cell, in front, than the header line
	keep     []int
}

// census counts a record's cells that are not empty, and its numbers.
func (r *record) census() (filled, numbers int) {
	for j := range r.ends {
		if cell := r.cell(j); len(cell) > 0 {
			filled++
			if readNumber(cell).valid != 0 {
				numbers++
			}
		}
	}
	return filled, numbers
}

func (r *record) hasNumber() bool {
	_, numbers := r.census()
	return numbers > 0
}

// candidates lists the records that could be the header, the likeliest first:
// that is the first with most of the table's cells filled.
func (s *sample) candidates() []int {
	var rows, comments, fills []int
	for i, r := range s.records {
		switch {
		case r.comment && len(rows) == 0:
			comments = []int{i}
		case r.isRow() && len(rows) < headerRows:
			filled, _ := r.census()
			rows, fills = append(rows, i), append(fills, filled)
		}
	}
	if len(rows) == 0 {
		return nil
	}
	typical := slices.Sorted(slices.Values(fills))[len(fills)*3/4]
	for k, i := range rows {
		r := s.records[i]
		// The cell above row names is empty, or absent.
		if len(r.cell(0)) == 0 || len(r.ends) == s.width-1 && k+1 < len(rows) && s.records[rows[k+1]].hasNumber() {
			fills[k]++
		}
		if 2*fills[k] > typical && !r.overHeader && (s.delimiter == 0 || len(r.ends) >= s.width-1) {
			rows = slices.Insert(slices.Delete(rows, k, k+1), 0, i)
			break
		}
	}
	return slices.Insert(rows, 1, comments...)
}

// layoutAt takes record i as the header; bare strips the # that NumPy puts
// before one.
func (s *sample) layoutAt(i int, bare bool) *layout {
	r := s.records[i]
	l := &layout{sample: s, at: i}
	for j := range r.ends {
		l.header = append(l.header, decodeText(r.cell(j)))
	}
	if bare {
		if l.header[0] = strings.TrimLeft(l.header[0], "# "); l.header[0] == "" && s.delimiter == ' ' {
			l.header = l.header[1:]
		}
	}
	if s.delimiter == 0 || r.comment || len(l.header) >= s.width {
		return l
	}
	var firsts []string
	overflows := false
	for _, row := range s.records[i+1:] {
		if row.isRow() {
			if len(row.ends) != len(l.header)+1 {
				return l
			}
			firsts = append(firsts, string(row.cell(0)))
			overflows = overflows || row.extent() > len(l.header)
		}
	}
	n := len(firsts)
	slices.Sort(firsts)
	if overflows && len(slices.Compact(firsts)) == n {
		l.rowNames, l.header = true, slices.Insert(l.header, 0, "")
	}
	return l
}

// findLayout returns the first reading of the samples whose header the chooser
// accepts, or else the error for the likeliest.
func findLayout(samples []*sample, choose Chooser) (*layout, error) {
	var first error
	headless := false
	for _, s := range samples {
		for _, i := range s.candidates() {
			r := s.records[i]
			if filled, numbers := r.census(); numbers == filled {
				headless = headless || first == nil
				first = cmp.Or(first, fmt.Errorf("line %d has only numbers, where the header should be; add a first line that names the columns", r.line))
				continue
			}
			for _, bare := range [...]bool{r.comment, !r.comment} {
				if bare && !bytes.HasPrefix(r.data, []byte("#")) {
					continue
				}
				l := s.layoutAt(i, bare)
				var err error
				if l.keep, err = choose(l.header); err == nil {
					return l, checkChoice(l.header, l.keep)
				}
				first = cmp.Or(first, l.explain(err))
			}
		}
		first = cmp.Or(s.err, first)
		if s.err != nil || headless {
			break
		}
	}
	return nil, cmp.Or(first, errors.New("it is empty: it has no header and no data rows"))
}

// explain adds to a chooser's error the guess that may be behind it.
func (l *layout) explain(err error) error {
	if l.delimiter != 0 && len(l.header) == 1 {
		return fmt.Errorf("%w. If the file has more columns than one, pass `ReadOptions.Delimiter`", err)
	}
	r := l.records[l.at]
	if filled, numbers := r.census(); 2*numbers >= filled {
		return fmt.Errorf("%w. If line %d is data, add a line above it that names the columns", err, r.line)
	}
	if decodeText(r.data) != string(r.data) {
		return fmt.Errorf("%w. If these look garbled, pass `ReadOptions.Encoding`", err)
	}
	return err
}

func checkChoice(header []string, keep []int) error {
	places := map[string][]int{}
	for j, name := range header {
		places[name] = append(places[name], j+1)
	}
	for _, j := range keep {
		if at := places[header[j]]; len(at) > 1 && header[j] != "" {
			return fmt.Errorf("duplicate header: columns %d and %d are both named %s; rename one", at[0], at[1], text.Quote(header[j]))
		}
	}
	return nil
}

// report says what was skipped or assumed on the way to the first data row.
func (l *layout) report(t *Table) {
	above, data := 0, 0
	for _, r := range l.records[:l.at] {
		if r.isRow() {
			above++
			if filled, numbers := r.census(); numbers > 0 && filled > 1 && filled >= len(l.header)-1 {
				data++
			}
		}
	}
	line := l.records[l.at].line
	if data > 0 {
		t.warn(warn.Facts{Value: float64(above)}.New(warning.SkippedLines,
			"the header is on line %d, and the %s above it were not read; if they are data, move the header to the top", line, text.Plural(above, "line")))
	} else if above > 0 {
		t.notef("skipped %s above the header, which is on line %d", text.Plural(above, "line"), line)
	}
	seen := map[string]bool{}
	for _, name := range l.header {
		if name != "" && seen[name] {
			t.warn(warn.Name(name).New(warning.DuplicateHeader,
				"duplicate header: two columns are named %s; neither was used, but rename one before you use it", text.Quote(name)))
			break
		}
		seen[name] = true
	}
	if l.rowNames {
		l.reportRowNames(t)
	}
}

// reportRowNames warns unless the first cells are what R writes: quoted, words, or
// whole numbers that rise. Before a comma such a number could be half of a decimal.
func (l *layout) reportRowNames(t *Table) {
	const fact = "the rows have one more cell than the header, so the first was taken as R's row names"
	last := -1 // pandas counts from 0
	for _, r := range l.records[l.at+1:] {
		if !r.isRow() || r.quoted || readNumber(r.cell(0)).valid == 0 {
			continue
		}
		n, err := strconv.Atoi(string(r.cell(0)))
		if err != nil || n <= last || l.delimiter == ',' {
			t.warn(warn.New(warning.ShortHeader,
				fact+"; if a name is missing from the header, or a comma is both delimiter and decimal mark, correct the file"))
			return
		}
		last = n
	}
	t.notef(fact)
}

// evidence returns the decimal marks that the sample's cells prove.
func (l *layout) evidence() marks {
	var proved marks
	for _, r := range l.records[l.at+1:] {
		for j := 0; j < len(r.ends) && !r.comment; j++ {
			if valid := readNumber(r.cell(j)).valid; valid != either && (j >= len(r.exact) || !r.exact[j]) {
				proved |= valid
			}
		}
	}
	return proved
}
