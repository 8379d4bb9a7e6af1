package table

import (
	"maps"
	"strconv"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

// sheet writes rows such as "x y", "1 'text _" as XML; _ is an empty cell.
func sheet(rows ...string) string {
	var b strings.Builder
	for _, row := range rows {
		b.WriteString("<row>")
		for cell := range strings.FieldsSeq(row) {
			if _, err := strconv.ParseFloat(cell, 64); err == nil {
				b.WriteString("<c><v>" + cell + "</v></c>")
			} else {
				b.WriteString(`<c t="inlineStr"><is><t>` + strings.Trim(cell, "'_") + "</t></is></c>")
			}
		}
		b.WriteString("</row>")
	}
	return b.String()
}

func TestLibreOfficeTypes(t *testing.T) {
	got, err := Read("testdata/types_libreoffice.xlsx", Options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	want := "share=0.45|0.125| day=19781|19782|19783 flag:bool=TRUE|FALSE|TRUE " +
		"twice=0.9|0.25| note:text=Zoë|東京|a & b broken:text=1|#DIV/0!|3"
	if show(got) != want {
		t.Errorf("got  %s\nwant %s", show(got), want)
	}
	wantMessage(t, "notes", got.Notes, "days since 1970-01-01")
	wantMessage(t, "doubt", []string{got.Column("broken").Doubt}, `"#DIV/0!" in row 2`)
}

func TestWorkbooks(t *testing.T) {
	data, other := sheet("x y", "1 0.5"), sheet("x y", "2 0.25")
	for name, c := range map[string]struct {
		sheets                    []string
		pick, want, note, warning string
	}{
		"notes first":  {sheets: []string{sheet("About"), data}, want: "x=1 y=0.5", note: `"S2"`},
		"two fit":      {sheets: []string{data, other}, want: "x=1 y=0.5", warning: "`ReadOptions.Sheet`"},
		"by name":      {sheets: []string{data, other}, pick: "s2", want: "x=2 y=0.25"},
		"by number":    {sheets: []string{data, other}, pick: "2", want: "x=2 y=0.25"},
		"offset":       {sheets: []string{sheet("", "_ x y", "_ 1", "_ _ 0.5 remark")}, want: "x=1| y=|0.5"},
		"text numbers": {sheets: []string{sheet("x y", "1.234 '0,5", "'2,5 '0,25")}, want: "x=1.234|2.5 y=0.5|0.25"},
		"hidden":       {sheets: []string{data + `<row hidden="1"><c><v>2</v></c></row>`}, want: "x=1|2 y=0.5|", warning: "hidden"},
		"merged":       {sheets: []string{sheet("x y", "1 0.5", "_ 0.25") + `<mergeCell ref="A2:A3"/>`}, want: "x=1| y=0.5|0.25", warning: "merged"},
	} {
		t.Run(name, func(t *testing.T) {
			got, err := readString(string(workbookOf(c.sheets...)), Options{Sheet: c.pick}, only("x", "y"))
			if err != nil || show(got) != c.want {
				t.Fatalf("got %v, %v; want %s", got, err, c.want)
			}
			wantMessage(t, "notes", got.Notes, c.note)
			wantMessage(t, "warnings", warn.Messages(got.Warnings), c.warning)
		})
	}
	_, err := readString(string(workbookOf(data)), Options{Sheet: "2"}, nil)
	wantError(t, err, `no sheet "2"`, `"S1"`)
	_, err = readString(string(workbookOf(data+"<row><c><f>A2*2</f></c><c><v>1</v></c></row>")), Options{}, nil)
	wantError(t, err, "results are not stored")
	_, err = readString(string(workbookOf(data)[:200]), Options{}, nil)
	wantError(t, err, "cut short")
}

func TestDateFormats(t *testing.T) {
	for code, want := range map[string]cellForm{
		"yyyy\\-mm\\-dd": dateForm, "[$-409]d-mmm": dateForm, "mmm": dateForm, "[h]:mm": timeForm, "[mm]": timeForm, "h:mm AM/PM": timeForm,
		"0.00%": plainForm, "General": plainForm, `0.0 "days"`: plainForm, "[Red]0.00E+00": plainForm, `0\ \m`: plainForm,
	} {
		if formOf(code) != want {
			t.Errorf("%s: want %v", code, want)
		}
	}
}

func TestWorkbookDates(t *testing.T) {
	row := func(date, clock, duration string) string {
		return `<row><c s="1"><v>` + date + `</v></c><c s="2"><v>` + clock + `</v></c><c s="3"><v>` + duration + "</v></c></row>"
	}
	parts := workbookParts(sheet("day clock wait") + row("45335.75", "0.25", "1.5") + row("59", "0", "0.125"))
	for properties, want := range map[string]string{
		"":                           "day=19766.75|-25509 clock=0.25|0 wait=1.5|0.125",
		`<workbookPr date1904="1"/>`: "day=21228.75|-24048 clock=0.25|0 wait=1.5|0.125",
	} {
		parts := maps.Clone(parts)
		parts["xl/workbook.xml"] = strings.Replace(parts["xl/workbook.xml"], "<sheets>", properties+"<sheets>", 1)
		if got, err := readString(string(zipped(parts)), Options{}, nil); err != nil || show(got) != want {
			t.Errorf("%s: got %v, %v; want %s", properties, got, err, want)
		}
	}
}

func TestWorkbookPackaging(t *testing.T) {
	parts := workbookParts(`<row><c t="s"><v>0</v></c></row>` + sheet("0.12345678901234568"))
	parts["xl/words.xml"] = `<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si><t>東京</t></si></sst>`
	renamed, utf16 := map[string]string{}, map[string]string{}
	for name, content := range parts {
		renamed[strings.Replace(name, "workbook.", "Book.", 1)] = strings.Replace(content, "workbook.xml", "book.xml", 1)
		utf16[name] = wide("\ufeff"+`<?xml version="1.0" encoding="UTF-16"?>`+content, littleEndian)
	}
	for _, parts := range []map[string]string{parts, renamed, utf16} {
		if got, err := readString(string(zipped(parts)), Options{}, nil); err != nil || show(got) != "東京=0.12345678901234568" {
			t.Errorf("got %v, %v", got, err)
		}
	}
	for _, rows := range []string{`<row r="2"><c r="B2"><v>2</v></c><c r="A2"><v>1</v></c></row>`, "<row><c><v>1</v></c></row><row><c><v>2</c></row>"} {
		_, err := readString(string(workbookOf(sheet("x y")+rows)), Options{}, nil)
		wantError(t, err, "damaged")
	}
}

func TestMergedHeaders(t *testing.T) {
	const merges = `<mergeCell ref="A2:A3"/><mergeCell ref="B2:C2"/><mergeCell ref="D2:E2"/><mergeCell ref="A1:E1"/>`
	got, err := readString(string(workbookOf(sheet("Title", "y Before _ After _ id", "_ x score n score", "1 2 3 4 5 6")+merges)), Options{}, nil)
	if want := "y=1 x=2 Before_score=3 n=4 After_score=5 id=6"; err != nil || show(got) != want {
		t.Errorf("got %v, %v; want %s", got, err, want)
	}
}

func TestFormulasWithoutResults(t *testing.T) {
	read := func(formulas, calculation string) (*Table, error) {
		parts := workbookParts(sheet("x", "1") + formulas)
		parts["xl/workbook.xml"] = strings.Replace(parts["xl/workbook.xml"], "</sheets>", "</sheets>"+calculation, 1)
		return readString(string(zipped(parts)), Options{}, nil)
	}
	const later, zero = `<calcPr fullCalcOnLoad="1"/>`, "<row><c><f>A2-1</f><v>0</v></c></row>"
	for _, c := range [][2]string{
		{"<row><c><f>A2*2</f><v>0</v></c></row>", ""}, {`<row><c t="str"><f>A2*2</f></c></row>`, ""}, {zero, later},
	} {
		_, err := read(c[0], c[1])
		wantError(t, err, `"x"`, "not stored, in A3", "save it")
	}
	for _, c := range [][3]string{{zero, "", "x=1|0"}, {zero + "<row><c><f>A2*2</f><v>2</v></c></row>", later, "x=1|0|2"}} {
		if got, err := read(c[0], c[1]); err != nil || show(got) != c[2] {
			t.Errorf("got %v, %v; want %s", got, err, c[2])
		}
	}
}
