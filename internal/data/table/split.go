package table

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// record is one row of a file, before its cells have types.
type record struct {
	line    int // where it starts, from 1
	data    []byte
	ends    []int  // of each cell in data
	exact   []bool // for a worksheet: the cell was stored as a number
	blank   bool   // a line with nothing on it
	comment bool
	quoted  bool // its first cell is in quotes
	// overHeader marks a row of merged cells above the names of the columns.
	overHeader bool
	inner      int // delimiters within a quoted cell that spans lines
	spans      int // line ends within quoted cells
}

func (r *record) reset(line int) {
	*r = record{line: line, data: r.data[:0], ends: r.ends[:0], exact: r.exact[:0]}
}

func (r *record) cell(j int) []byte {
	switch {
	case j >= len(r.ends):
		return nil
	case j == 0:
		return r.data[:r.ends[0]]
	}
	return r.data[r.ends[j-1]:r.ends[j]]
}

func (r *record) add(cell []byte) {
	r.data = append(r.data, trim(cell)...)
	r.ends = append(r.ends, len(r.data))
}

// extent returns the number of cells up to the last that is not empty.
func (r *record) extent() int {
	n := len(r.ends)
	for n > 0 && len(r.cell(n-1)) == 0 {
		n--
	}
	return n
}

// trim removes white space, no-break spaces, padding NULs and stray byte-order marks.
func trim(cell []byte) []byte {
	if n := len(cell); n == 0 || ' ' < cell[0] && cell[0] < 0x80 && ' ' < cell[n-1] && cell[n-1] < 0x80 {
		return cell
	}
	return bytes.Trim(cell, " \t\r\n\x00\u00a0\u2007\u2009\u202f\u3000\u200b\ufeff")
}

// source yields records. next returns io.EOF after the last.
type source interface {
	next(*record) error
}

// splitter is the source for delimited text. Unlike encoding/csv, it takes
// lone carriage returns, spaces around quotes and runs of spaces as the
// delimiter, and it allocates nothing for a row.
type splitter struct {
	lines     *bufio.Scanner
	line      int
	delimiter byte
	// allComments makes a comment of any line that starts with #, and not
	// just of those with a space or another # next.
	allComments bool
}

func newSplitter(r io.Reader, delimiter byte, allComments bool) *splitter {
	s := &splitter{lines: bufio.NewScanner(r), delimiter: delimiter, allComments: allComments}
	s.lines.Buffer(make([]byte, 32<<10), maxLine)
	s.lines.Split(scanLine)
	return s
}

// scanLine ends a line at LF, CR, CRLF, or the CRCRLF of a CSV file that Python
// wrote in text mode on Windows.
func scanLine(data []byte, atEOF bool) (int, []byte, error) {
	const window = 512 // so that a file without LF is not searched to its end for each line
	for from := 0; from < len(data); from += window {
		part := data[from:min(from+window, len(data))]
		lf := bytes.IndexByte(part, '\n')
		if lf >= 0 {
			part = part[:lf]
		}
		if cr := bytes.IndexByte(part, '\r'); cr >= 0 {
			end := from + cr
			switch rest := data[end+1:]; {
			case bytes.HasPrefix(rest, []byte("\n")):
				return end + 2, data[:end], nil
			case bytes.HasPrefix(rest, []byte("\r\n")):
				return end + 3, data[:end], nil
			case len(rest) < 2 && !atEOF:
				return 0, nil, nil
			}
			return end + 1, data[:end], nil
		}
		if lf >= 0 {
			return from + lf + 1, data[:from+lf], nil
		}
	}
	if data = bytes.TrimSuffix(data, []byte{0x1a}); atEOF && len(data) > 0 { // DOS marks the end with 0x1a
		return len(data), data, nil
	}
	return 0, nil, nil
}

func (s *splitter) nextLine() ([]byte, error) {
	scanned := s.lines.Scan()
	switch err := s.lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return nil, fmt.Errorf("line %d is longer than the limit of %d MB; check that the file is a table", s.line+1, maxLine>>20)
	case err != nil:
		return nil, err
	case !scanned:
		return nil, io.EOF
	}
	s.line++
	return s.lines.Bytes(), nil
}

