package main

import (
	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

func init() { register(looVerb) }

func looVerb(a *app) *cobra.Command {
	var f questionFlags
	var most int
	cmd := &cobra.Command{
		Use:   "loo RUN",
		Short: "Estimate how well a model predicts rows left out",
		Long: `Estimate a posterior run's expected log predictive density (elpd) by
Pareto-smoothed leave-one-out cross-validation and by WAIC, with each row's
weight W integrated out. To rank several runs, use "bsmmcmc compare".`,
		Example: `  bsmmcmc loo rowers
  bsmmcmc loo rowers --out pointwise.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("max-draws") && most < 100 {
				return usagef("--max-draws is %d; give 100 or more", most)
			}
			q, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			if most > 0 {
				q.Fitted = q.Thin(most)
			}
			return a.loo(q)
		},
	}
	cmd.Flags().IntVar(&most, "max-draws", 0, "use at most `N` draws in all, to save time on many rows (default: all)")
	f.add(a, cmd, "each row's figures")
	return cmd
}

// looJSON adds the keys of one model's cross-validation.
func looJSON(o jsonx.Object, loo *postfit.LOO) jsonx.Object {
	return o.With("elpd_loo", loo.ELPD).With("se_elpd_loo", loo.SE).With("p_loo", loo.PLoo).
		With("elpd_waic", loo.ELPDWAIC).With("se_elpd_waic", loo.SEWAIC).With("p_waic", loo.PWAIC).
		With("max_pareto_k", loo.MaxParetoK).With("pareto_k_threshold", loo.Threshold).With("high_pareto_k_rows", loo.High)
}

// paretoK shows a k, which is infinite where no tail could be fitted.
func paretoK(k float64) string {
	if k > 1e300 {
		return "Inf"
	}
	return cli.Fixed(k, 2)
}

func (a *app) loo(q *question) error {
	opt, bar := a.withBar("rows", q.opt)
	loo, err := q.LOO(a.ctx, opt)
	bar.Close()
	if err != nil {
		return err
	}
	t := loo.Table(q.Data)
	fields := func() jsonx.Object { return looJSON(jsonx.Object{}.With("draws_used", q.Draws()), loo) }
	return a.answer(q, t, loo.Warnings, fields, func(p *cli.Page) {
		p.Table([]string{"method", "elpd", "se", "p"}, [][]string{
			{"PSIS-LOO", cli.Fixed(loo.ELPD, 2), cli.Fixed(loo.SE, 2), cli.Fixed(loo.PLoo, 2)},
			{"WAIC", cli.Fixed(loo.ELPDWAIC, 2), cli.Fixed(loo.SEWAIC, 2), cli.Fixed(loo.PWAIC, 2)},
		})
		p.Line("", "A higher elpd predicts better; p is the effective number of parameters.")
		p.Linef("Pareto k is above its limit of %.2f in %s; the largest is %s, from %d draws.",
			loo.Threshold, text.Plural(len(loo.High), "row"), paretoK(loo.MaxParetoK), q.Draws())
		var high []int
		for i, point := range loo.Points {
			if point.ParetoK > loo.Threshold {
				high = append(high, i)
			}
		}
		if high != nil {
			const most = 20
			p.Line()
			p.Table(t.Names(), cli.Cells(firstRows(t.Take(high), most)))
			if len(high) > most {
				p.Linef("and %d more, which --out writes with every other row", len(high)-most)
			}
		}
	})
}
