package table

import (
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"
)

// The size of a worksheet.
const (
	sheetRows    = 1 << 20
	sheetColumns = 1 << 14
)

// sheetSource is the source for a worksheet.
type sheetSource struct {
	book       *workbook
	xml        *xml.Decoder
	line       int // of the last record given
	open       int // the row whose start tag has been read
	hidden     int
	merges     []merge
	uncomputed map[int]bool // the columns with a formula that has no result
	value      []byte
}

type merge struct{ column, top, bottom int }

func (w *workbook) rows(sheet sheetRef) (*sheetSource, error) {
	d, err := w.open(sheet.part)
	if d == nil && err == nil {
		err = badArchive(errors.New("a sheet is missing"))
	}
	return &sheetSource{book: w, xml: d, uncomputed: map[int]bool{}}, err
}

func attribute(e xml.StartElement, name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// address reads a reference such as B7; the column counts from 0.
func address(ref string) (column, row int) {
	digits := strings.TrimLeft(ref, "ABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for _, letter := range ref[:min(len(ref)-len(digits), 4)] {
		column = 26*column + int(letter-'A') + 1
	}
	row, _ = strconv.Atoi(digits) // 0 stands for none
	return column - 1, row
}

// findRow reads up to the next row's start tag.
func (s *sheetSource) findRow() error {
	for {
		token, err := s.xml.Token()
		if errors.Is(err, io.EOF) {
			return io.EOF
		} else if err != nil {
			return badArchive(err)
		}
		switch e, _ := token.(xml.StartElement); e.Name.Local {
		case "mergeCell":
			from, to, _ := strings.Cut(attribute(e, "ref"), ":")
			var m merge
			m.column, m.top = address(from)
			_, m.bottom = address(to)
			s.merges = append(s.merges, m)
		case "row":
			if _, s.open = address(attribute(e, "r")); s.open == 0 {
				s.open = s.line + 1
			}
			if s.open <= s.line || s.open > sheetRows {
				return badArchive(errors.New("its rows are out of order"))
			}
			if isTrue(attribute(e, "hidden")) {
				s.hidden++
			}
			return nil
		}
	}
}

func (s *sheetSource) next(r *record) error {
	if s.open <= s.line {
		if err := s.findRow(); err != nil {
			return err
		}
	}
	s.line++
	r.reset(s.line)
	if s.line < s.open { // an empty row is not stored
		return nil
	}
	for column := -1; ; {
		token, err := s.xml.Token()
		if err != nil {
			return badArchive(err)
		}
		switch e := token.(type) {
		case xml.EndElement:
			if e.Name.Local == "row" {
				return nil
			}
		case xml.StartElement:
			if e.Name.Local != "c" {
				continue
			}
			if at, _ := address(attribute(e, "r")); at >= 0 {
				column = at
			} else {
				column++
			}
			if column < len(r.ends) || column >= sheetColumns {
				return badArchive(errors.New("its cells are out of order"))
			}
			if err := s.cell(r, e, column); err != nil {
				return err
			}
		}
	}
}

// contents reads a cell's value into s.value.
func (s *sheetSource) contents() (formula bool, err error) {
	s.value = s.value[:0]
	for inValue := false; ; {
		token, err := s.xml.Token()
		if err != nil {
			return false, err
		}
		switch e := token.(type) {
		case xml.StartElement:
			inValue, formula = e.Name.Local == "v", formula || e.Name.Local == "f"
			if e.Name.Local == "is" {
				var inline richText
				if err := s.xml.DecodeElement(&inline, &e); err != nil {
					return false, err
				}
				s.value = append(s.value, inline.String()...)
			}
		case xml.CharData:
			if inValue {
				s.value = append(s.value, e...)
			}
		case xml.EndElement:
			if inValue = false; e.Name.Local == "c" {
				return formula, nil
			}
		}
	}
}

func (s *sheetSource) cell(r *record, e xml.StartElement, column int) error {
	formula, err := s.contents()
	if err != nil {
		return badArchive(err)
	}
	value, kind, exact := s.value, attribute(e, "t"), false
	if len(value) == 0 {
		s.uncomputed[column] = s.uncomputed[column] || formula && kind != "str"
		return nil
	}
	switch kind {
	case "s":
		i, err := strconv.Atoi(string(value))
		if err != nil || i < 0 || i >= len(s.book.strings) {
			return badArchive(errors.New("a cell's text is missing"))
		}
		value = []byte(s.book.strings[i])
	case "b":
		value = []byte(strings.ToUpper(strconv.FormatBool(isTrue(string(value)))))
	case "", "n":
		var v float64
		if v, exact = plainNumber(trim(value)); !exact {
			break
		}
		value = []byte(FormatNumber(v))
		if style, _ := strconv.Atoi(attribute(e, "s")); style >= 0 && style < len(s.book.dates) && s.book.dates[style] && math.Abs(v) < 3e6 {
			value, exact = []byte(s.book.date(v)), false
		}
	}
	if len(value) > maxCell || len(r.data) > maxLine {
		return fmt.Errorf("row %d has a cell longer than the limit of %d MB", r.line, maxCell>>20)
	}
	for len(r.ends) < column {
		r.ends, r.exact = append(r.ends, len(r.data)), append(r.exact, false)
	}
	r.add(value)
	r.exact = append(r.exact, exact)
	return nil
}

// date spells out a count of days.
func (w *workbook) date(days float64) string {
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	if w.from04 {
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	}
	t := time.UnixMilli(start.UnixMilli() + int64(math.Round(days*86400e3))).UTC()
	if 0 <= days && days < 1 {
		return t.Format("15:04:05.999")
	}
	return stamp(t)
}
