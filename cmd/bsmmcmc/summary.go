package main

import (
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/study"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(summaryVerb) }

func summaryVerb(a *app) *cobra.Command {
	var read readFlags
	var groups bool
	cmd := &cobra.Command{
		Use:   "summary RUN | FILE...",
		Short: "Print estimates and convergence, of a run or of any sampler's draws",
		Long: `Print the estimates of a run, finished or not, with R-hat and effective sample
sizes. Or do the same for the draws of any sampler: Parquet or CSV tables with
chain and iteration columns, in any row order, or CmdStan's CSV files.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc summary rowers --out estimates.csv
  bsmmcmc summary rowers/draws.parquet --json`,
		Args: arguments(1, -1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := a.checkTableOut(); err != nil {
				return err
			}
			if groups && len(args) > 1 {
				return usagef("--groups takes one run folder")
			}
			if groups {
				return a.summarizeGroups(args[0])
			}
			if !slices.ContainsFunc(args, namesFolder) {
				return a.summarizeFiles(args, &read)
			}
			if len(args) > 1 {
				return usagef("give one run folder, or files of draws; to join runs, use \"bsmmcmc merge\"")
			}
			if study.Holds(args[0]) {
				return a.summarizeStudy(args[0])
			}
			return a.summarizeRun(args[0])
		},
	}
	cmd.Flags().BoolVar(&groups, "groups", false, "show the effect of each level of each group term, in place of the parameters")
	read.add(cmd)
	a.outputFlags(cmd, "also write the table to a .csv or .parquet `FILE`")
	return cmd
}

// namesFolder takes a missing name without an extension for a folder's.
func namesFolder(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return path != "-" && filepath.Ext(path) == ""
	}
	return info.IsDir() || info.Name() == "run.json"
}

func (a *app) summarizeRun(dir string) error {
	s, err := bsmmcmc.SummarizeFolder(dir)
	if err != nil {
		return err
	}
	if err := a.saveTable(s.Table()); err != nil {
		return err
	}
	return a.printRun(s)
}

func (a *app) summarizeGroups(dir string) error {
	run, err := bsmmcmc.Open(dir)
	if err != nil {
		return err
	}
	effects, err := run.GroupEffects(a.ctx, bsmmcmc.GroupEffectsOptions{})
	if err != nil {
		return err
	}
	s, t := run.Summary(), effects.Table()
	fields := func() jsonx.Object {
		return jsonx.Object{}.With("level", s.Level).With("group_effects", cli.Objects(t))
	}
	return a.answer(s, t, s.Warnings, fields, func(p *page.Page) {
		cells := intervalCells(t, t.Len(), "lower", "upper", "estimate")
		for i, e := range effects.Rows { // the name holds the next three columns
			if cells[i] = slices.Delete(cells[i], 1, 4); isPosterior(s) && !math.IsNaN(e.Rhat) {
				copy(cells[i][5:], []string{page.Fixed(e.Rhat, 3), page.Fixed(e.ESSBulk, 0), page.Fixed(e.ESSTail, 0)})
			}
		}
		p.Table(slices.Delete(t.Names(), 1, 4), cells)
		p.Line()
		p.Linef("Each is on the scale of the link. lower to upper is a %s.", intervalName(s, s.Level))
	})
}

func (a *app) summarizeFiles(paths []string, read *readFlags) error {
	s, err := bsmmcmc.SummarizeFiles(paths, read.file(a, "").Options)
	if err != nil {
		return err
	}
	a.Note(s.Notes...)
	if err := a.saveTable(s.Table()); err != nil {
		return err
	}
	return a.printSummary(s, jsonx.Object{}.With("family", nil).With("n", nil).With("files", paths).With("chains", s.Chains).With("draws", s.Draws))
}
