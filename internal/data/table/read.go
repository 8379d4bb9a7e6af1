package table

import (
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Read reads a user's file, or standard input if path is "-". The content
// decides the format, never the name. The table has the columns that choose
// picks, in that order; a nil choose picks all that have a name.
func Read(path string, opt Options, choose Chooser) (*Table, error) {
	if err := opt.Validate(); err != nil {
		return nil, err
	}
	if choose == nil {
		choose = named
	}
	var t *Table
	err := withInput(path, opt, func(r io.Reader) (err error) {
		t, err = readAny(r, opt, choose, false)
		return err
	})
	return t, err
}

// ReadContent returns the bytes that Read would read, for Options.Content.
func ReadContent(path string, opt Options) (content []byte, err error) {
	err = withInput(path, opt, func(r io.Reader) error {
		content, err = io.ReadAll(r)
		return err
	})
	return content, err
}

// withInput opens the input for read, and puts its name in front of an error.
func withInput(path string, opt Options, read func(io.Reader) error) error {
	name, r := text.Clean(path), opt.Stdin
	if path == "-" {
		name = "standard input"
	}
	switch {
	case opt.Content != nil:
		r = bytes.NewReader(opt.Content)
	case path != "-":
		f, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("cannot open %s: %w", name, withoutPath(err))
		}
		defer f.Close()
		r = f
	case r == nil:
		r = os.Stdin
	}
	if err := read(r); err != nil {
		return fmt.Errorf("%s: %w", name, withoutPath(err))
	}
	return nil
}

func withoutPath(err error) error {
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		return pathErr.Err
	}
	return err
}

func named(header []string) (keep []int, _ error) {
	for j, name := range header {
		if name != "" {
			keep = append(keep, j)
		}
	}
	return keep, nil
}

// foreign lists how files start that are tables but cannot be read.
var foreign = [...]struct{ magic, advice string }{
	{"\xd0\xcf\x11\xe0", "an old .xls workbook, or one with a password; save it as .xlsx or CSV"},
	{"$FL2", "an SPSS file; export it as CSV"},
	{"$FL3", "an SPSS file; export it as CSV"},
	{"<stata_dta>", "a Stata file; export it as CSV"},
	{"X\n\x00\x00", "an R data file; write it with write.csv()"},
	{"RDX2\n", "an R data file; write it with write.csv()"},
	{"RDX3\n", "an R data file; write it with write.csv()"},
	{"ARROW1", "a Feather file; write it as Parquet or CSV"},
	{"SQLite format", "a database; export a table as CSV"},
	{"%PDF", "a PDF document; save the table as CSV"},
	{"BZh91AY", "compressed with bzip2; decompress it, or use gzip"},
	{"\xfd7zXZ", "compressed with xz; decompress it, or use gzip"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd; decompress it, or use gzip"},
	{"\x1f\x8b", "compressed twice; decompress it"},
}

func readAny(source io.Reader, opt Options, choose Chooser, expanded bool) (*Table, error) {
	magic, r, err := peek(source, 16)
	if err != nil {
		return nil, err
	}
	starts := func(s string) bool { return bytes.HasPrefix(magic, []byte(s)) }
	isWorkbook := starts("PK\x03\x04")
	// A header can start with PAR1 too; a Parquet file goes on with a control byte.
	isParquet := starts("PAR1") && (len(magic) == 4 || magic[4] < ' ' && magic[4] != '\t' && magic[4] != '\n' && magic[4] != '\r')
	switch {
	case starts("\x1f\x8b") && !expanded:
		counted := &counter{r: r}
		z, err := gzip.NewReader(counted)
		if err != nil {
			return nil, badArchive(err)
		}
		return readAny(&expansion{r: z, packed: &counted.n}, opt, choose, true)
	case opt.Sheet != "" && !isWorkbook:
		return nil, errors.New("it is not an xlsx workbook, so leave out `ReadOptions.Sheet`")
	case isWorkbook || isParquet:
		at, size, err := randomAccess(source, r)
		if err != nil {
			return nil, err
		}
		if isWorkbook {
			return readWorkbook(at, size, opt, choose)
		}
		return importParquet(at, size, opt, choose)
	}
	for _, format := range foreign {
		if starts(format.magic) {
			return nil, errors.New("it is " + format.advice)
		}
	}
	return readDelimited(r, opt, choose)
}

// randomAccess uses a regular file where it lies, and reads anything else into memory.
func randomAccess(source, stream io.Reader) (io.ReaderAt, int64, error) {
	if f, ok := source.(*os.File); ok {
		if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
			return f, info.Size(), nil
		}
	}
	data, err := io.ReadAll(stream)
	return bytes.NewReader(data), int64(len(data)), err
}

type counter struct {
	r io.Reader
	n int64
}

func (c *counter) Read(p []byte) (int, error) {
	n, err := c.r.Read(p)
	c.n += int64(n)
	return n, err
}

// expansion holds decompressed data to the limits.
type expansion struct {
	r      io.Reader
	packed *int64
	n      int64
}

func (e *expansion) Read(p []byte) (int, error) {
	n, err := e.r.Read(p)
	if e.n += int64(n); tooExpanded(float64(e.n), float64(*e.packed)) {
		return 0, errExpanded
	}
	if err != nil && !errors.Is(err, io.EOF) {
		err = badArchive(err)
	}
	return n, err
}

func tooExpanded(size, packed float64) bool {
	return size > maxExpanded || size > freeExpanded && size > maxRatio*packed
}

var errExpanded = errors.New("it decompresses past the limit of 2 GB, or of 200 times its size; if it is real data, give it as uncompressed CSV")

// badArchive does not wrap its cause, which could pass for the end of the data.
func badArchive(cause error) error {
	return errors.New("the compressed data is damaged or cut short (" + text.Clean(cause.Error()) + "); copy or save the file again")
}
