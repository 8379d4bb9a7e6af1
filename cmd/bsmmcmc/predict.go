package main

import (
	"fmt"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(predictVerb) }

func predictVerb(a *app) *cobra.Command {
	var f questionFlags
	var read readFlags
	var quantiles []float64
	cmd := &cobra.Command{
		Use:   "predict RUN [DATA]",
		Short: "Predict new rows, or the fitted ones",
		Long: `Give each row's mean with its interval, and the interval in which a new response
should fall, on the response's own scale. DATA needs the covariates only, and may
be - for standard input. Without DATA the fitted rows are predicted.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc predict rowers
  bsmmcmc predict rowers rowers.csv --quantiles 0.25,0.75 --out predicted.csv`,
		Args: arguments(1, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			var rows bsmmcmc.Data
			if len(args) == 2 {
				rows = read.file(a, args[1])
			}
			predicted, err := run.Predict(a.ctx, rows, bsmmcmc.PredictOptions{Level: f.level, Quantiles: quantiles, Groups: f.groups, Threads: f.threads})
			if err != nil {
				return err
			}
			return a.printPredictions(run.Summary(), predicted, f.level)
		},
	}
	f.addLevel(cmd)
	f.addGroups(cmd)
	cmd.Flags().Float64SliceVar(&quantiles, "quantiles", nil, "add the predictive quantiles at a `LIST` of probabilities, such as 0.25,0.5")
	cmd.Flags().Lookup("quantiles").DefValue = "" // rather than []
	read.add(cmd)
	f.add(a, cmd, "the predictions")
	return cmd
}

func (a *app) printPredictions(s *bsmmcmc.Summary, predicted *bsmmcmc.Predictions, level float64) error {
	a.Note(predicted.Notes...)
	t := predicted.Table()
	fields := func() jsonx.Object { return jsonx.Object{}.With("level", level).With("rows", cli.Objects(t)) }
	return a.answer(s, t, predicted.Warnings, fields, func(p *page.Page) {
		shown := t.Len()
		if a.out != "" {
			shown = min(shown, 10)
		}
		cells := intervalCells(t, shown, "mean_lower", "mean_upper", "mean")
		header, first := t.Names(), slices.Index(t.Names(), "mean")
		for _, line := range append(cells, header) { // the covariates are read first
			last := len(line) - len(predicted.Covariates)
			copy(line[first:], slices.Concat(line[last:], line[first:last]))
		}
		p.Table(header, cells)
		if rest := t.Len() - shown; rest > 0 {
			p.Linef("and %d more in %s", rest, a.out)
		}
		p.Line()
		p.Linef("mean_lower to mean_upper is a %s for the mean.", intervalName(s, level))
		how := "taking the estimates as exact"
		if isPosterior(s) {
			how = "with the uncertainty of every parameter"
		}
		p.Paragraph(a.Width(), fmt.Sprintf("lower to upper is a %s%% interval for a new response, %s.", page.Percent(level), how))
		if predicted.ProbZero != nil {
			lo, hi := bounds(s.Model)
			p.Paragraph(a.Width(), fmt.Sprintf("prob_zero and prob_one are the chances of exactly %v and %v; the other figures include them.", lo, hi))
		}
	})
}
