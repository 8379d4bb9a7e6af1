package main

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

func init() { register(predictVerb) }

func predictVerb(a *app) *cobra.Command {
	var f questionFlags
	var read readFlags
	cmd := &cobra.Command{
		Use:   "predict RUN [DATA]",
		Short: "Predict new rows, or the fitted ones",
		Long: `Give each row's mean with its interval, and the interval in which a new response
should fall, on the response's own scale. DATA needs the covariates only, and may
be - for standard input. Without DATA the fitted rows are predicted.`,
		Example: `  bsmmcmc predict rowers new.csv
  bsmmcmc predict rowers new.csv --level 0.95 --quantiles 0.25,0.5,0.75 --out predicted.csv`,
		Args: arguments(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			how, err := read.options(a)
			if err != nil {
				return err
			}
			q, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			rows := &design.NewData{Matrices: q.Data.Matrices, Table: q.Data.Table}
			if len(args) == 2 {
				if rows, err = q.Data.Recipe.LoadNew(args[1], how); err != nil {
					return err
				}
			}
			a.Note(rows.Notes...)
			return a.predict(q, rows)
		},
	}
	f.addLevel(cmd)
	cmd.Flags().Float64SliceVar(&f.opt.Quantiles, "quantiles", nil, "add the predictive quantiles at a `LIST` of probabilities, such as 0.25,0.5")
	cmd.Flags().Lookup("quantiles").DefValue = "" // rather than []
	read.add(cmd)
	f.add(a, cmd, "the predictions")
	return cmd
}

func (a *app) predict(q *question, rows *design.NewData) error {
	opt, bar := a.withBar("rows", q.opt)
	predicted, err := q.PredictNew(a.ctx, rows, opt)
	bar.Close()
	if err != nil {
		return err
	}
	t := predicted.Table(opt.Quantiles)
	fields := func() jsonx.Object { return jsonx.Object{}.With("level", opt.Level).With("rows", cli.Objects(t)) }
	return a.answer(q, t, predicted.Warnings, fields, func(p *cli.Page) {
		shown := t
		if a.out != "" {
			shown = firstRows(t, 10)
		}
		p.Table(shown.Names(), intervalCells(shown, "mean_lower", "mean_upper", "mean"))
		if rest := t.Len() - shown.Len(); rest > 0 {
			p.Linef("and %d more in %s", rest, a.out)
		}
		p.Line()
		p.Linef("mean_lower to mean_upper is a %s for the mean.", q.intervalName())
		how := "taking the estimates as exact"
		if q.Posterior() {
			how = "with the uncertainty of every parameter"
		}
		p.Linef("lower to upper is a %s%% interval for a new response, %s.", postfit.Percent(opt.Level), how)
		if predicted.AtLower != nil {
			lo, hi := q.Data.Recipe.Bounds()
			p.Linef("prob_zero and prob_one are the chances of exactly %v and %v; the other figures include them.", lo, hi)
		}
	})
}

// intervalCells is cli.Cells, with the digits that tell an estimate from the ends
// of its interval.
func intervalCells(t *table.Table, lower, upper, estimate string) [][]string {
	cells := cli.Cells(t)
	from, to := t.Column(lower), t.Column(upper)
	for _, name := range []string{lower, upper, estimate} {
		j := slices.Index(t.Names(), name)
		for i, value := range t.Columns[j].Num {
			if !from.Missing(i) {
				cells[i][j] = cli.Within(value, to.Num[i]-from.Num[i])
			}
		}
	}
	return cells
}
