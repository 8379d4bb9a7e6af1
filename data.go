package bsmmcmc

import (
	"errors"
	"io"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
)

// Data is the rows to fit or to predict: a *Table, or a File.
type Data interface {
	// fitted builds a model's data, and names the file that they came from.
	fitted(design.Request) (d *design.Data, file string, err error)
	// predicted builds the designs of new rows.
	predicted(*design.Recipe) (*design.NewData, error)
}

// ReadOptions override what is guessed about a file. The format itself (CSV or
// other delimited text, gzip, Parquet or xlsx) is always told from the content.
type ReadOptions struct {
	// Delimiter is one character, or "tab" or "space".
	Delimiter string
	// Decimal is the decimal mark, "." or ",".
	Decimal string
	// Encoding names the text's encoding, such as "windows-1251".
	Encoding string
	// Sheet is a worksheet's name, or its number from 1.
	Sheet string
	// Dates is "dmy" or "mdy": the order of day and month in a date such as 01/02/2024.
	Dates string
	// NA lists the spellings of a missing value.
	NA []string
	// Stdin is read for the path "-". The default is standard input.
	Stdin io.Reader
}

// source is a file, with how to read it.
type source struct {
	path string
	opt  table.Options
}

func (o ReadOptions) source(path string) (*source, error) {
	opt := table.Options{Delimiter: o.Delimiter, Decimal: o.Decimal, Encoding: o.Encoding, Sheet: o.Sheet, Dates: o.Dates, NA: slices.Clone(o.NA), Stdin: o.Stdin}
	return &source{path, opt}, frontend.BadOption(opt.Validate())
}

func (s *source) fitted(req design.Request) (*design.Data, string, error) {
	d, err := design.Load(s.path, s.opt, req)
	return d, s.path, err
}

// File is data that stay on disk until they are used. Only the columns that a model
// needs are then read, so it suits a large file better than ReadFile does.
type File struct {
	Path    string
	Options ReadOptions
}

func (f File) fitted(req design.Request) (*design.Data, string, error) {
	s, err := f.Options.source(f.Path)
	if err != nil {
		return nil, "", err
	}
	return s.fitted(req)
}

func (f File) predicted(recipe *design.Recipe) (*design.NewData, error) {
	s, err := f.Options.source(f.Path)
	if err != nil {
		return nil, err
	}
	return recipe.LoadNew(s.path, s.opt)
}

// ReadFile reads a table into memory. A model sees it exactly as the command line
// would see the file, and reports the same notes and warnings about it.
//
// A column that cannot be read, such as a list in a Parquet file, is left out. It
// is an error only for a model that uses it.
func ReadFile(path string, opt ReadOptions) (*Table, error) {
	s, err := opt.source(path)
	if err != nil {
		return nil, err
	}
	// The header, the worksheet and a last row of totals are all judged by the
	// columns that are wanted, so each model reads the bytes again.
	if s.opt.Content, err = table.ReadContent(path, s.opt); err != nil {
		return nil, err
	}
	t, err := table.ReadReadable(path, s.opt)
	if err != nil {
		return nil, err
	}
	return &Table{t, s}, nil
}

var errNoData = errors.New("there are no data; get a table from ReadFile or NewTable")

func (t *Table) fitted(req design.Request) (*design.Data, string, error) {
	switch {
	case t == nil || t.t == nil:
		return nil, "", errNoData
	case t.from != nil:
		return t.from.fitted(req)
	}
	d, err := design.Build(t.t, req)
	return d, "", err
}

func (t *Table) predicted(recipe *design.Recipe) (*design.NewData, error) {
	switch {
	case t == nil || t.t == nil:
		return nil, errNoData
	case t.from != nil:
		return recipe.LoadNew(t.from.path, t.from.opt)
	}
	return recipe.Apply(t.t)
}
