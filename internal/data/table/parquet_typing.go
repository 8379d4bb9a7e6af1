package table

import (
	"math"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

func (ty *typer) typeImported(c *imported, use role) (*Column, error) {
	switch {
	case c.Kind == Bool:
		return c.Column, nil
	case c.meaning.factor && !ty.opt.Draws:
		return ty.factor(c), nil
	case c.fromFolder:
		return ty.column(c.Name, cellsOf(c.Column), use)
	case c.Kind == Text:
		return ty.retype(c.Column, use)
	case c.duration:
		ty.table.notef("column %s holds durations, which were read as days", text.Quote(c.Name))
	}
	return c.Column, ty.finish(c.Column, use)
}

// factor keeps a declared factor's levels, whatever they look like. Only an empty level,
// or one that the user lists, is missing. Arrow writes a dictionary in the order of the
// levels only if they are text.
func (ty *typer) factor(c *imported) *Column {
	out := &Column{Name: c.Name, Kind: Text, Codes: make([]int32, c.Len())}
	index := map[string]int32{}
	for i := range out.Codes {
		level := c.String(i)
		if out.Codes[i] = -1; level != "" && (len(ty.opt.NA) == 0 || !ty.na[level]) {
			out.Codes[i] = out.intern(index, level)
		}
	}
	order := slices.Concat(c.meaning.levels, c.listed)
	if out.declare(order); len(order) == 0 {
		ty.table.notef("column %s is stored as categories, but their order is not, so they were sorted", text.Quote(c.Name))
	}
	return out
}

func cellsOf(c *Column) *cells {
	raw := &cells{}
	for i := range c.Codes {
		raw.add(trim([]byte(c.String(i))), false)
	}
	return raw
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
// few whole numbers stay labels: they are more likely codes than quantities.
func (ty *typer) retype(c *Column, use role) (*Column, error) {
	raw := cellsOf(c)
	out, err := ty.column(c.Name, raw, use)
	levels := slices.Compact(slices.Sorted(slices.Values(c.Levels)))
	if err != nil || out.Kind != Number || ty.opt.Draws || len(levels) > 50 || 2*len(levels) > c.Len() || !slices.ContainsFunc(levels, isNumber) ||
		slices.ContainsFunc(out.Num, func(v float64) bool { return v != math.Trunc(v) && !math.IsNaN(v) }) {
		return out, err
	}
	ty.table.notef("column %s is stored as text, so its numbers are read as categories; store it as numbers if it is a quantity", text.Quote(c.Name))
	return ty.texts(c.Name, raw), nil
}

// declare makes a Factor of a Text column. Levels that order lacks come last, sorted.
func (c *Column) declare(order []string) {
	old, sorted := c.Levels, slices.Clone(c.Levels)
	SortLevels(sorted)
	index, present := map[string]int32{}, make(map[string]bool, len(old))
	for _, level := range old {
		present[level] = true
	}
	c.Levels, c.Factor = nil, true
	for _, level := range slices.Concat(order, sorted) {
		if present[level] {
			c.intern(index, level)
		}
	}
	for i, code := range c.Codes {
		if code >= 0 {
			c.Codes[i] = index[old[code]]
		}
	}
}
