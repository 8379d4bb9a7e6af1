package table

import (
	"strings"
	"testing"
)

func TestOtherProgramsFilesGetTheirExportLine(t *testing.T) {
	const rds = "X\n\x00\x00\x00\x03\x00\x04\x04\x01"
	for start, want := range map[string]string{
		"<stata_dta><header><release>118":                 `export delimited using "my data.csv"`,
		"\x72\x02\x01\x00\x02\x00":                        `haven::read_dta("my data.bin")`,
		"$FL2@(#) IBM SPSS STATISTICS":                    `SAVE TRANSLATE /OUTFILE="my data.csv"`,
		strings.Repeat("x", 40) + "ASCII SPSS PORT FILE":  "read_por",
		strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60\n": "proc export",
		"HEADER RECORD*******LIBRARY HEADER RECORD":       "read_xpt",
		rds:                                    `write.csv(readRDS("my data.bin"), "my data.csv", row.names = FALSE)`,
		string(gzipped(rds)):                   "readRDS",
		"A\n3\n263169\n197888\n5\nUTF-8\n":     "readRDS",
		string(gzipped("RDX3\n" + rds)):        `load("my data.bin")`,
		"\xfd7zXZ\x00\x00\x01\x69\x22\xde\x36": "readRDS",
	} {
		_, err := Read("my data.bin", Options{Content: &Content{data: []byte(start)}}, nil)
		wantError(t, err, want)
	}
	if got, err := readString("A\n3\n263169\n2\n", Options{}, nil); err != nil || show(got) != "A=3|263169|2" {
		t.Errorf("a column named A: got %v, %v", got, err)
	}
}
