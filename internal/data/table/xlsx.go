package table

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// workbook is an open xlsx file.
type workbook struct {
	*excelize.File
	from04  bool             // days count from 1904
	formats map[int]cellForm // by style
}

func readWorkbook(r io.ReaderAt, size int64, opt Options, choose Chooser) (_ *Table, err error) {
	defer func() {
		if cause := recover(); cause != nil { // excelize panics on some malformed files
			err = badWorkbook(cause)
		}
	}()
	file, err := openWorkbook(r, size)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	properties, err := file.GetWorkbookProps()
	if err != nil {
		return nil, badWorkbook(err)
	}
	w := &workbook{File: file, from04: isSet(properties.Date1904), formats: map[int]cellForm{}}
	sheets, err := w.candidates(opt.Sheet)
	if err != nil {
		return nil, err
	}
	var first error
	for k, name := range sheets {
		s, l, err := w.layout(name, choose)
		if err != nil {
			first = cmp.Or(first, fmt.Errorf("sheet %s: %w", text.Quote(name), err))
			continue
		}
		t, err := s.read(l, opt)
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", text.Quote(name), err)
		}
		if len(sheets) > 1 {
			w.reportChoice(t, name, l, sheets[k+1:])
		}
		return t, nil
	}
	if len(sheets) > 1 {
		return nil, fmt.Errorf("%w. No other sheet fits; choose among %s with `ReadOptions.Sheet`", first, text.List(sheets))
	}
	return nil, first
}

func isSet(flag *bool) bool { return flag != nil && *flag }

func badWorkbook(cause any) error {
	return fmt.Errorf("the workbook is damaged (%s); open it in a spreadsheet and save it again", text.Clean(fmt.Sprint(cause)))
}

// reportChoice names the sheet that was read, with a warning if a later one has
// the same columns.
func (w *workbook) reportChoice(t *Table, name string, l *layout, later []string) {
	sameColumns := func(header []string) ([]int, error) {
		for _, j := range l.keep {
			if !slices.ContainsFunc(header, func(name string) bool { return strings.EqualFold(name, l.header[j]) }) {
				return nil, errors.New("other columns")
			}
		}
		return nil, nil
	}
	for _, other := range later {
		if _, _, err := w.layout(other, sameColumns); err == nil {
			t.warn(warn.New(warning.AmbiguousSheet,
				"read the sheet %s, but %s has the same columns; choose one with `ReadOptions.Sheet`", text.Quote(name), text.Quote(other)))
			return
		}
	}
	t.notef("read the sheet %s; `ReadOptions.Sheet` chooses another", text.Quote(name))
}

// candidates returns the sheet that was asked for, or else the visible ones.
func (w *workbook) candidates(want string) ([]string, error) {
	sheets := w.GetSheetList()
	if len(sheets) == 0 {
		return nil, errNotWorkbook
	}
	if want == "" {
		visible := slices.DeleteFunc(slices.Clone(sheets), func(name string) bool {
			shown, err := w.GetSheetVisible(name)
			return err == nil && !shown
		})
		if len(visible) == 0 {
			return sheets, nil
		}
		return visible, nil
	}
	k := slices.IndexFunc(sheets, func(name string) bool { return text.Fold(name) == text.Fold(want) })
	if n, err := strconv.Atoi(want); k < 0 && err == nil && n <= len(sheets) {
		k = n - 1
	}
	if k < 0 {
		return nil, fmt.Errorf("there is no sheet %s; the sheets are %s", text.Quote(want), text.List(sheets))
	}
	return sheets[k : k+1], nil
}

func (w *workbook) layout(name string, choose Chooser) (*worksheet, *layout, error) {
	s, err := w.load(name)
	if err != nil {
		return nil, nil, err
	}
	start := takeSample(&sheetSource{worksheet: s}, 0)
	joinHeaderRows(start.records, s.merges)
	l, err := findLayout([]*sample{start}, choose)
	return s, l, err
}

func (s *worksheet) read(l *layout, opt Options) (*Table, error) {
	header := l.records[l.at].line
	if err := s.checkFormulas(l, header); err != nil {
		return nil, err
	}
	src := &sheetSource{worksheet: s, wanted: make([]bool, len(l.header))}
	for _, j := range l.keep {
		src.wanted[j] = true
	}
	t, err := collect(src, l, opt, nil)
	if err != nil {
		return nil, err
	}
	above, _ := slices.BinarySearch(s.hidden, header+1)
	if hidden := len(s.hidden) - above; hidden > 0 {
		t.warn(warn.Facts{Value: float64(hidden)}.New(warning.HiddenRows,
			"the sheet has %s, hidden or filtered out, that were read with the rest; delete any that should not count", text.Plural(hidden, "row")))
	}
	for _, m := range s.merges {
		if m.top > header && m.bottom > m.top && slices.Contains(l.keep, m.left) {
			t.warn(warn.Name(l.header[m.left]).New(warning.MergedCells,
				"column %s has merged cells, which hold their value in the first row only; unmerge them and fill them down", text.Quote(l.header[m.left])))
			break
		}
	}
	return t, nil
}

// joinHeaderRows completes a header that merged cells spread over several rows. The
// lowest row gets the names that stand alone above it, and a name that it repeats gets its
// group's in front, as in Before_score.
func joinHeaderRows(records []*record, merges []merge) {
	for i := 0; i+1 < min(len(records), headerRows) && !records[i].hasNumber(); i++ {
		upper, lower := records[i], records[i+1]
		above := make([]string, max(len(upper.ends), len(lower.ends)))
		for j := range above {
			above[j] = string(upper.cell(j))
		}
		groups, tiered := make([]string, len(above)), false
		for _, m := range merges {
			if m.top > upper.line || m.bottom < upper.line || m.left >= len(above) {
				continue
			}
			tiered = tiered || m.bottom > upper.line || !lower.hasNumber()
			if m.bottom == upper.line {
				for j := m.left; j <= min(m.right, len(above)-1); j++ {
					groups[j], above[j] = string(upper.cell(m.left)), ""
				}
			}
		}
		if !tiered || !lower.isRow() {
			continue
		}
		repeats := map[string]int{}
		for j := range lower.ends {
			repeats[string(lower.cell(j))]++
		}
		joined := &record{line: lower.line}
		for j := range above {
			name := string(lower.cell(j))
			if name != "" && repeats[name] > 1 && groups[j] != "" {
				name = groups[j] + "_" + name
			}
			joined.add([]byte(cmp.Or(name, above[j])))
		}
		upper.overHeader, records[i+1] = true, joined
	}
}
