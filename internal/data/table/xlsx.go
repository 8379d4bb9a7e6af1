package table

import (
	"archive/zip"
	"cmp"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// workbook is an open xlsx file. It is read here, and not with excelize,
// because that package adds milliseconds to the start of every run and its
// streaming reader does not tell a date or text from a number.
type workbook struct {
	archive *zip.Reader
	sheets  []sheetRef
	strings []string
	dates   []bool // by style
	from04  bool   // days count from 1904
}

type sheetRef struct {
	Name  string `xml:"name,attr"`
	ID    string `xml:"id,attr"`
	State string `xml:"state,attr"`
	part  string
}

func readWorkbook(r io.ReaderAt, size int64, opt Options, choose Chooser) (*Table, error) {
	w, err := openWorkbook(r, size)
	if err != nil {
		return nil, err
	}
	sheets, err := w.candidates(opt.Sheet)
	if err != nil {
		return nil, err
	}
	var first error
	for k, sheet := range sheets {
		l, err := w.layout(sheet, choose)
		if err != nil {
			first = cmp.Or(first, fmt.Errorf("sheet %s: %w", text.Quote(sheet.Name), err))
			continue
		}
		t, err := w.read(sheet, l, opt)
		if err != nil {
			return nil, fmt.Errorf("sheet %s: %w", text.Quote(sheet.Name), err)
		}
		if len(sheets) > 1 {
			w.reportChoice(t, sheet, l, sheets[k+1:])
		}
		return t, nil
	}
	if len(sheets) > 1 {
		return nil, fmt.Errorf("%w. No other sheet fits; choose among %s with `ReadOptions.Sheet`", first, text.List(sheetNames(sheets)))
	}
	return nil, first
}

// reportChoice names the sheet that was read, with a warning if a later one has
// the same columns.
func (w *workbook) reportChoice(t *Table, sheet sheetRef, l *layout, later []sheetRef) {
	sameColumns := func(header []string) ([]int, error) {
		for _, j := range l.keep {
			if !slices.ContainsFunc(header, func(name string) bool { return strings.EqualFold(name, l.header[j]) }) {
				return nil, errors.New("other columns")
			}
		}
		return nil, nil
	}
	for _, other := range later {
		if _, err := w.layout(other, sameColumns); err == nil {
			t.warn(warn.New(warning.AmbiguousSheet,
				"read the sheet %s, but %s has the same columns; choose one with `ReadOptions.Sheet`", text.Quote(sheet.Name), text.Quote(other.Name)))
			return
		}
	}
	t.notef("read the sheet %s; `ReadOptions.Sheet` chooses another", text.Quote(sheet.Name))
}

func sheetNames(sheets []sheetRef) []string {
	names := make([]string, len(sheets))
	for k, sheet := range sheets {
		names[k] = sheet.Name
	}
	return names
}

// candidates returns the sheet that was asked for, or else the visible ones.
func (w *workbook) candidates(want string) ([]sheetRef, error) {
	if want == "" {
		visible := slices.DeleteFunc(slices.Clone(w.sheets), func(s sheetRef) bool { return s.State != "" && s.State != "visible" })
		if len(visible) == 0 {
			return w.sheets, nil
		}
		return visible, nil
	}
	k := slices.IndexFunc(w.sheets, func(s sheetRef) bool { return text.Fold(s.Name) == text.Fold(want) })
	if n, err := strconv.Atoi(want); k < 0 && err == nil && n <= len(w.sheets) {
		k = n - 1
	}
	if k < 0 {
		return nil, fmt.Errorf("there is no sheet %s; the sheets are %s", text.Quote(want), text.List(sheetNames(w.sheets)))
	}
	return w.sheets[k : k+1], nil
}

func (w *workbook) layout(sheet sheetRef, choose Chooser) (*layout, error) {
	src, err := w.rows(sheet)
	if err != nil {
		return nil, err
	}
	return findLayout([]*sample{takeSample(src, 0)}, choose)
}

func (w *workbook) read(sheet sheetRef, l *layout, opt Options) (*Table, error) {
	src, err := w.rows(sheet)
	if err != nil {
		return nil, err
	}
	t, err := collect(src, l, opt)
	if err != nil {
		return nil, err
	}
	if slices.ContainsFunc(l.keep, func(j int) bool { return src.uncomputed[j] }) {
		return nil, errors.New("it has formulas whose results are not stored; open the workbook in a spreadsheet and save it")
	}
	if src.hidden > 0 {
		t.warn(warn.Facts{Value: float64(src.hidden)}.New(warning.HiddenRows,
			"the sheet has %s, hidden or filtered out, that were read with the rest; delete any that should not count", text.Plural(src.hidden, "row")))
	}
	header := l.records[l.at].line
	for _, m := range src.merges {
		if m.top > header && m.bottom > m.top && slices.Contains(l.keep, m.column) {
			t.warn(warn.Name(l.header[m.column]).New(warning.MergedCells,
				"column %s has merged cells, which hold their value in the first row only; unmerge them and fill them down", text.Quote(l.header[m.column])))
			break
		}
	}
	return t, nil
}

// open returns a decoder for a part, or nil if there is no such part.
func (w *workbook) open(name string) (*xml.Decoder, error) {
	for _, f := range w.archive.File {
		if !strings.EqualFold(strings.ReplaceAll(f.Name, `\`, "/"), name) {
			continue
		}
		// archive/zip holds a part to the size that it declares.
		if tooExpanded(float64(f.UncompressedSize64), float64(f.CompressedSize64)) {
			return nil, errExpanded
		}
		r, err := f.Open()
		if err != nil {
			return nil, badArchive(err)
		}
		return xml.NewDecoder(r), nil
	}
	return nil, nil
}

// decode leaves into as it is if there is no such part.
func (w *workbook) decode(name string, into any) error {
	d, err := w.open(name)
	if d == nil {
		return err
	}
	if err := d.Decode(into); err != nil {
		return badArchive(err)
	}
	return nil
}

func openWorkbook(r io.ReaderAt, size int64) (*workbook, error) {
	archive, err := zip.NewReader(r, size)
	if err != nil {
		return nil, badArchive(err)
	}
	var book struct {
		Properties struct {
			From04 string `xml:"date1904,attr"`
		} `xml:"workbookPr"`
		Sheets []sheetRef `xml:"sheets>sheet"`
	}
	var links struct {
		All []struct {
			ID     string `xml:"Id,attr"`
			Type   string `xml:"Type,attr"`
			Target string `xml:"Target,attr"`
		} `xml:"Relationship"`
	}
	w := &workbook{archive: archive}
	if err := cmp.Or(w.decode("xl/workbook.xml", &book), w.decode("xl/_rels/workbook.xml.rels", &links)); err != nil {
		return nil, err
	}
	if w.sheets, w.from04 = book.Sheets, isTrue(book.Properties.From04); len(w.sheets) == 0 {
		return nil, errors.New("it is a zip archive but not an xlsx workbook; unpack it, or save the spreadsheet as xlsx or CSV")
	}
	parts := map[string]string{}
	stringsPart, stylesPart := "xl/sharedStrings.xml", "xl/styles.xml"
	for _, link := range links.All {
		part, absolute := strings.CutPrefix(link.Target, "/")
		if !absolute {
			part = path.Join("xl", part)
		}
		switch parts[link.ID] = part; path.Base(link.Type) {
		case "sharedStrings":
			stringsPart = part
		case "styles":
			stylesPart = part
		}
	}
	for k := range w.sheets {
		w.sheets[k].part = parts[w.sheets[k].ID]
	}
	return w, cmp.Or(w.readStrings(stringsPart), w.readStyles(stylesPart))
}

func isTrue(attribute string) bool { return attribute == "1" || attribute == "true" }

// richText is a string as a workbook stores it: whole, or in runs of one font.
type richText struct {
	Whole string   `xml:"t"`
	Runs  []string `xml:"r>t"`
}

// String undoes the _x000D_ escapes that stand for control characters.
func (t richText) String() string {
	s := t.Whole + strings.Join(t.Runs, "")
	var b strings.Builder
	for {
		i := strings.Index(s, "_x")
		if i < 0 || len(s) < i+7 {
			return b.String() + s
		}
		if code, err := strconv.ParseUint(s[i+2:i+6], 16, 16); err == nil && s[i+6] == '_' {
			b.WriteString(s[:i] + string(rune(code)))
			s = s[i+7:]
		} else {
			b.WriteString(s[:i+2])
			s = s[i+2:]
		}
	}
}

func (w *workbook) readStrings(part string) error {
	var shared struct {
		Items []richText `xml:"si"`
	}
	err := w.decode(part, &shared)
	for _, item := range shared.Items {
		w.strings = append(w.strings, item.String())
	}
	return err
}

func (w *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Formats []format `xml:"numFmts>numFmt"`
		Cells   []format `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]bool{}
	for _, f := range styles.Formats {
		custom[f.ID] = isDateFormat(f.Code)
	}
	for _, cell := range styles.Cells {
		id := cell.ID
		date, ok := custom[id]
		// The built-in formats of dates and times, East Asian ones included.
		w.dates = append(w.dates, date || !ok && (14 <= id && id <= 22 || 27 <= id && id <= 36 || 45 <= id && id <= 47 || 50 <= id && id <= 58))
	}
	return err
}

// isDateFormat looks for a date's or time's letters outside literals and brackets.
func isDateFormat(code string) bool {
	code = strings.ReplaceAll(strings.ReplaceAll(strings.ToLower(code), "general", ""), "standard", "")
	for i := 0; i < len(code); i++ {
		switch code[i] {
		case '\\', '_', '*':
			i++
		case '"':
			i += strings.IndexByte(code[i+1:], '"') + 1
		case '[':
			i += strings.IndexByte(code[i+1:], ']') + 1
		case 'y', 'm', 'd', 'h', 's':
			return true
		}
	}
	return false
}
