package table

import (
	"bytes"
	"compress/bzip2"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Read reads a user's file, a folder of Parquet files, or standard input if path is
// "-". The content decides the format, never the name.
// The table has the columns that choose
// picks, in that order; a nil choose picks all that have a name.
func Read(path string, opt Options, choose Chooser) (*Table, error) {
	if err := opt.Validate(); err != nil {
		return nil, err
	}
	if choose == nil {
		choose = named
	}
	var t *Table
	if parts, err := folderParts(path, opt); parts != nil || err != nil {
		if err == nil {
			t, err = importParquet(parts, opt, choose)
		}
		return t, inFile(path, err)
	}
	err := withInput(path, opt, func(r io.Reader) (err error) {
		t, err = readAny(r, path, opt, choose, false)
		return err
	})
	return t, err
}

// Content is a copy in memory of a file, or of a folder's files.
type Content struct {
	data  []byte
	parts []part
}

// ReadContent returns what Read would read, for Options.Content.
func ReadContent(path string, opt Options) (c *Content, err error) {
	c = &Content{}
	if c.parts, err = folderParts(path, opt); err != nil {
		return nil, inFile(path, err)
	}
	for k, p := range c.parts {
		data, err := os.ReadFile(p.path)
		if err != nil {
			return nil, inFile(p.path, err)
		}
		c.parts[k].content = io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
	}
	if c.parts != nil {
		return c, nil
	}
	return c, withInput(path, opt, func(r io.Reader) error {
		c.data, err = io.ReadAll(r)
		return err
	})
}

// withInput opens the input for read, and puts its name in front of an error.
func withInput(path string, opt Options, read func(io.Reader) error) error {
	r := opt.Stdin
	switch {
	case opt.Content != nil:
		r = bytes.NewReader(opt.Content.data)
	case path != "-":
		f, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("cannot open %s: %w", text.Clean(path), withoutPath(err))
		}
		defer f.Close()
		r = f
	case r == nil:
		r = os.Stdin
	}
	return inFile(path, read(r))
}

func inFile(path string, err error) error {
	switch {
	case err == nil:
		return nil
	case path == "-":
		path = "standard input"
	}
	return fmt.Errorf("%s: %w", text.Clean(path), withoutPath(err))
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

var errNoSheets = errors.New("it is not an xlsx workbook, so leave out `ReadOptions.Sheet`")

func readAny(source io.Reader, path string, opt Options, choose Chooser, expanded bool) (*Table, error) {
	magic, r, err := peek(source, magicSize)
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
		return readAny(&expansion{r: z, packed: &counted.n}, path, opt, choose, true)
	case starts("BZh") && len(magic) > 4 && bytes.HasPrefix(magic[4:], []byte("1AY&SY")) && !expanded:
		counted := &counter{r: r}
		return readAny(&expansion{r: bzip2.NewReader(counted), packed: &counted.n}, path, opt, choose, true)
	case opt.Sheet != "" && !isWorkbook:
		return nil, errNoSheets
	case isWorkbook || isParquet:
		at, size, err := randomAccess(source, r)
		if err != nil {
			return nil, err
		}
		if isWorkbook {
			return readWorkbook(at, size, opt, choose)
		}
		return importParquet([]part{{content: io.NewSectionReader(at, 0, size)}}, opt, choose)
	}
	if err := refuseForeign(magic, path); err != nil {
		return nil, err
	}
	if again := rereadable(source, opt); again != nil {
		if t, err := readDelimited(r, again.Size(), opt, choose); !errors.Is(err, errNotPlain) {
			return t, err
		}
		r = again
	}
	return readDelimited(r, 0, opt, choose)
}

// rereadable returns a second reader of the source from its start, or nil if there can be none.
func rereadable(source io.Reader, opt Options) *io.SectionReader {
	switch s := source.(type) {
	case *bytes.Reader:
		if opt.Content != nil {
			return io.NewSectionReader(s, 0, s.Size())
		}
	case *os.File: // standard input need not have begun at its start
		if info, err := s.Stat(); err == nil && info.Mode().IsRegular() && s != os.Stdin && source != opt.Stdin {
			return io.NewSectionReader(s, 0, info.Size())
		}
	}
	return nil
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
