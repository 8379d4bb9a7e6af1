// Package drawfile reads chains from the files of any sampler: tables with chain
// and iteration columns in any row order, and CmdStan's CSV files.
package drawfile

import (
	"cmp"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The names of the key columns, in any case, the most trusted first. A "draw" may
// count within a chain or across chains: either puts a chain in order.
var (
	chainNames     = []string{".chain", "chain", "chain__", "chain_id", "chains"}
	iterationNames = []string{".iteration", "iteration", "iter__", "iter", "iterations", ".draw", "draw", "draw__"}
	// These are Stan's, PyMC's and Turing's names for the mark of a divergent transition.
	divergentNames = []string{"divergent__", "diverging", "numerical_error"}
)

// Draws holds chains, which may differ in length.
type Draws struct {
	Names    []string
	Values   [][][]float64 // by name, chain and iteration
	Notes    []string
	Warnings []warning.Warning
}

// source is one file's draws.
type source struct {
	path             string
	values           *table.Table
	chain, iteration *table.Column // either may be nil
	divergent        *table.Column // nil if the sampler has no such thing
	warmup           int           // the rows to skip
}

// place says where a draw is, and where it belongs.
type place struct {
	file, row int
	iteration float64
}

// Read joins the chains in some files.
func Read(paths []string, opt table.Options) (*Draws, error) {
	if err := distinct(paths); err != nil {
		return nil, err
	}
	d, sources := &Draws{}, make([]*source, len(paths))
	for i, path := range paths {
		s, err := d.read(path, opt)
		if err != nil {
			return nil, err
		}
		if i == 0 {
			d.Names = s.values.Names()
		} else if !slices.Equal(slices.Sorted(slices.Values(d.Names)), slices.Sorted(slices.Values(s.values.Names()))) {
			return nil, fmt.Errorf("%s and %s have different columns; summarise each model's files on their own", sources[0].path, s.path)
		}
		sources[i] = s
	}
	d.warnOfDivergences(sources)
	// Files may be pieces of one table, or each have a chain 1 of their own.
	chains, err := gather(sources, false)
	if err != nil {
		if chains, err = gather(sources, true); err != nil {
			return nil, err
		}
		d.Notes = append(d.Notes, "the files repeat chain numbers, so the chains of each file are taken as separate chains")
	}
	for _, name := range d.Names {
		columns := make([][]float64, len(sources))
		for i, s := range sources {
			columns[i] = s.values.Column(name).Num
		}
		values := make([][]float64, len(chains))
		for k, chain := range chains {
			values[k] = make([]float64, len(chain))
			for t, p := range chain {
				values[k][t] = columns[p.file][p.row]
			}
		}
		d.Values = append(d.Values, values)
	}
	return d, nil
}

// warnOfDivergences counts the divergent transitions after warm-up. Even one shows a
// region that Hamiltonian Monte Carlo cannot enter, whatever R-hat says.
func (d *Draws) warnOfDivergences(sources []*source) {
	divergent, all := 0, 0
	for _, s := range sources {
		for i := s.warmup; i < s.values.Len(); i++ {
			if all++; s.divergent != nil && !slices.Contains([]string{"", "0", "FALSE"}, strings.ToUpper(s.divergent.String(i))) {
				divergent++
			}
		}
	}
	if divergent > 0 {
		d.Warnings = append(d.Warnings, warn.Facts{Value: float64(divergent)}.New(warning.Divergences,
			"%d of the %d draws ended in a divergent transition, so the sampler may have missed part of the posterior, whatever R-hat says; "+
				"sample again with a higher target acceptance rate (adapt_delta in Stan), or reparameterise the model", divergent, all))
	}
}

// distinct refuses a file given twice, whose chains would seem to agree perfectly.
func distinct(paths []string) error {
	var seen []os.FileInfo
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			continue // reading it will tell
		}
		if slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			return fmt.Errorf("%s is given twice; give each file once", text.Clean(path))
		}
		seen = append(seen, info)
	}
	return nil
}

