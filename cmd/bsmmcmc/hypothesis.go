package main

import (
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(hypothesisVerb) }

func hypothesisVerb(a *app) *cobra.Command {
	var f questionFlags
	cmd := &cobra.Command{
		Use:   "hypothesis RUN HYPOTHESIS...",
		Short: "Estimate and test expressions in the parameters",
		Long: `Estimate the left side of each hypothesis less its right, with an interval. For
< and >, a posterior also gives the probability that it holds. A fit gives the
p-value of a Wald test.

A hypothesis may use + - * / ^, exp, log, sqrt, abs, plogis and qlogis. Put it
in quotes for the shell, and put a name that has symbols in backquotes.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc hypothesis rowers 'b_lean_mass < 0' 'exp(10 * b_lean_mass) = 1'`,
		Args: arguments(2, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			found, err := run.Hypotheses(a.ctx, args[1:], bsmmcmc.HypothesisOptions{Level: f.level})
			if err != nil {
				return err
			}
			return a.printHypotheses(run.Summary(), found, f.level)
		},
	}
	f.addLevel(cmd)
	f.add(a, cmd, "the estimates")
	return cmd
}

func (a *app) printHypotheses(s *bsmmcmc.Summary, found *bsmmcmc.Hypotheses, level float64) error {
	t := found.Table()
	fields := func() jsonx.Object { return jsonx.Object{}.With("level", level).With("hypotheses", cli.Objects(t)) }
	return a.answer(s, t, found.Warnings, fields, func(p *page.Page) {
		last, meaning := "p_value", "p_value is that of a Wald test, one-sided for < and >."
		if isPosterior(s) {
			last, meaning = "probability", "probability is the share of the draws in which a < or > holds."
		}
		cells, shown := intervalCells(t, t.Len(), "lower", "upper", "estimate"), slices.Index(t.Names(), "probability")
		for i, h := range found.Rows {
			if cells[i] = append(cells[i][:shown], cells[i][slices.Index(t.Names(), last)]); h.Probability >= 0 {
				cells[i][shown] = showShare(h.Probability, s.Chains*s.Draws)
			}
		}
		p.TableWithin(a.Width(), append(t.Names()[:shown], last), cells)
		p.Line("", "Each estimate is of the left side less the right.")
		p.Linef("lower to upper is a %s.", intervalName(s, level))
		p.Line(meaning)
	})
}

// showShare never shows a share of some draws as certain.
func showShare(share float64, draws int) string {
	least := max(0.001, math.Ceil(1000/float64(draws))/1000)
	switch {
	case share < least:
		return "<" + page.Fixed(least, 3)
	case share > 1-least:
		return ">" + page.Fixed(1-least, 3)
	}
	return page.Fixed(share, 3)
}
