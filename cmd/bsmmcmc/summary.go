package main

import (
	"cmp"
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
	var opt bsmmcmc.SummaryOptions
	cmd := &cobra.Command{
		Use:   "summary RUN | FILE...",
		Short: "Print a run's estimates, or check any sampler's draws",
		Long: `Print the estimates of a run, finished or not, with R-hat and effective sample
sizes. Or do the same for the draws of any sampler: Parquet or CSV tables with
chain and iteration columns, in any row order, or CmdStan's CSV files.

The table shows the columns that fit the terminal. --json and --out give all.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc summary rowers --level 0.95 --exp
  bsmmcmc summary rowers --out estimates.csv
  bsmmcmc summary rowers/draws.parquet --json`,
		Args: arguments(1, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(checkLevel(cmd, opt.Level), a.checkTableOut()); err != nil {
				return err
			}
			if groups && len(args) > 1 {
				return usagef("--groups takes one run folder")
			}
			if groups && opt.Exp {
				return usagef("--exp applies to coefficients, and not to --groups; leave one of them out")
			}
			if groups {
				return a.summarizeGroups(args[0], opt.Level)
			}
			if !slices.ContainsFunc(args, namesFolder) {
				return a.summarizeFiles(args, &read, opt)
			}
			if len(args) > 1 {
				return usagef("give one run folder, or files of draws; to join runs, use \"bsmmcmc merge\"")
			}
			if !study.Holds(args[0]) {
				return a.summarizeRun(args[0], opt)
			}
			if flag := givenFlag(cmd, func(name string) bool { return name == "level" || name == "exp" }); flag != "" {
				return usagef("%s does not apply to a simulation study; leave it out", flag)
			}
			return a.summarizeStudy(args[0])
		},
	}
	cmd.Flags().BoolVar(&groups, "groups", false, "show the effect of each level of each group term, in place of the parameters")
	cmd.Flags().Float64Var(&opt.Level, "level", 0, "probability `P` of each interval (default: 0.9, or a fit's own)")
	cmd.Flags().BoolVar(&opt.Exp, "exp", false, "show exp of each coefficient: an odds ratio, under the logit link")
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

func (a *app) summarizeRun(dir string, opt bsmmcmc.SummaryOptions) error {
	s, err := bsmmcmc.SummarizeFolder(dir)
	if err != nil {
		return err
	}
	if s, err = s.With(opt); err != nil {
		return err
	}
	if err := a.saveTable(s.Table()); err != nil {
		return err
	}
	return a.printRun(s)
}

func (a *app) summarizeGroups(dir string, level float64) error {
	run, err := bsmmcmc.Open(dir)
	if err != nil {
		return err
	}
	effects, err := run.GroupEffects(a.ctx, bsmmcmc.GroupEffectsOptions{Level: level})
	if err != nil {
		return err
	}
	s, t := run.Summary(), effects.Table()
	level = cmp.Or(level, s.Level)
	fields := func() jsonx.Object {
		return jsonx.Object{}.With("level", level).With("group_effects", cli.Objects(t))
	}
	return a.answer(s, t, s.Warnings, fields, func(p *page.Page) {
		var figures [][]float64
		for _, e := range effects.Rows {
			figures = append(figures, []float64{e.Estimate, e.Lower, e.Upper, e.SE})
		}
		header := slices.Delete(t.Names(), 1, 4) // the name holds these three columns
		cells := page.Estimates(figures)
		for i, e := range effects.Rows {
			c := cells[i]
			cells[i] = []string{e.Name, c[0], c[3], c[1], c[2], page.Fixed(e.Rhat, 3), page.Fixed(e.ESSBulk, 0), page.Fixed(e.ESSTail, 0)}[:len(header)]
		}
		p.TableWithin(a.Width(), header, cells, "ess_tail", "ess_bulk")
		p.Line()
		interval := page.Percent(level) + "% interval, from the estimate and its standard error"
		if isPosterior(s) {
			interval = intervalName(s, level)
		}
		p.Paragraph(a.Width(), "Each is on the scale of the link. lower to upper is a "+interval+".")
	})
}

func (a *app) summarizeFiles(paths []string, read *readFlags, opt bsmmcmc.SummaryOptions) error {
	s, err := bsmmcmc.SummarizeFiles(paths, read.file(a, "").Options)
	if err != nil {
		return err
	}
	if s, err = s.With(opt); err != nil {
		return err
	}
	a.Note(s.Notes...)
	if err := a.saveTable(s.Table()); err != nil {
		return err
	}
	return a.printSummary(s, jsonx.Object{}.With("family", nil).With("n", nil).With("files", paths).With("chains", s.Chains).With("draws", s.Draws).With("level", s.Level))
}
