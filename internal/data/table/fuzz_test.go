package table

import (
	"bytes"
	"io"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

// FuzzRead holds Read to its promises on any bytes: an error fit for a
// terminal, or a sound table that the writers take.
func FuzzRead(f *testing.F) {
	for _, c := range ordinary {
		f.Add([]byte(c.file), uint8(0))
	}
	for _, c := range refused {
		f.Add([]byte(c.file), uint8(1))
	}
	f.Add(gzipped("x,y\n1,0.5\n"), uint8(0))
	f.Add(workbookOf(`<row><c t="inlineStr"><is><t>x</t></is></c></row><row r="3"><c r="A3"><v>1</v></c></row>`), uint8(0))
	for _, name := range []string{"rowers_duckdb.parquet", "types_arrow.parquet", "types_nanoparquet.parquet", "types_libreoffice.xlsx"} {
		data, err := os.ReadFile("testdata/" + name)
		if err != nil {
			f.Fatal(err)
		}
		f.Add(data, uint8(0))
	}
	options := []Options{{}, {KeepEmpty: true}, {Draws: true}, {Decimal: ","}, {Delimiter: " "}, {NA: []string{"-9", "x"}}, {Encoding: "gbk"}}
	f.Fuzz(func(t *testing.T, data []byte, option uint8) {
		opt := options[int(option)%len(options)]
		opt.Stdin = bytes.NewReader(data)
		checkRead(t, opt)
	})
}

// FuzzSheet reaches the worksheet's XML, which a checksum guards from FuzzRead.
func FuzzSheet(f *testing.F) {
	f.Add(`<row r="1"><c r="A1" t="inlineStr"><is><r><t>x_x0041_</t></r></is></c></row>` +
		`<row r="3" hidden="1"><c r="A3" s="0"><f>1</f><v>1.5</v></c><c t="b"><v>1</v></c></row><mergeCell ref="A3:A4"/>`)
	f.Fuzz(func(t *testing.T, rows string) {
		checkRead(t, Options{Stdin: bytes.NewReader(workbookOf(rows))})
	})
}

func checkRead(t *testing.T, opt Options) {
	got, err := Read("-", opt, nil)
	if err != nil {
		checkMessage(t, err.Error())
		return
	}
	for _, message := range slices.Concat(got.Notes, warn.Messages(got.Warnings)) {
		checkMessage(t, message)
	}
	if len(got.Rows) == 0 || !slices.IsSorted(got.Rows) || got.Rows[0] < 1 {
		t.Fatalf("row numbers %v", got.Rows)
	}
	for _, c := range got.Columns {
		checkMessage(t, c.Doubt)
		if c.Len() != len(got.Rows) {
			t.Fatalf("column %q has %d of %d rows", c.Name, c.Len(), len(got.Rows))
		}
		if !opt.Draws && slices.ContainsFunc(c.Num, func(v float64) bool { return math.IsInf(v, 0) }) {
			t.Fatalf("column %q has an infinity", c.Name)
		}
		if !utf8.ValidString(c.Name+"\n"+strings.Join(c.Levels, "\n")) || slices.Contains(c.Levels, "") {
			t.Fatalf("column %q has the levels %q", c.Name, c.Levels)
		}
	}
	if len(got.Columns) > 0 {
		if err := got.WriteCSV(io.Discard); err != nil {
			t.Fatal(err)
		}
	}
}

func checkMessage(t *testing.T, message string) {
	if text.Clean(message) != message {
		t.Fatalf("unclean message %q", message)
	}
}
