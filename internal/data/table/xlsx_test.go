package table

import (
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
	want := "share=0.45|0.125| day:text=2024-02-28|2024-02-29|2024-03-01 flag:bool=TRUE|FALSE|TRUE " +
		"twice=0.9|0.25| note:text=Zoë|東京|a & b broken:text=1|#DIV/0!|3"
	if show(got) != want {
		t.Errorf("got  %s\nwant %s", show(got), want)
	}
	wantMessage(t, "doubt", []string{got.Column("day").Doubt}, "dates")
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
	for code, want := range map[string]bool{
		"yyyy\\-mm\\-dd": true, "[$-409]d-mmm": true, "[h]:mm": true,
		"0.00%": false, "General": false, `0.0 "days"`: false, "[Red]0.00E+00": false, `0\ \m`: false,
	} {
		if isDateFormat(code) != want {
			t.Errorf("%s: want %v", code, want)
		}
	}
}
