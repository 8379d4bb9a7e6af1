package report

import (
	"cmp"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const (
	mostCurves  = 8
	mostFacets  = 4
	mostLevels  = 16
	curvePoints = 61
)

// view is one plot: a covariate, in all rows or in one group of another covariate.
type view struct {
	*covariate
	within *covariate
	facet  group
	// cover holds values that the response's axis must cover.
	cover []float64
}

// views lists a plot for each covariate, those with the surest effects first.
// One that interacts with a small factor, or differs between its levels, gets a plot for each.
func (a *analysis) views(all []*covariate) (views []view, left int) {
	ranked := slices.Clone(all)
	if a.effects.err == nil && len(all) > mostCurves/2 {
		strength := map[string]float64{}
		for _, e := range a.strongestEffects() {
			strength[e.variable] = max(strength[e.variable], e.strength())
		}
		slices.SortStableFunc(ranked, func(c, d *covariate) int { return cmp.Compare(strength[d.Name], strength[c.Name]) })
	}
	for _, c := range ranked {
		more := []view{{covariate: c}}
		for _, d := range ranked {
			if d != c && len(d.groups) > 1 && len(d.groups) <= mostFacets && (a.interacts(c, d) || slices.Contains(d.apart, c.Name)) {
				more = nil
				for _, g := range d.groups {
					more = append(more, view{covariate: c, within: d, facet: g})
				}
				break
			}
		}
		if len(views)+len(more) > mostCurves {
			left++
		} else {
			views = append(views, more...)
		}
	}
	return views, left
}

// rowsOf returns the rows that a view shows, the columns that it fixes in n
// new rows, and words that say so.
func (a *analysis) rowsOf(v view, n int) (r *rows, fixed []*table.Column, words string) {
	if v.within == nil {
		return a.rows, nil, ""
	}
	first := v.facet.rows[0]
	return a.rows.where(func(i int) bool { _, in := slices.BinarySearch(v.facet.rows, i); return in }),
		[]*table.Column{v.within.column.Take(slices.Repeat([]int{first}, n))}, ", where " + v.within.setting(first)
}

// within lists the fitted rows of a view, in order.
func (a *analysis) within(v view) []int {
	if v.within != nil {
		return v.facet.rows
	}
	everything := make([]int, len(a.data.Y))
	for i := range everything {
		everything[i] = i
	}
	return everything
}

func (a *analysis) curveKeys(charts ...*chart.Chart) []chart.Key {
	keys := append(a.rows.keys(),
		chart.Key{Style: chart.Curve, Text: either(a.priorOnly(), "prior mean", "fitted mean")},
		chart.Key{Style: chart.Inner, Text: "its " + percent(a.opt.Level) + " interval"})
	if slices.ContainsFunc(charts, func(c *chart.Chart) bool { return c.Uses(chart.Outer) }) {
		keys = append(keys, chart.Key{Style: chart.Outer, Text: percent(a.opt.Level) + " of new rows"})
	}
	if a.showsRival() {
		keys = append(keys, chart.Key{Style: chart.Rival, Text: either(a.plainBeta(), "mean with heavy tails ("+family.Default+")", "plain beta regression")})
	}
	return keys
}

func (a *analysis) showsRival() bool { return a.rival.err == nil && !a.rival.value.Reduced }

// predictBoth predicts by the run and, where it is shown, by its rival.
func (a *analysis) predictBoth(at *table.Table) (p *postfit.Predictions, rival []float64, err error) {
	opt := a.opt
	if a.run.Effects > 0 {
		opt.Groups = postfit.GroupsZero
	}
	if p, err = a.fitted.Predict(a.ctx, at, opt); err != nil || !a.showsRival() {
		return p, nil, err
	}
	other, err := a.rival.value.Fitted.Predict(a.ctx, at, opt)
	if err != nil {
		return nil, nil, err
	}
	return p, other.Mean, nil
}

func (a *analysis) writeCurves(b *markup.Builder) error {
	if a.unfitted != nil {
		return a.unfitted
	}
	all := a.covariates()
	views, left := a.views(all)
	if len(all) == 0 {
		views = []view{{covariate: &covariate{groups: []group{{"all rows", a.within(view{})}}}}}
	}
	var charts []*chart.Chart
	var remarks []string
	cover := a.sharedCover(views, all)
	for _, v := range views {
		v.cover = cover[v.covariate]
		c, err := a.plot(v, all)
		if err != nil {
			remarks = append(remarks, "there is no plot for "+text.Quote(v.Name)+": "+err.Error())
			continue
		}
		if len(v.groups) > mostLevels {
			remarks = append(remarks, "the plot of "+text.Quote(v.Name)+" has the "+count(mostLevels)+" commonest of its "+counted(len(v.groups), "level"))
		}
		charts = append(charts, c)
	}
	if left > 0 {
		remarks = append(remarks, "the covariates with the surest effects are plotted, and "+count(left)+" more "+either(left == 1, "is", "are")+" not")
	}

	if a.run.Effects > 0 {
		remarks = append(remarks, "the curves are for a typical group, whose effects are 0")
	}
	b.F(`<p>The observed %s, with what the %s.`, a.response(), either(a.priorOnly(), "priors allow", "model expects"))
	if len(all) > 1 {
		var held []string
		for _, c := range all {
			held = append(held, c.setting(c.usual))
		}
		b.Add(` Each plot varies one covariate and holds the others still. The rows keep their own values of those, so the band for new rows is left out where they add much to the scatter.`)
		remarks = append(remarks, "covariates are held at their median, or at a middling level: "+firstFew(held, 8),
			"a plot or a level whose own rows lie far from such a value takes their median instead")
		if a.rows.mean != nil {
			b.Add(` The last plot allows for all covariates at once.`)
			charts = append(charts, a.agreementPlot())
		}
	}
	if len(charts) == 1 && views[0].groups == nil {
		charts[0].Height = 340
	}
	b.Add(`</p>`, chart.Legend(a.curveKeys(charts...)...), panels(charts...))
	writeAsides(b, remarks...)
	a.rows.writeNote(b)
	return nil
}

func (a *analysis) plot(v view, all []*covariate) (*chart.Chart, error) {
	if v.groups != nil {
		return a.groupPlot(v, all)
	}
	return a.curvePlot(v, all)
}

// sharedCover returns the responses that the plots of a covariate cover between
// them, where it has several, so that they can share one axis.
func (a *analysis) sharedCover(views []view, all []*covariate) map[*covariate][]float64 {
	cover := map[*covariate][]float64{}
	for _, v := range views {
		if v.within == nil {
			continue
		}
		if c, err := a.plot(v, all); err == nil { // an error is reported when the plot is drawn again
			axis := c.Y
			if v.groups != nil {
				axis = c.X
			}
			cover[v.covariate] = append(cover[v.covariate], axis.Lo, axis.Hi)
		}
	}
	return cover
}
