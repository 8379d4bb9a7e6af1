package main

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(effectsVerb) }

func effectsVerb(a *app) *cobra.Command {
	var f questionFlags
	var opt bsmmcmc.EffectsOptions
	cmd := &cobra.Command{
		Use:   "effects RUN",
		Short: "Give each variable's effect on the response's own scale",
		Long: `Give the average change in the mean response for each unit of a numeric variable,
and from a factor's baseline to each other level. The average is over the fitted
rows, and follows a variable through every interaction and transform.

To see an interaction, use --by, which averages over each level's own rows, or
--at, which sets a column to a value in every row.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc effects rowers
  bsmmcmc effects rowers --at lean_mass=50,80 --level 0.95 --out effects.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass * sex' --out by-sex
  bsmmcmc effects by-sex --by sex`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := f.open(a, cmd, args[0])
			if err != nil {
				return err
			}
			opt.Level, opt.Groups, opt.Threads = f.level, f.groups, f.threads
			effects, err := run.Effects(a.ctx, opt)
			if err != nil {
				return err
			}
			return a.printEffects(run.Summary(), effects, f.level)
		},
	}
	cmd.Flags().StringSliceVar(&opt.By, "by", nil, "give the effects within each level of a `COLUMN`; may be repeated")
	cmd.Flags().StringArrayVar(&opt.At, "at", nil, "set a `COLUMN=VALUE` in every row, or compare at several, as in age=12,16; may be repeated")
	cmd.Flags().BoolVar(&opt.Pairwise, "pairwise", false, "compare every pair of a factor's levels")
	f.addLevel(cmd)
	f.addGroups(cmd)
	f.add(a, cmd, "the effects")
	return cmd
}

func (a *app) printEffects(s *bsmmcmc.Summary, effects *bsmmcmc.Effects, level float64) error {
	a.Note(effects.Notes...)
	t := effects.Table()
	fields := func() jsonx.Object {
		rows := cli.Objects(t)
		for i, e := range effects.Rows {
			rows[i] = rows[i][:len(rows[i])-len(e.By)-len(e.At)].With("by", valuesJSON(e.By)).With("at", valuesJSON(e.At))
		}
		return cli.WithNotes(jsonx.Object{}.With("level", level), effects.Notes).With("effects", rows)
	}
	return a.answer(s, t, effects.Warnings, fields, func(p *page.Page) {
		if len(effects.Rows) == 0 {
			p.Line("The mean has no covariate, so there is no effect to show.")
			return
		}
		cells, shown := intervalCells(t, t.Len(), "lower", "upper", "estimate"), slices.Index(t.Names(), "extrapolated")
		for i, e := range effects.Rows {
			cells[i] = slices.Concat(describeEffect(e), cells[i][3:shown])
		}
		p.TableWithin(a.Width(), effectsHeader(effects.Rows[0]), cells, "se")
		p.Line()
		p.Paragraph(a.Width(), effectsLegend(s, effects.Rows, level)...)
		a.printBoundEffects(p, s.Model, effects)
	})
}

// effectsLegend says how to read the table.
func effectsLegend(s *bsmmcmc.Summary, rows []bsmmcmc.Effect, level float64) []string {
	scale := "It is in the response's own units, not on the " + s.Link + " scale."
	if lo, hi := bounds(s.Model); lo == 0 && hi == 1 {
		scale = "It is not on the " + s.Link + " scale: 0.01 is one percentage point."
	}
	lines := []string{
		fmt.Sprintf("estimate is how much the mean of %s moves with that change, when the other variables stay as they are. It is averaged over %s. %s",
			s.Response, averagedOver(rows[0]), scale),
		"lower to upper is a " + intervalName(s, level) + ". If it covers 0, the direction is unclear.",
	}
	if slices.ContainsFunc(rows, func(e bsmmcmc.Effect) bool { return e.Extrapolated }) {
		lines = append(lines, "An extrapolated change compares rows unlike any in the data; treat it with care.")
	}
	return lines
}

// printBoundEffects shows the changes in the chance of each bound that has one.
func (a *app) printBoundEffects(p *page.Page, m bsmmcmc.Model, effects *bsmmcmc.Effects) {
	lo, hi := bounds(m)
	for k, rows := range [][]bsmmcmc.Effect{effects.ProbZero, effects.ProbOne} {
		if !slices.ContainsFunc(rows, func(e bsmmcmc.Effect) bool { return math.Abs(e.Estimate) > 0 }) {
			continue
		}
		var cells [][]string
		for _, e := range rows {
			cells = append(cells, append(describeEffect(e), page.Number(e.Estimate), page.Number(e.SE), page.Number(e.Lower), page.Number(e.Upper)))
		}
		p.Line()
		p.Linef("Changes in the chance of exactly %v (0.01 is one percentage point):", [...]float64{lo, hi}[k])
		p.TableWithin(a.Width(), effectsHeader(rows[0]), cells, "se")
	}
}

func columnsOf(values map[string]string) []string { return slices.Sorted(maps.Keys(values)) }

func valuesJSON(values map[string]string) any {
	if values == nil {
		return nil
	}
	var o jsonx.Object
	for _, name := range columnsOf(values) {
		o = o.With(name, values[name])
	}
	return o
}

func averagedOver(e bsmmcmc.Effect) string {
	rows := "the fitted rows"
	if e.By != nil {
		rows += " with that " + strings.Join(columnsOf(e.By), " and ")
	}
	if e.At != nil {
		rows += ", after setting " + strings.Join(columnsOf(e.At), " and ")
	}
	return rows
}

func effectsHeader(e bsmmcmc.Effect) []string {
	header := append([]string{"variable", "change"}, columnsOf(e.By)...)
	for _, name := range columnsOf(e.At) {
		header = append(header, "at "+name)
	}
	return append(header, "estimate", "se", "lower", "upper")
}

// describeEffect returns the cells that come before an effect's figures.
func describeEffect(e bsmmcmc.Effect) []string {
	change := "per unit"
	if e.Level != "" {
		change = e.Baseline + " to " + e.Level
	}
	if e.Extrapolated {
		change += " (extrapolated)"
	}
	cells := []string{e.Variable, change}
	for _, values := range []map[string]string{e.By, e.At} {
		for _, name := range columnsOf(values) {
			cells = append(cells, values[name])
		}
	}
	return cells
}
