package main

import (
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(drawsVerb) }

func drawsVerb(a *app) *cobra.Command {
	var f questionFlags
	var read readFlags
	var opt bsmmcmc.DrawsOptions
	cmd := &cobra.Command{
		Use:   "draws RUN [DATA]",
		Short: "Write each row's log-likelihood or prediction in every draw",
		Long: `Write a Parquet file with one value for each row in each draw, for tools such as
R's loo and bayesplot, or ArviZ. Without DATA the rows are the fitted ones.

  log_lik  the log-likelihood, with the row's weight W integrated out
  epred    the mean response, on the response's own scale
  linpred  the linear predictor of the mean
  y_rep    a new response`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc draws rowers --of log_lik --out log_lik.parquet
  bsmmcmc draws rowers rowers.csv --of y_rep --max-draws 200 --out y_rep.parquet`,
		Args: arguments(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case !slices.Contains([]string{".parquet", ".pq"}, strings.ToLower(filepath.Ext(a.out))):
				return usagef("draws writes a Parquet file; name it, as in --out draws.parquet")
			case cmd.Flags().Changed("max-draws") && opt.MaxDraws == 0:
				return usagef("--max-draws is 0; give 1 or more")
			}
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			var rows bsmmcmc.Data
			if len(args) == 2 {
				rows = read.file(a, args[1])
			}
			opt.Groups, opt.Threads, opt.ZeroSeed = f.groups, f.threads, cmd.Flags().Changed("seed")
			draws, err := run.RowDraws(a.ctx, rows, opt)
			if err != nil {
				return err
			}
			return a.writeDraws(run.Summary(), draws, opt.Of)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opt.Of, "of", "", "`WHAT` to write: log_lik, epred, linpred or y_rep")
	flags.IntVar(&opt.MaxDraws, "max-draws", 0, "use at most `N` draws in all (default: all)")
	flags.Uint64Var(&opt.Seed, "seed", 0, "seed `N` of the random numbers (default: random, and shown)")
	f.addGroups(cmd)
	read.add(cmd)
	f.paceFlags.add(cmd)
	a.outputFlags(cmd, "the Parquet `FILE` to write")
	return cmd
}

func (a *app) writeDraws(s *bsmmcmc.Summary, draws *bsmmcmc.RowDraws, of string) error {
	const huge = 200e6 // bytes, which take some seconds to write
	a.Note(draws.Notes...)
	if draws.Bytes >= huge {
		a.Note(fmt.Sprintf("the file will take about %.1f GB; --max-draws makes it smaller", float64(draws.Bytes)/1e9))
	}
	if err := cli.WriteFile(a.out, a.force, func(w io.Writer) error { return draws.WriteParquet(a.ctx, w) }); err != nil {
		return err
	}
	result := cli.WithWarnings(cli.WithNotes(modelJSON(s).With("run", s.Dir), draws.Notes), draws.Warnings).
		With("of", of).With("file", a.out).With("rows", len(draws.Rows)).With("draws", draws.Draws).With("seed", draws.Seed)
	err := a.Print(result, func(p *page.Page) {
		p.Linef("Wrote %s of %s in %s to %s, with --seed %d.", of, text.Plural(len(draws.Rows), "row"), text.Plural(draws.Draws, "draw"), a.out, draws.Seed)
	})
	a.Warn(draws.Warnings...)
	return err
}