func (d *Draws) read(path string, opt table.Options) (*source, error) {
	in, again, err := open(path, &opt)
	if err != nil {
		return nil, err
	}
	defer in.Close()
	s := &source{path: text.Clean(path), values: &table.Table{}}
	comments := readSettings(in)
	if s.warmup, err = comments.warmupRows(); err != nil {
		return nil, fmt.Errorf("%s: %w", s.path, err)
	}
	opt.Draws = true
	t, err := table.Read(again, opt, nil)
	if err != nil {
		return nil, err
	}
	d.Notes, d.Warnings = append(d.Notes, t.Notes...), append(d.Warnings, t.Warnings...)
	s.chain, s.iteration = find(t, chainNames), find(t, iterationNames)
	s.divergent = find(t, divergentNames)
	stan := t.Column("lp__") != nil && (s.chain == nil || comments.fromStan(t))
	if stan { // a parameter may have any of the other names
		s.chain, s.iteration, s.divergent = nil, nil, t.Column("divergent__")
	} else if err := s.checkKeys(t); err != nil {
		return nil, err
	}
	if !stan {
		s.warmup = 0
	} else if s.warmup > 0 {
		d.Notes = append(d.Notes, fmt.Sprintf("%s: left out %s of warm-up", s.path, text.Plural(s.warmup, "draw")))
	}
	for _, c := range t.Columns {
		name := strings.ToLower(c.Name)
		switch {
		case !stan && (c == s.chain || c == s.iteration || name == ".draw" || name == "draw"):
		case c == s.divergent, strings.HasSuffix(name, "__") && name != "lp__":
		case c.Kind == table.Text:
			d.Notes = append(d.Notes, fmt.Sprintf("%s: left out column %s, which holds text", s.path, text.Quote(c.Name)))
		default:
			if stan {
				c.Name = bracketed(c.Name)
			}
			s.values.Columns = append(s.values.Columns, c)
		}
	}
	if s.values.Columns == nil || t.Len() <= s.warmup {
		return nil, fmt.Errorf("%s holds no draws; check that the sampler got past warm-up", s.path)
	}
	return s, nil
}

func find(t *table.Table, names []string) *table.Column {
	for _, name := range names {
		for _, c := range t.Columns {
			if strings.EqualFold(c.Name, name) {
				return c
			}
		}
	}
	return nil
}

func (s *source) checkKeys(t *table.Table) error {
	if s.chain == nil || s.iteration == nil {
		return fmt.Errorf("%s is not a table of draws: it needs a column named chain or .chain and one named iteration, .iteration or draw, and has %s",
			s.path, text.List(t.Names()))
	}
	if s.iteration.Kind == table.Text {
		return fmt.Errorf("%s: column %s must hold numbers", s.path, text.Quote(s.iteration.Name))
	}
	for i := range t.Len() {
		if s.chain.Missing(i) || s.iteration.Missing(i) {
			return fmt.Errorf("%s: row %d has no chain or no iteration; fill it in, or remove the row", s.path, t.Rows[i])
		}
	}
	return nil
}

// gather puts the rows into chains, in order.
func gather(sources []*source, byFile bool) (chains [][]place, _ error) {
	type key struct {
		file  int
		label string
	}
	groups := map[key][]place{}
	var keys []key
	for file, s := range sources {
		for row := s.warmup; row < s.values.Len(); row++ {
			k, p := key{file: file}, place{file, row, float64(row)}
			if s.chain != nil {
				k.label, p.iteration = s.chain.String(row), s.iteration.Num[row]
				if !byFile {
					k.file = -1
				}
			}
			if groups[k] == nil {
				keys = append(keys, k)
			}
			groups[k] = append(groups[k], p)
		}
	}
	// A fixed order of chains makes the sums independent of the order of rows.
	slices.SortFunc(keys, func(a, b key) int {
		return cmp.Or(a.file-b.file, len(a.label)-len(b.label), strings.Compare(a.label, b.label))
	})
	for _, k := range keys {
		chain := groups[k]
		slices.SortFunc(chain, func(a, b place) int { return cmp.Compare(a.iteration, b.iteration) })
		for t := 1; t < len(chain); t++ {
			if p := chain[t]; p.iteration == chain[t-1].iteration {
				return nil, fmt.Errorf("%s has iteration %s of chain %s more than once; give one row for each draw, with a column for each parameter",
					sources[p.file].path, table.FormatNumber(p.iteration), text.Short(k.label))
			}
		}
		chains = append(chains, chain)
	}
	return chains, nil
}
