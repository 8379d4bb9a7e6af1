package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(looVerb) }

func looVerb(a *app) *cobra.Command {
	var f questionFlags
	var maxDraws int
	var refit bool
	cmd := &cobra.Command{
		Use:   "loo RUN",
		Short: "Estimate how well a model predicts rows left out",
		Long: `Estimate a posterior run's expected log predictive density (elpd) by
Pareto-smoothed leave-one-out cross-validation and by WAIC, with each row's
weight W integrated out. To rank several runs, use "bsmmcmc compare".`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc loo rowers
  bsmmcmc loo rowers --out pointwise.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("max-draws") && maxDraws < 100 {
				return usagef("--max-draws is %d; give 100 or more", maxDraws)
			}
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			loo, err := run.LOO(a.ctx, bsmmcmc.LOOOptions{MaxDraws: maxDraws, Refit: refit, Threads: f.threads})
			if err != nil {
				return err
			}
			s := run.Summary()
			if all := s.Chains * s.Draws; loo.Draws < all && maxDraws == 0 {
				a.Note(fmt.Sprintf("used %d of the %d draws, as there are many rows; --max-draws %[2]d uses all", loo.Draws, all))
			}
			a.Note(loo.Notes...)
			return a.printLOO(s, loo)
		},
	}
	cmd.Flags().IntVar(&maxDraws, "max-draws", 0, "use at most `N` draws in all, and PSIS for every row (default: all, but fewer on very many rows)")
	cmd.Flags().BoolVar(&refit, "refit", false, "sample again without each row whose Pareto k is too high")
	f.add(a, cmd, "each row's figures")
	return cmd
}

// paretoK shows a k, which is infinite where no tail could be fitted.
func paretoK(k float64) string {
	if k > 1e300 {
		return "Inf"
	}
	return page.Fixed(k, 2)
}

func (a *app) printLOO(s *bsmmcmc.Summary, loo *bsmmcmc.LOO) error {
	t := loo.Table()
	fields := func() jsonx.Object {
		return jsonx.Object{}.With("elpd_loo", loo.ELPD).With("se_elpd_loo", loo.SE).With("p_loo", loo.PLoo).
			With("elpd_waic", loo.ELPDWAIC).With("se_elpd_waic", loo.SEWAIC).With("p_waic", loo.PWAIC).With("draws_used", loo.Draws).
			With("max_pareto_k", loo.MaxParetoK).With("pareto_k_threshold", loo.Threshold).With("high_pareto_k_rows", loo.HighRows).
			With("refitted_rows", loo.RefittedRows).With("approximated_rows", loo.ApproximatedRows)
	}
	return a.answer(s, t, loo.Warnings, fields, func(p *page.Page) {
		p.Table([]string{"method", "elpd", "se", "p"}, [][]string{
			{"PSIS-LOO", page.Fixed(loo.ELPD, 2), page.Fixed(loo.SE, 2), page.Fixed(loo.PLoo, 2)},
			{"WAIC", page.Fixed(loo.ELPDWAIC, 2), page.Fixed(loo.SEWAIC, 2), page.Fixed(loo.PWAIC, 2)},
		})
		p.Line("", "A higher elpd predicts better; p is the effective number of parameters.")
		if loo.RefittedRows != nil {
			p.Linef("Sampled again without %s, for exact figures in place of a high Pareto k.", text.Rows(loo.RefittedRows))
		}
		p.Linef("Pareto k is above its limit of %.2f in %s; the largest is %s, from %d draws.",
			loo.Threshold, text.Plural(len(loo.HighRows), "row"), paretoK(loo.MaxParetoK), loo.Draws)
		var high []int
		for i, point := range loo.Points {
			if point.ParetoK > loo.Threshold {
				high = append(high, i)
			}
		}
		if high != nil {
			const most = 20
			p.Line()
			p.Table(t.Names(), page.Cells(t, high[:min(len(high), most)]))
			if len(high) > most {
				p.Linef("and %d more, which --out writes with every other row", len(high)-most)
			}
		}
	})
}
