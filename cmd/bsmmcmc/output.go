package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// outputFlags adds --json, --quiet and --strict and, unless outHelp is empty,
// --out and --force. Their values go to the app.
func (a *app) outputFlags(cmd *cobra.Command, outHelp string) {
	flags := cmd.Flags()
	if outHelp != "" {
		flags.StringVarP(&a.out, "out", "o", "", outHelp)
		flags.BoolVar(&a.force, "force", false, "replace what --out names")
	}
	flags.BoolVar(&a.JSON, "json", false, "print the result as one JSON object")
	flags.BoolVarP(&a.Quiet, "quiet", "q", false, "show no progress and no notes")
	flags.BoolVar(&a.strict, "strict", false, "exit with code 3 if there is a warning")
}

// checkTableOut returns, before the work, the error that saveTable would give.
func (a *app) checkTableOut() error {
	if a.out == "" {
		return nil
	}
	if _, err := cli.TableFormat(a.out); err != nil {
		return usage(err)
	}
	return cli.CheckFile(a.out, a.force)
}

// saveTable writes t as CSV or Parquet, if --out was given.
func (a *app) saveTable(t cli.Table) error {
	if a.out == "" {
		return nil
	}
	if err := cli.WriteTable(a.out, a.force, t); err != nil {
		return err
	}
	a.Note("wrote " + text.Plural(t.Len(), "row") + " to " + a.out)
	return nil
}

// folder returns the run folder that --out and --force name.
func (a *app) folder() bsmmcmc.Folder { return bsmmcmc.Folder{Dir: a.out, Replace: a.force} }

// modelJSON returns the keys that open the JSON of any one model's results. n
// is the sum of the weights, where there are any.
func modelJSON(s *bsmmcmc.Summary) jsonx.Object {
	return jsonx.Object{}.With("family", s.Model.Family).With("link", s.Link).With("formula", s.Model.Formula).
		With("n", s.N).With("rows_used", s.Rows).With("rows_dropped", s.Dropped)
}

// printRun prints the estimates of a posterior or a fit, and then its warnings.
func (a *app) printRun(s *bsmmcmc.Summary) error {
	var dir any
	if s.Dir != "" {
		dir = s.Dir
	}
	result := modelJSON(s).With("run", dir)
	if s.Method == "" {
		result = result.With("finished", s.Finished).With("chains", s.Chains).With("draws", s.Draws).With("seed", s.Seed).With("prior_only", s.PriorOnly).
			With("level", s.Level)
	} else {
		result = result.With("method", s.Method).With("converged", s.Converged).With("npar", len(s.Parameters)).
			With("loglik", s.LogLik).With("aic", s.AIC).With("bic", s.BIC).With("level", s.Level)
		if s.Nodes > 0 {
			result = result.With("nodes", s.Nodes)
		}
	}
	return a.printSummary(s, result)
}

// printSummary takes the keys that open the JSON.
func (a *app) printSummary(s *bsmmcmc.Summary, result jsonx.Object) error {
	result = cli.WithWarnings(cli.WithNotes(result, s.Notes), s.Warnings).With("parameters", cli.Objects(s.Table()))
	err := a.Print(result, func(p *page.Page) { p.Line(strings.Split(strings.TrimSuffix(s.Text(a.Width()), "\n"), "\n")...) })
	a.Warn(s.Warnings...)
	return err
}

// printRunWith is printRun for other intervals, or for ratios.
func (a *app) printRunWith(s *bsmmcmc.Summary, opt bsmmcmc.SummaryOptions) error {
	s, err := s.With(opt)
	if err != nil {
		return err
	}
	return a.printRun(s)
}

// printMade is printRun for what a call of the library returns.
func (a *app) printMade(run *bsmmcmc.Run, err error) error {
	if err != nil {
		return err
	}
	return a.printRun(run.Summary())
}
