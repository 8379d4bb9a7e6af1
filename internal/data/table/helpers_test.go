package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"fmt"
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
func workbookOf(sheets ...string) []byte {
	var b bytes.Buffer
	z := zip.NewWriter(&b)
	add := func(name, content string) {
		w, _ := z.CreateHeader(&zip.FileHeader{Name: name}) // a buffer does not fail
		fmt.Fprint(w, content)
	}
	var list, links string
	for k, rows := range sheets {
		list += fmt.Sprintf(`<sheet name="S%d" r:id="r%[1]d"/>`, k+1)
		links += fmt.Sprintf(`<Relationship Id="r%d" Target="s%[1]d.xml"/>`, k+1)
		add(fmt.Sprintf("xl/s%d.xml", k+1), "<worksheet><sheetData>"+rows+"</sheetData></worksheet>")
	}
	add("xl/workbook.xml", `<workbook xmlns:r="r"><sheets>`+list+"</sheets></workbook>")
	add("xl/_rels/workbook.xml.rels", "<Relationships>"+links+"</Relationships>")
	z.Close()
	return b.Bytes()
}
