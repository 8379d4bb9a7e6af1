package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/xuri/excelize/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// worksheet is a sheet's stored values. What each one means is asked of excelize cell by cell.
type worksheet struct {
	*workbook
	name   string
	rows   [][]string
	merges []merge
	hidden []int // the numbers of the hidden rows that hold values
}

// merge is a range of merged cells. Its columns count from 0, and its rows from 1.
type merge struct{ left, top, right, bottom int }

func (w *workbook) load(name string) (*worksheet, error) {
	w.Sheet.Clear() // one sheet in memory at a time
	s := &worksheet{workbook: w, name: name}
	rows, err := w.Rows(name)
	if _, absent := errors.AsType[excelize.ErrSheetNotExist](err); absent {
		return nil, errors.New("it is a chart, or is missing from the file")
	} else if err != nil {
		return nil, fmt.Errorf("%s; rename it", text.Clean(err.Error()))
	}
	for cells := 0; rows.Next(); {
		row, err := rows.Columns()
		if err != nil {
			return nil, badWorkbook(err)
		}
		if s.rows, cells = append(s.rows, row), cells+len(row); cells > maxSheetCells {
			return nil, errLargeSheet
		}
		if len(row) > 0 && rows.GetRowOpts().Hidden {
			s.hidden = append(s.hidden, len(s.rows))
		}
	}
	if err := rows.Close(); err != nil {
		return nil, badWorkbook(err)
	}
	// This parses the whole sheet, and so finds the faults that end Rows in silence.
	merged, err := w.GetMergeCells(name, true)
	if err != nil {
		return nil, badWorkbook(err)
	}
	for _, m := range merged {
		left, top, err1 := excelize.CellNameToCoordinates(m.GetStartAxis())
		right, bottom, err2 := excelize.CellNameToCoordinates(m.GetEndAxis())
		if err := errors.Join(err1, err2); err != nil {
			return nil, badWorkbook(err)
		}
		s.merges = append(s.merges, merge{left - 1, top, right - 1, bottom})
	}
	// Otherwise excelize would search the merged ranges for every cell.
	if err := w.UnmergeCell(name, "A1", address(excelize.MaxColumns-1, excelize.TotalRows)); err != nil {
		return nil, badWorkbook(err)
	}
	return s, nil
}

// address gives a reference such as B7; the column counts from 0. One out of range
// is "", which excelize refuses.
func address(column, row int) string {
	name, _ := excelize.CoordinatesToCellName(column+1, row)
	return name
}

// sheetSource is the source for a worksheet.
type sheetSource struct {
	*worksheet
	line   int
	wanted []bool // by column; nil for all. Other cells are given as they are stored.
}

func (s *sheetSource) next(r *record) error {
	if s.line == len(s.rows) {
		return io.EOF
	}
	s.line++
	r.reset(s.line)
	for j, value := range s.rows[s.line-1] {
		if len(value) > maxCell || len(r.data) > maxLine {
			return fmt.Errorf("row %d has a cell longer than the limit of %d MB", r.line, maxCell>>20)
		}
		exact := false
		if s.wanted == nil && value != "" || j < len(s.wanted) && s.wanted[j] {
			var err error
			if value, exact, err = s.spell(address(j, s.line), value); err != nil {
				return badWorkbook(err)
			}
		}
		r.add([]byte(value))
		r.exact = append(r.exact, exact)
	}
	return nil
}

// spell returns a cell as text, and whether that is exactly a stored number.
func (s *worksheet) spell(cell, stored string) (_ string, exact bool, _ error) {
	if again, err := s.GetCellValue(s.name, cell); err != nil || again != stored {
		return "", false, errors.New("its cells are out of order")
	}
	kind, err := s.GetCellType(s.name, cell)
	if kind == excelize.CellTypeBool {
		return strings.ToUpper(strconv.FormatBool(stored == "1" || stored == "true")), false, nil
	}
	v, isNumber := plainNumber(trim([]byte(stored)))
	if err != nil || !isNumber || kind != excelize.CellTypeNumber && kind != excelize.CellTypeUnset {
		return stored, false, err
	}
	style, err := s.GetCellStyle(s.name, cell)
	const lastDay = 2958466 // of the year 9999
	if form := s.form(style); form != plainForm && math.Abs(v) < lastDay {
		return s.date(v, form), false, err
	}
	return FormatNumber(v), true, err
}

// cellForm is what a number's format makes of it.
type cellForm uint8

const (
	plainForm cellForm = iota
	dateForm
	timeForm
)

func (w *workbook) form(style int) cellForm {
	form, known := w.formats[style]
	if known || w.Styles.CellXfs == nil || style < 0 || style >= len(w.Styles.CellXfs.Xf) || w.Styles.CellXfs.Xf[style].NumFmtID == nil {
		return form
	}
	id := *w.Styles.CellXfs.Xf[style].NumFmtID
	switch { // the built-in formats, East Asian and Thai ones included
	case 18 <= id && id <= 21, 45 <= id && id <= 47, id == 32, id == 33:
		form = timeForm
	case 14 <= id && id <= 22, 27 <= id && id <= 36, 50 <= id && id <= 58, 71 <= id && id <= 81:
		form = dateForm
	}
	if custom := w.Styles.NumFmts; custom != nil {
		for _, f := range custom.NumFmt {
			if f.NumFmtID == id {
				form = formOf(f.FormatCode)
			}
		}
	}
	w.formats[style] = form
	return form
}

// formOf looks for a date's or time's letters outside literals and brackets.
func formOf(code string) cellForm {
	code = strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(code), "general", ""), "standard", "")
	letters := ""
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += strings.IndexByte(code[i+1:], '"') + 1
		case '[':
			inside, _, _ := strings.Cut(code[i+1:], "]")
			if i += len(inside) + 1; inside != "" && strings.Trim(inside, "hms") == "" { // [h] counts past 24
				letters += "h"
			}
		default:
			letters += code[i : i+1]
		}
	}
	switch timed := strings.ContainsAny(letters, "hs"); {
	case strings.ContainsAny(letters, "yd"), !timed && strings.Contains(letters, "m"):
		return dateForm
	case timed:
		return timeForm
	}
	return plainForm
}

// date spells out a count of days, to the millisecond.
func (w *workbook) date(days float64, form cellForm) string {
	const longest = 10_000 // days; more than that, shown as a time, is a date after 1927
	ms := int64(math.Round(days * daySeconds * 1000))
	if form == timeForm && math.Abs(days) < longest || !w.from04 && 0 <= days && days < 1 {
		return elapsed(time.Duration(ms) * time.Millisecond)
	}
	start := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case w.from04:
		start = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case 0 < days && days < 60: // before the 29 February that Excel gives to 1900
		start = start.AddDate(0, 0, 1)
	}
	return stamp(time.UnixMilli(start.UnixMilli() + ms))
}
