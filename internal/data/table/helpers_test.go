package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"
)

// show writes a table as "x=1|2 g:text=a|b".
func show(t *Table) string {
	var columns []string
	for _, c := range t.Columns {
		var values []string
		for i := range c.Len() {
			values = append(values, c.String(i))
		}
		kind := map[Kind]string{Text: ":text", Bool: ":bool"}[c.Kind]
		columns = append(columns, c.Name+kind+"="+strings.Join(values, "|"))
	}
	return strings.Join(columns, " ")
}

// only chooses columns by name, as a formula does.
func only(names ...string) Chooser {
	return func(header []string) (keep []int, _ error) {
		for _, name := range names {
			j := slices.Index(header, name)
			if j < 0 {
				return nil, fmt.Errorf("no column %q", name)
			}
			keep = append(keep, j)
		}
		return keep, nil
	}
}

// readString reads a file's content, and makes an error of a doubt.
func readString(file string, opt Options, choose Chooser) (*Table, error) {
	opt.Stdin = strings.NewReader(file)
	t, err := Read("-", opt, choose)
	if err != nil {
		return nil, err
	}
	for _, c := range t.Columns {
		if c.Doubt != "" {
			return nil, fmt.Errorf("doubt: %s", c.Doubt)
		}
	}
	return t, nil
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got the error %v, want one with %q", err, part)
		}
	}
}

// wantMessage expects no message if part is empty.
func wantMessage(t *testing.T, what string, messages []string, part string) {
	t.Helper()
	if all := strings.Join(messages, "\n"); !strings.Contains(all, part) || part == "" && all != "" {
		t.Errorf("got the %s %q, want %q", what, all, part)
	}
}

func gzipped(s string) []byte {
	var b bytes.Buffer
	z := gzip.NewWriter(&b)
	_, _ = z.Write([]byte(s)) // a buffer does not fail
	z.Close()
	return b.Bytes()
}

// workbookOf builds an xlsx file from the rows of each sheet, S1, S2 and so on.
func workbookOf(sheets ...string) []byte { return zipped(workbookParts(sheets...)) }

// workbookParts gives style 1 to dates, 2 to times of day and 3 to durations.
func workbookParts(sheets ...string) map[string]string {
	const (
		main  = ` xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"`
		kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
		links = `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">%s</Relationships>`
	)
	parts := map[string]string{
		"_rels/.rels":  fmt.Sprintf(links, `<Relationship Id="r" Type="`+kinds+`/officeDocument" Target="xl/workbook.xml"/>`),
		"xl/looks.xml": "<styleSheet" + main + `><cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="20"/><xf numFmtId="46"/></cellXfs></styleSheet>`,
	}
	var list, targets string
	for k, rows := range sheets {
		list += fmt.Sprintf(`<sheet name="S%d" sheetId="%[1]d" r:id="r%[1]d"/>`, k+1)
		targets += fmt.Sprintf(`<Relationship Id="r%d" Target="S%[1]d.xml"/>`, k+1)
		rows, merges, _ := strings.Cut(rows, "<mergeCell ")
		if merges != "" {
			merges = "<mergeCells><mergeCell " + merges + "</mergeCells>"
		}
		parts[fmt.Sprintf("xl/s%d.xml", k+1)] = "<worksheet" + main + "><sheetData>" + rows + "</sheetData>" + merges + "</worksheet>"
	}
	parts["xl/workbook.xml"] = "<workbook" + main + ` xmlns:r="` + kinds + `"><sheets>` + list + "</sheets></workbook>"
	parts["xl/_rels/workbook.xml.rels"] = fmt.Sprintf(links, targets)
	return parts
}

func zipped(parts map[string]string) []byte {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	for _, name := range slices.Sorted(maps.Keys(parts)) {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: name}) // a buffer does not fail
		fmt.Fprint(w, parts[name])
	}
	z.Close()
	return b.Bytes()
}
