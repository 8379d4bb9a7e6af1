package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

// questionFlags are those that loo, outliers, predict and effects share.
type questionFlags struct {
	pace paceFlags
	opt  postfit.Options
}

// add takes what a row of --out stands for.
func (f *questionFlags) add(a *app, cmd *cobra.Command, rows string) {
	f.pace.add(cmd)
	a.outputFlags(cmd, "write "+rows+" to a .csv or .parquet `FILE`")
}

func (f *questionFlags) addLevel(cmd *cobra.Command) {
	cmd.Flags().Float64Var(&f.opt.Level, "level", 0.9, "probability `P` of each interval")
}

// question is a saved run, ready to be asked about.
type question struct {
	*postfit.Fitted
	run *runs.Run
	opt postfit.Options
}

// open checks the flags, and reads a run.
func (f *questionFlags) open(a *app, cmd *cobra.Command, dir string) (*question, error) {
	if err := f.pace.check(); err != nil {
		return nil, err
	}
	if cmd.Flags().Changed("level") && f.opt.Level == 0 {
		return nil, usagef("--level is 0; it must lie strictly between 0 and 1, such as 0.9")
	}
	if err := f.opt.Check(); err != nil {
		return nil, usage(err)
	}
	if err := a.checkTableOut(); err != nil {
		return nil, err
	}
	r, err := runs.Open(dir)
	if err != nil {
		return nil, err
	}
	q := &question{run: r, opt: f.opt}
	q.opt.Threads = f.pace.Threads
	q.Fitted, err = postfit.FromRun(r)
	return q, err
}

// withBar returns opt with a progress bar, which the caller must close.
func (a *app) withBar(name string, opt postfit.Options) (postfit.Options, *cli.Progress) {
	bar := a.Progress(name)
	opt.Progress = func(done, total int) { bar.Set(0, done, total, "") }
	return opt, bar
}

// answer saves t, and prints the result and then its warnings with the run's.
// JSON gets the model's keys, the warnings, and then those that fields makes.
func (a *app) answer(q *question, t *table.Table, warnings []string, fields func() jsonx.Object, page func(*cli.Page)) error {
	if err := a.saveTable(t); err != nil {
		return err
	}
	warnings = slices.Concat(postfit.FitWarnings(q.run.Record), warnings)
	var result jsonx.Object
	if a.JSON {
		result = slices.Concat(modelJSON(q.run.Record).With("run", q.run.Folder.Dir).With("warnings", warnings), fields())
	}
	err := a.Print(result, func(p *cli.Page) {
		p.Facts(q.run.Describe()...)
		p.Line()
		page(p)
	})
	a.Warn(warnings...)
	return err
}

// firstRows returns at most n rows of a table.
func firstRows(t *table.Table, n int) *table.Table {
	rows := make([]int, min(n, t.Len()))
	for i := range rows {
		rows[i] = i
	}
	return t.Take(rows)
}

// intervalName says what kind of interval a mean or an effect has.
func (q *question) intervalName() string {
	if q.Posterior() {
		return postfit.Percent(q.opt.Level) + "% credible interval"
	}
	return postfit.Percent(q.opt.Level) + "% confidence interval (delta method)"
}
