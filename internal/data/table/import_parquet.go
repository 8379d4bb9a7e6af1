package table

import (
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// importParquet reads a user's Parquet file, so that it gives what the same
// table would give as CSV.
func importParquet(r io.ReaderAt, size int64, opt Options, choose Chooser) (*Table, error) {
	var keep []int
	s, err := openParquet(r, size, func(header []string) (_ []int, err error) {
		for j, name := range header {
			header[j] = string(trim([]byte(name)))
		}
		if keep, err = choose(header); err != nil {
			return nil, err
		}
		return keep, checkChoice(header, keep)
	})
	if err != nil {
		return nil, err
	}
	defer s.close()
	if s.total == 0 {
		return nil, errNoRows
	}
	// Constant columns pack without bound, so only the absolute limit applies.
	if max(s.bytes, 8*float64(s.total)*float64(len(keep)+1)) > maxExpanded {
		return nil, errExpanded
	}
	t, err := s.next(s.total)
	if err != nil {
		return nil, err
	}
	ty := newTyper(t, opt, 0, 0)
	for k, c := range t.Columns {
		if c.Kind == Text {
			t.Columns[k], err = ty.retype(c, opt.Verbatim != nil && opt.Verbatim(keep[k]))
		} else if c.Kind != Bool {
			if s.cursors[k].single && !opt.Draws {
				widen(c.Num)
			}
			err = ty.finish(c)
		}
		if err != nil {
			return nil, err
		}
	}
	return t, nil
}

// widen replaces each float32 by the shortest decimal that gives it: 0.1, and
// not 0.10000000149.
func widen(values []float64) {
	var digits []byte
	for i, v := range values {
		digits = strconv.AppendFloat(digits[:0], v, 'g', -1, 32)
		values[i], _ = strconv.ParseFloat(string(digits), 64) // it was just formatted
	}
}

// retype reads a column of strings as it would be read from CSV, except that a
// few whole numbers stay labels: that is how R and pandas store a factor.
func (ty *typer) retype(c *Column, verbatim bool) (*Column, error) {
	var raw cells
	for i := range c.Codes {
		raw.add(trim([]byte(c.String(i))), false)
	}
	out, err := ty.column(c.Name, &raw, verbatim)
	if err != nil || out.Kind != Number || ty.opt.Draws || len(c.Levels) > 50 || 2*len(c.Levels) > c.Len() ||
		slices.ContainsFunc(out.Num, func(v float64) bool { return v != math.Trunc(v) && !math.IsNaN(v) }) {
		return out, err
	}
	ty.table.notef("column %s is stored as text, so its numbers are read as categories; store it as numbers if it is a quantity", text.Quote(c.Name))
	return ty.texts(c.Name, &raw), nil
}