func (s *splitter) isComment(line []byte) bool {
	if len(line) == 0 || line[0] != '#' {
		return false
	}
	if s.allComments {
		return !bytes.HasPrefix(line, []byte("#N/A"))
	}
	return len(line) == 1 || line[1] == ' ' || line[1] == '#'
}

// skip drops the padding at the start of a cell.
func (s *splitter) skip(line []byte) []byte {
	for len(line) > 0 && (line[0] == ' ' || line[0] == '\t' && s.delimiter != '\t') {
		line = line[1:]
	}
	return line
}

// boundary returns the index of the next delimiter, or -1.
func (s *splitter) boundary(line []byte) int {
	if s.delimiter == ' ' {
		return bytes.IndexAny(line, " \t")
	}
	return bytes.IndexByte(line, s.delimiter)
}

func (s *splitter) next(r *record) error {
	line, err := s.nextLine()
	if err != nil {
		return err
	}
	return s.split(r, line)
}

// split makes a record of the line just read, and of any more that its quotes take in.
func (s *splitter) split(r *record, line []byte) (err error) {
	r.reset(s.line)
	line = s.skip(line)
	r.blank, r.comment, r.quoted = len(line) == 0, s.isComment(line), len(line) > 0 && line[0] == '"'
	for more := !r.blank; more; {
		start := len(r.data)
		if len(line) > 0 && line[0] == '"' && (!r.comment || bytes.Count(line, []byte(`"`))%2 == 0) {
			if line, err = s.quoted(r, line[1:]); err != nil {
				return err
			}
		}
		end := s.boundary(line)
		if more = end >= 0; !more {
			end = len(line)
		}
		if len(r.data) == start {
			r.add(line[:end])
		} else {
			r.data = append(r.data, line[:end]...)
			cell := r.data[start:]
			r.data = r.data[:start]
			r.add(cell)
		}
		if len(r.data)-start > maxCell {
			return cellTooLong(r.line)
		}
		if len(r.ends) > maxColumns {
			return fmt.Errorf("line %d has more than the limit of %d columns", r.line, maxColumns)
		}
		if more {
			line = s.skip(line[end+1:])
			more = len(line) > 0 || s.delimiter != ' '
		}
	}
	return nil
}

func cellTooLong(line int) error {
	return fmt.Errorf("line %d has a cell longer than the limit of %d MB; check for a quote that is never closed", line, maxCell>>20)
}

// quoted adds to r the text up to the closing quote, and returns what follows.
func (s *splitter) quoted(r *record, line []byte) ([]byte, error) {
	start, first := len(r.data), s.line
	for {
		q := bytes.IndexByte(line, '"')
		if q < 0 {
			r.data = append(r.data, line...)
			if r.comment {
				return nil, nil
			}
			if r.data = append(r.data, '\n'); len(r.data)-start > maxCell {
				return nil, cellTooLong(first)
			}
			var err error
			if line, err = s.nextLine(); errors.Is(err, io.EOF) {
				return nil, unclosed(first)
			} else if err != nil {
				return nil, err
			}
			r.spans++
			continue
		}
		r.data = append(r.data, line[:q]...)
		escaped := q > 0 && line[q-1] == '\\'
		line = line[q+1:]
		rest := line
		if s.delimiter != ' ' {
			rest = s.skip(line)
		}
		ends := len(rest) == 0 || s.boundary(rest[:1]) == 0
		switch {
		case escaped && (s.delimiter == ' ' || s.delimiter == '\t' && !ends): // as R's write.table escapes it
			r.data[len(r.data)-1] = '"'
		case len(line) > 0 && line[0] == '"':
			r.data, line = append(r.data, '"'), line[1:]
		case s.line == first:
			return line, nil
		case !ends:
			return nil, unclosed(first)
		default:
			r.inner += bytes.Count(r.data[start:], []byte{s.delimiter})
			return line, nil
		}
	}
}

func unclosed(line int) error {
	return fmt.Errorf(`a quote opens on line %d and is never closed; remove it, or write a quote inside a cell as ""`, line)
}
