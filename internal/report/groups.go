package report

import (
	"cmp"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// These bound the plots of group effects, and the levels in each.
const mostGroupPlots, mostGroupLevels = 6, 200

func (a *analysis) writeGroups(b *markup.Builder) error {
	if a.unfitted != nil {
		return a.unfitted
	}
	b.F(`<p>The share of the variance of %s that lies between groups, among rows with the same covariates.</p>`, a.response())
	b.F(`%s<thead><tr><th>Grouping</th><th>Levels</th><th>Share of variance</th><th>%s interval</th></tr></thead><tbody>`,
		openTable(postfit.Collect(a.data.Recipe.Groups, func(g design.Grouping) string { return g.Name })), percent(a.opt.Level))
	for k, s := range a.fitted.VarianceShares(a.opt.Level) {
		share := interval{100 * s.Estimate, 100 * s.Lower, 100 * s.Upper}
		b.F(`<tr><th>%s</th><td>%s</td><td>%s%%</td><td>%s</td></tr>`, text.Short(s.Group), count(a.data.Recipe.Groups[k].Count), share.show(share.value), share.cell())
	}
	b.F(`</tbody></table><p>Each level's effect with its %s interval, on the scale of the link, from the lowest to the highest.</p>`, percent(a.opt.Level))
	var charts []*chart.Chart
	var remarks []string
	effects := a.thinned.GroupEffects(a.opt.Level, false)
	for _, g := range regression.Of(a.run.Model).Groups {
		for _, name := range g.Effects {
			own := slices.DeleteFunc(slices.Clone(effects[g.From:][:g.Size()]), func(e postfit.GroupEffect) bool { return e.Effect != name })
			charts = append(charts, a.effectsPlot(own))
		}
		if len(g.Levels) > mostGroupLevels {
			remarks = append(remarks, "plots show about "+count(mostGroupLevels)+" of the "+counted(len(g.Levels), "level")+" of "+text.Quote(g.Name)+", evenly spaced by rank")
		}
	}
	if len(charts) > mostGroupPlots {
		remarks = append(remarks, "the first "+count(mostGroupPlots)+" of the "+counted(len(charts), "effect")+" are plotted")
	}
	charts = charts[:min(len(charts), mostGroupPlots)]
	keys := []chart.Key{{Style: chart.Estimate, Text: "effect"}, {Style: chart.Inner, Text: "its " + percent(a.opt.Level) + " interval"}}
	if slices.ContainsFunc(charts, func(c *chart.Chart) bool { return c.Uses(chart.Flag) }) {
		keys = append(keys, chart.Key{Style: chart.Flag, Text: "atypical level"})
	}
	b.Add(chart.Legend(keys...), panels(charts...))
	writeAsides(b, remarks...)
	return nil
}

// flaggedLevels lists the atypical levels.
func (a *analysis) flaggedLevels() []postfit.GroupOutlier {
	if a.outliers.err != nil {
		return nil
	}
	return slices.DeleteFunc(slices.Clone(a.outliers.value.Groups), func(g postfit.GroupOutlier) bool { return !g.Flagged })
}

// effectsPlot draws one effect of all the levels of a grouping factor.
func (a *analysis) effectsPlot(list []postfit.GroupEffect) *chart.Chart {
	slices.SortStableFunc(list, func(x, y postfit.GroupEffect) int { return cmp.Compare(x.Estimate, y.Estimate) })
	flagged := map[string]bool{}
	for _, g := range a.flaggedLevels() {
		flagged[g.Level] = flagged[g.Level] || g.Group == list[0].Group
	}
	n, title := len(list), text.Short(list[0].Effect)+" by "+text.Short(list[0].Group)
	figure := func(get func(postfit.GroupEffect) float64) []float64 { return postfit.Collect(list, get) }
	c := &chart.Chart{
		X: chart.Axis{Label: "level, by rank", Lo: 0.5 - 0.01*float64(n), Hi: 0.5 + 1.01*float64(n), Whole: true},
		Y: chart.Linear(title, figure(func(e postfit.GroupEffect) float64 { return e.Lower }), figure(func(e postfit.GroupEffect) float64 { return e.Upper }),
			figure(func(e postfit.GroupEffect) float64 { return e.Estimate }), []float64{-0.01, 0.01}),
		Height: 250, Description: "Group effects: " + title,
	}
	c.Level(0)
	stride := (n + mostGroupLevels - 1) / mostGroupLevels
	var x, y [2][]float64 // of typical levels, and of atypical ones
	for k, e := range list {
		at, kind := float64(k+1), 0
		if flagged[e.Level] && len(x[1]) < mostGroupLevels {
			kind = 1
		}
		if k%stride != 0 && k != n-1 && kind == 0 {
			continue
		}
		if half := min(0.3*float64(stride), 0.01*float64(n)); finite(e.SE) {
			c.Box(chart.Inner, at-half, at+half, e.Lower, e.Upper)
		}
		x[kind], y[kind] = append(x[kind], at), append(y[kind], e.Estimate)
		if kind == 1 && len(x[1]) <= mostNamed || k == 0 || k == n-1 || n <= mostNamed {
			c.Label(at, e.Estimate, text.Short(e.Level))
		}
	}
	c.Dots(chart.Estimate, x[0], y[0])
	c.Dots(chart.Flag, x[1], y[1])
	return c
}

// atypicalLevels gives the verdict a line about them, if there are any.
func (a *analysis) atypicalLevels() []string {
	names := postfit.Collect(a.flaggedLevels(), func(g postfit.GroupOutlier) string { return text.Short(g.Group) + " = " + text.Short(g.Level) })
	if len(names) == 0 {
		return nil
	}
	return []string{"Atypical as a whole group: " + firstFew(names, mostNamed) + "."}
}
