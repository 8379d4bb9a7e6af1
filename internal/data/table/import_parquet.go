package table

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// importer joins the chosen columns of one Parquet file, or of a folder's files.
type importer struct {
	opt     Options
	choose  Chooser
	header  []string // of the first file
	keep    []int
	columns []*imported
	rows    int
	bytes   float64
}

// imported is a column as the files store it.
type imported struct {
	*Column
	meaning    meaning
	listed     []string // a factor's levels, as its dictionaries list them
	duration   bool
	fromFolder bool
}

// importParquet reads a user's Parquet files, so that they give what the same table would
// give as CSV, but for what their metadata add.
func importParquet(parts []part, opt Options, choose Chooser) (*Table, error) {
	if opt.Sheet != "" {
		return nil, errNoSheets
	}
	im := &importer{opt: opt, choose: choose}
	for _, p := range parts {
		if err := p.use(func(f *parquetFile) error { return im.add(f, p) }); err != nil {
			return nil, err
		}
	}
	if im.rows == 0 {
		return nil, errNoRows
	}
	t := &Table{Rows: count(1, im.rows)}
	if len(parts) > 1 {
		t.notef("joined the folder's %d files; rows are numbered through them in the order of their names", len(parts))
	}
	ty := newTyper(t, opt, 0, 0)
	for k, c := range im.columns {
		column, err := ty.typeImported(c, opt.role(im.keep[k]))
		if err != nil {
			return nil, err
		}
		t.Columns = append(t.Columns, column)
	}
	return t, nil
}

// add appends a file's rows. Its columns are those that it stores, then a named pandas
// index that it only describes, and then those in its folders' names.
func (im *importer) add(f *parquetFile, p part) error {
	meanings, err := f.meanings()
	if err != nil {
		return err
	}
	header := make([]string, len(f.header))
	for j, name := range f.header {
		header[j] = string(trim([]byte(name)))
	}
	index := f.rangeIndex()
	if index != nil && p.path == "" && !slices.Contains(header, index.Name) {
		header = append(header, index.Name)
	}
	for _, key := range p.keys {
		if !slices.Contains(header, key) {
			header = append(header, key)
		}
	}
	keep, err := im.locate(header)
	if err != nil {
		return err
	}
	s, err := f.scan(slices.DeleteFunc(slices.Clone(keep), func(j int) bool { return j >= len(f.header) }), meanings)
	if err != nil {
		return err
	}
	defer s.close()
	// Constant columns pack without bound, so only the absolute limit applies.
	if im.bytes += max(s.bytes, 8*float64(s.total)*float64(len(keep)+1)); im.bytes > maxExpanded {
		return errExpanded
	}
	stored, err := s.next(s.total)
	if err != nil {
		return err
	}
	next := 0
	for k, j := range keep {
		var c imported
		switch name := header[j]; {
		case j < len(f.header):
			cursor := s.cursors[next]
			c = imported{Column: stored.Columns[next], meaning: cursor.meaning, listed: cursor.listed, duration: cursor.duration}
			if next++; cursor.single && !im.opt.Draws {
				widen(c.Num)
			}
		case p.path == "":
			c.Column = index.column(s.total)
		default:
			value := p.values[slices.Index(p.keys, name)]
			c = imported{Column: Texts(name, slices.Repeat([]string{value}, s.total)), meaning: meaning{factor: meanings[name].factor}, fromFolder: true}
		}
		if c.Name = header[j]; k == len(im.columns) {
			im.columns = append(im.columns, &c)
		} else if err := im.columns[k].extend(&c); err != nil {
			return err
		}
	}
	im.rows += s.total
	return nil
}

// locate lets the chooser pick from the first file's header, and finds the same columns in the others.
func (im *importer) locate(header []string) (keep []int, err error) {
	if im.header == nil {
		im.header = header
		if im.keep, err = im.choose(header); err != nil {
			return nil, err
		}
	}
	if slices.Equal(header, im.header) {
		return im.keep, checkChoice(header, im.keep)
	}
	for _, j := range im.keep {
		at := slices.Index(header, im.header[j])
		if at < 0 {
			return nil, fmt.Errorf("it lacks the column %s, which the files before it have; keep one table in a folder", text.Quote(im.header[j]))
		}
		keep = append(keep, at)
	}
	return keep, checkChoice(header, keep)
}

// extend appends the same column from another file. One without values fits any type.
func (c *imported) extend(more *imported) error {
	empty := func(c *Column) bool {
		return len(c.Levels) == 0 && !slices.ContainsFunc(c.Num, func(v float64) bool { return !math.IsNaN(v) })
	}
	blank := func(like *imported, n int) imported {
		out := *like
		if out.Column = (&Column{Name: like.Name, Kind: like.Kind}); like.Kind == Text {
			out.Codes = slices.Repeat([]int32{-1}, n)
		} else {
			out.Num = slices.Repeat([]float64{math.NaN()}, n)
		}
		return out
	}
	switch {
	case typeOf(c) == typeOf(more):
	case empty(more.Column):
		*more = blank(c, more.Len())
	case empty(c.Column):
		*c = blank(more, c.Len())
	default:
		return errors.New("column " + text.Quote(c.Name) + " holds " + typeOf(more) + ", but " + typeOf(c) + " in the files before it; store it alike in all")
	}
	if c.Kind == Integer {
		c.Kind = more.Kind
	}
	c.Num, c.listed = append(c.Num, more.Num...), append(c.listed, more.listed...)
	// Levels may now repeat. They are merged when the column is typed.
	for _, code := range more.Codes {
		if code >= 0 {
			code += int32(len(c.Levels))
		}
		c.Codes = append(c.Codes, code)
	}
	c.Levels = append(c.Levels, more.Levels...)
	return nil
}

func typeOf(c *imported) string {
	switch {
	case c.duration:
		return "durations"
	case c.Kind == Bool:
		return "truth values"
	case c.meaning.factor:
		return "categories"
	case c.Kind == Text:
		return "text"
	}
	return "numbers"
}
