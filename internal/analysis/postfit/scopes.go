package postfit

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// scope is the rows that an effect is averaged over: those that have the values of by,
// after they are given those of at.
type scope struct {
	rows   []int // nil for all
	size   int
	by, at map[string]string
}

const (
	// mostByValues is the most values that a numeric covariate can have and still split
	// the rows. Beyond it, nearly every row would be alone.
	mostByValues = 30
	// mostAtValues bounds the combinations of values, each of which is a pass over all rows.
	mostAtValues = 1000
)

// scopes lists the combinations that Options.By and Options.At ask for.
func (f *Fitted) scopes(opt Options) ([]scope, error) {
	cells, err := f.cellsBy(opt.By)
	if err != nil {
		return nil, frontend.BadOptionf("`EffectsOptions.By`: %w", err)
	}
	grid, err := f.gridAt(opt.At)
	if err != nil {
		return nil, frontend.BadOptionf("`EffectsOptions.At`: %w", err)
	}
	var all []scope
	for _, cell := range cells {
		for _, cell.at = range grid {
			all = append(all, cell)
		}
	}
	return all, nil
}

func (f *Fitted) cellsBy(names []string) ([]scope, error) {
	cells := []scope{{size: len(f.Data.Y)}}
	for _, name := range names {
		v, err := f.Data.Find(name)
		if err != nil {
			return nil, err
		}
		continuous := v.Type == design.TypeNumber && !v.Factor() && !f.isGrouping(v.Name)
		if v.Levels = f.Data.Values(v); continuous && len(v.Levels) > mostByValues {
			quartiles := order.Quantiles(slices.Clone(f.Data.Table.Column(v.Name).Num), 0.25, 0.75)
			return nil, fmt.Errorf("%s has %d different values, which is too many to split the rows by; set it to a few, as in `EffectsOptions.At` '%s=%.4g,%.4g'",
				text.Quote(v.Name), len(v.Levels), text.Short(v.Name), quartiles[0], quartiles[1])
		}
		codes := v.Codes(f.Data.Table)
		if i := slices.Index(codes, -1); i >= 0 {
			return nil, fmt.Errorf("%s has no value in row %d; choose another column", text.Quote(v.Name), f.Data.Table.Rows[i])
		}
		var finer []scope
		for _, cell := range cells {
			if cell.rows == nil {
				cell.rows = indexes(0, cell.size)
			}
			rows := map[int][]int{}
			for _, i := range cell.rows {
				rows[codes[i]] = append(rows[codes[i]], i)
			}
			for _, code := range slices.Sorted(maps.Keys(rows)) {
				finer = append(finer, scope{rows: rows[code], size: len(rows[code]), by: with(cell.by, v.Name, v.Levels[code])})
			}
		}
		cells = finer
	}
	return cells, nil
}

func (f *Fitted) isGrouping(name string) bool {
	return slices.ContainsFunc(f.Data.Recipe.Groups, func(g design.Grouping) bool { return slices.Contains(g.By, name) })
}

func with(values map[string]string, name, value string) map[string]string {
	out := map[string]string{name: value}
	maps.Copy(out, values)
	return out
}

// gridAt crosses the values that are given for each column.
func (f *Fitted) gridAt(settings []string) ([]map[string]string, error) {
	var names []string
	values := map[string][]string{}
	for _, setting := range settings {
		name, own, err := f.readSetting(setting)
		if err != nil {
			return nil, err
		}
		if values[name] == nil {
			names = append(names, name)
		}
		values[name] = append(values[name], own...)
	}
	grid := []map[string]string{nil}
	for _, name := range names {
		if len(grid)*len(values[name]) > mostAtValues {
			return nil, fmt.Errorf("the values make more than %d combinations; give fewer", mostAtValues)
		}
		var finer []map[string]string
		for _, point := range grid {
			for _, value := range values[name] {
				finer = append(finer, with(point, name, value))
			}
		}
		grid = finer
	}
	return grid, nil
}

// readSetting reads COLUMN=VALUE or COLUMN=VALUE,VALUE. A name may hold an equals sign, and
// a level a comma.
func (f *Fitted) readSetting(setting string) (name string, values []string, err error) {
	name, typed, found := strings.Cut(setting, "=")
	if !found {
		return "", nil, fmt.Errorf("cannot read %s; write it as COLUMN=VALUE", text.Quote(setting))
	}
	for _, c := range f.Data.Recipe.Columns {
		if rest, ok := strings.CutPrefix(setting, c.Name+"="); ok && len(c.Name) > len(name) {
			name, typed = c.Name, rest
		}
	}
	v, err := f.Data.Find(strings.TrimSpace(name))
	if err != nil {
		return "", nil, err
	}
	if v.In == nil && !f.isGrouping(v.Name) {
		return "", nil, fmt.Errorf("%s is not a covariate of the model, so setting it changes nothing; leave it out", text.Quote(v.Name))
	}
	if value, err := f.Data.Spell(v, typed); err == nil {
		return v.Name, []string{value}, nil
	}
	for part := range strings.SplitSeq(typed, ",") {
		value, err := f.Data.Spell(v, part)
		if err != nil {
			return "", nil, err
		}
		values = append(values, value)
	}
	return v.Name, values, nil
}

// within returns f with a scope's rows for its data.
func (f *Fitted) within(s scope) (_ *Fitted, err error) {
	g := *f
	if s.rows != nil {
		g.Data = f.Data.Take(s.rows)
	}
	if s.at == nil {
		return &g, nil
	}
	names := slices.Sorted(maps.Keys(s.at))
	if g.Data, err = g.Data.With(names, Collect(names, func(name string) string { return s.at[name] })); err != nil {
		return nil, fmt.Errorf("`EffectsOptions.At`: %w", err)
	}
	_, _, err = g.checkLevels(&design.NewData{Matrices: g.Data.Matrices, Table: g.Data.Table})
	return &g, err
}
