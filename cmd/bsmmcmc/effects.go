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

func init() { register(effectsVerb) }

func effectsVerb(a *app) *cobra.Command {
	var f questionFlags
	cmd := &cobra.Command{
		Use:   "effects RUN",
		Short: "Give each variable's effect on the response's own scale",
		Long: `Give the average change in the mean response for each unit of a numeric variable,
and from a factor's baseline to each other level. The average is over the fitted
rows, and follows a variable through every interaction and transform.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc effects rowers
  bsmmcmc effects rowers --level 0.95 --out effects.csv`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			effects, err := run.Effects(a.ctx, bsmmcmc.EffectsOptions{Level: f.level, Groups: f.groups, Threads: f.threads})
			if err != nil {
				return err
			}
			return a.printEffects(run.Summary(), effects, f.level)
		},
	}
	f.addLevel(cmd)
	f.addGroups(cmd)
	f.add(a, cmd, "the effects")
	return cmd
}

func (a *app) printEffects(s *bsmmcmc.Summary, effects *bsmmcmc.Effects, level float64) error {
	a.Note(effects.Notes...)
	t := effects.Table()
	fields := func() jsonx.Object {
		return cli.WithNotes(jsonx.Object{}.With("level", level), effects.Notes).With("effects", cli.Objects(t))
	}
	return a.answer(s, t, effects.Warnings, fields, func(p *page.Page) {
		if len(effects.Rows) == 0 {
			p.Line("The mean has no covariate, so there is no effect to show.")
			return
		}
		cells, shown := intervalCells(t, t.Len(), "lower", "upper", "estimate"), slices.Index(t.Names(), "extrapolated")
		for i, e := range effects.Rows {
			cells[i] = slices.Replace(cells[i][:shown], 1, 3, describeChange(e))
		}
		p.Table(slices.Replace(t.Names()[:shown], 1, 3, "change"), cells)
		p.Line()
		p.Linef("Each is a change in the mean of %s, averaged over the fitted rows.", s.Response)
		if lo, hi := bounds(s.Model); lo == 0 && hi == 1 {
			p.Line("0.01 is one percentage point.")
		}
		p.Linef("lower to upper is a %s.", intervalName(s, level))
		printBoundEffects(p, s.Model, effects)
	})
}

// printBoundEffects shows the changes in the chance of each bound that has one.
func printBoundEffects(p *page.Page, m bsmmcmc.Model, effects *bsmmcmc.Effects) {
	lo, hi := bounds(m)
	for k, rows := range [][]bsmmcmc.Effect{effects.ProbZero, effects.ProbOne} {
		if !slices.ContainsFunc(rows, func(e bsmmcmc.Effect) bool { return math.Abs(e.Estimate) > 0 }) {
			continue
		}
		var cells [][]string
		for _, e := range rows {
			cells = append(cells, []string{e.Variable, describeChange(e), page.Number(e.Estimate), page.Number(e.SE), page.Number(e.Lower), page.Number(e.Upper)})
		}
		p.Line()
		p.Linef("Changes in the chance of exactly %v:", [...]float64{lo, hi}[k])
		p.Table([]string{"variable", "change", "estimate", "se", "lower", "upper"}, cells)
	}
}

func describeChange(e bsmmcmc.Effect) string {
	change := "per unit"
	if e.Level != "" {
		change = e.Baseline + " to " + e.Level
	}
	if e.Extrapolated {
		change += " (extrapolated)"
	}
	return change
}
