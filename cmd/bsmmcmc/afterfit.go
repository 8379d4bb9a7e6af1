package main

import (
	"cmp"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// questionFlags are those that loo, outliers, predict and effects share.
type questionFlags struct {
	paceFlags
	level  float64
	groups string
}

// add takes what a row of --out stands for.
func (f *questionFlags) add(a *app, cmd *cobra.Command, rows string) {
	f.paceFlags.add(cmd)
	a.outputFlags(cmd, "write "+rows+" to a .csv or .parquet `FILE`")
}

func (f *questionFlags) addLevel(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.level, "level", 0.9, "probability `P` of each interval")
}

func (f *questionFlags) addGroups(cmd *cobra.Command) {
	cmd.Flags().StringVar(&f.groups, "groups", "", "`WHICH` group effects a row gets: fitted (its level's; the default), zero or new")
}

// open checks the flags, and reads a run.
func (f *questionFlags) open(a *app, cmd *cobra.Command, dir string) (*bsmmcmc.Run, error) {
	if cmd.Flags().Changed("level") && f.level == 0 {
		return nil, usagef("--level is 0; it must lie strictly between 0 and 1, such as 0.9")
	}
	if err := cmp.Or(f.check(), a.checkTableOut()); err != nil {
		return nil, err
	}
	return bsmmcmc.Open(dir)
}

// answer saves t, and prints the result and then its warnings. JSON gets the
// model's keys, the warnings, and then those that fields makes.
func (a *app) answer(s *bsmmcmc.Summary, t cli.Table, warnings []warning.Warning, fields func() jsonx.Object, write func(*page.Page)) error {
	if err := a.saveTable(t); err != nil {
		return err
	}
	var result jsonx.Object
	if a.JSON {
		result = slices.Concat(cli.WithWarnings(modelJSON(s).With("run", s.Dir), warnings), fields())
	}
	err := a.Print(result, func(p *page.Page) {
		p.FactsWithin(a.Width(), s.Describe()...)
		p.Line()
		write(p)
	})
	a.Warn(warnings...)
	return err
}

func isPosterior(s *bsmmcmc.Summary) bool { return s.Chains > 0 }

// intervalName says what kind of interval a mean or an effect has.
func intervalName(s *bsmmcmc.Summary, level float64) string {
	if isPosterior(s) {
		return page.Percent(level) + "% credible interval"
	}
	return page.Percent(level) + "% confidence interval (delta method)"
}

// bounds returns the ends of the response's own scale.
func bounds(m bsmmcmc.Model) (lo, hi float64) {
	if m.Range == nil {
		return 0, 1
	}
	return m.Range[0], m.Range[1]
}

// intervalCells returns the first rows of a table, with the digits that tell an
// estimate from the ends of its interval.
func intervalCells(t page.Source, rows int, lower, upper, estimate string) [][]string {
	cells, names := page.Cells(t, page.First(rows)), t.Names()
	for i := range cells {
		from, bounded := t.Value(i, slices.Index(names, lower)).(float64)
		to, _ := t.Value(i, slices.Index(names, upper)).(float64)
		for _, name := range []string{lower, upper, estimate} {
			j := slices.Index(names, name)
			if value, exists := t.Value(i, j).(float64); exists && bounded {
				cells[i][j] = page.Within(value, to-from)
			}
		}
	}
	return cells
}
