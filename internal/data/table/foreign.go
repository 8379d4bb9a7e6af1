package table

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// magicSize is how much of a file tells its format. An SPSS portable file is the last to do so.
const magicSize = 64

// foreign lists how files start that are tables but cannot be read.
var foreign = [...]struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"},
	{"ARROW1", "a Feather file; write it as Parquet or CSV"},
	{"PARE\x15", "an encrypted Parquet file; write it without encryption"},
	{"SQLite format", "a database; export a table as CSV"},
	{"%PDF", "a PDF document; save the table as CSV"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip"},
	{"\x1f\x8b", "compressed twice; decompress it"},
}

// refuseForeign returns an error if a file's first bytes are those of another program's
// format. For a statistics package, it has the line that exports the data.
func refuseForeign(magic []byte, path string) error {
	starts := func(prefixes ...string) bool {
		for _, prefix := range prefixes {
			if bytes.HasPrefix(magic, []byte(prefix)) {
				return true
			}
		}
		return false
	}
	if path == "-" {
		path = "FILE"
	}
	path = filepath.ToSlash(text.Clean(path))
	target := strings.TrimSuffix(path, filepath.Ext(path)) + ".csv"
	if strings.EqualFold(target, path) {
		target = strings.TrimSuffix(target, ".csv") + "_exported.csv"
	}
	in, out := strconv.Quote(path), strconv.Quote(target)
	inR := func(read string) string { return fmt.Sprintf("write.csv("+read+", %s, row.names = FALSE)", in, out) }
	const saved = "get(load(%s)[1])"
	switch {
	// Before version 13: the format's number, the byte order, a 1 and a 0.
	case starts("<stata_dta>") || len(magic) > 3 && 102 <= magic[0] && magic[0] <= 115 && magic[1] <= 2 && magic[2] == 1 && magic[3] == 0:
		return fmt.Errorf("it is a Stata file; open it in Stata and run: export delimited using %s. Or in R: %s", out, inR("haven::as_factor(haven::read_dta(%s))"))
	case starts("$FL2", "$FL3"):
		return fmt.Errorf("it is an SPSS file; open it in SPSS and run: SAVE TRANSLATE /OUTFILE=%s /TYPE=CSV /FIELDNAMES /CELLS=LABELS. Or in R: %s",
			out, inR("haven::as_factor(haven::read_sav(%s))"))
	case bytes.Contains(magic, []byte("SPSS PORT FILE")):
		return errors.New("it is an SPSS portable file; export it in R with: " + inR("haven::as_factor(haven::read_por(%s))"))
	case starts(strings.Repeat("\x00", 12) + "\xc2\xea\x81\x60"):
		return fmt.Errorf("it is a SAS file; in SAS run: proc export data=%s outfile=%s dbms=csv; run; Or in R: %s", in, out, inR("haven::read_sas(%s)"))
	case starts("HEADER RECORD*******LIB"):
		return errors.New("it is a SAS transport file; export it in R with: " + inR("haven::read_xpt(%s)"))
	case starts("**COMPRESSED** **COMPRESSED**"):
		return fmt.Errorf("it is a SAS transport file; in SAS run: proc cimport infile=%s data=d; run; proc export data=d outfile=%s dbms=csv; run;", in, out)
	case starts("RDX2\n", "RDX3\n", "RDA2\nA", "RDA3\nA", "RDA2\r\nA", "RDA3\r\nA", "RDB2\n", "RDB3\n"):
		return errors.New("it is an R data file; export its first object in R with: " + inR(saved))
	case starts("X\n\x00\x00", "B\n\x02\x00", "B\n\x03\x00") || starts("A\n", "A\r\n") && isTextRDS(magic):
		return errors.New("it is an R data file; export it in R with: " + inR("readRDS(%s)"))
	case starts("\xfd7zXZ"):
		return fmt.Errorf("it is compressed with xz; decompress it, or use gzip. If it is an R data file, export it in R with: %s. For an .rda file: %s", inR("readRDS(%s)"), inR(saved))
	}
	for _, format := range foreign {
		if starts(format.magic) {
			return errors.New("it is " + format.advice)
		}
	}
	return nil
}

// isTextRDS tells R's text format from a column named A, by the versions of R that open it.
func isTextRDS(magic []byte) bool {
	return regexp.MustCompile(`^A\s+(2\s+\d{6}\s+131840|3\s+\d{6}\s+197888)\s`).Match(magic)
}
