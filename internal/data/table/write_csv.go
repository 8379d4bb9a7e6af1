package table

import (
	"encoding/csv"
	"io"
	"strings"
	"unicode"
	"unicode/utf8"
)

// WriteCSV writes the table as UTF-8 with commas; a missing value is an empty
// cell. Text that a spreadsheet would run as a formula gets an apostrophe in
// front.
func (t *Table) WriteCSV(w io.Writer) error {
	if err := t.Check(); err != nil {
		return err
	}
	out := csv.NewWriter(w)
	record := make([]string, len(t.Columns))
	for j, c := range t.Columns {
		record[j] = inert(c.Name)
	}
	if err := out.Write(record); err != nil {
		return err
	}
	for i := range t.Len() {
		for j, c := range t.Columns {
			record[j] = c.String(i)
			if c.Kind == Text {
				record[j] = inert(record[j])
			}
		}
		if len(record) == 1 && record[0] == "" {
			record[0] = "NA" // readers skip an empty line
		}
		if err := out.Write(record); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// inert guards the start of a cell, and whatever follows a semicolon or tab:
// a spreadsheet set to split on those starts a new cell there.
func inert(s string) string {
	var b strings.Builder
	for s != "" {
		end := strings.IndexAny(s, ";\t\r\n") + 1
		if end == 0 {
			end = len(s)
		}
		first, _ := utf8.DecodeRuneInString(strings.TrimLeftFunc(s[:end], func(r rune) bool {
			return r == '"' || unicode.IsSpace(r) || !unicode.IsGraphic(r)
		}))
		_, number := plainNumber([]byte(s))
		if !number && strings.ContainsRune("=+-@＝＋－＠", first) || b.Len() == 0 && (s[0] == '\t' || s[0] == '\r') {
			b.WriteByte('\'')
		}
		b.WriteString(s[:end])
		s = s[end:]
	}
	return b.String()
}
