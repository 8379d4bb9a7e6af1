package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/table"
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
}

// views lists a plot for each covariate, those with the surest effects first.
// One that interacts with a small factor gets a plot for each level of that.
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
			if d != c && len(d.groups) > 1 && len(d.groups) <= mostFacets && a.interacts(c, d) {
				more = nil
				for _, g := range d.groups {
					more = append(more, view{c, d, g})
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

func (a *analysis) curveKeys() []chart.Key {
	keys := append(a.rows.keys(),
		chart.Key{Style: chart.Curve, Text: either(a.priorOnly(), "prior mean", "fitted mean")},
		chart.Key{Style: chart.Inner, Text: "its " + percent(level) + " interval"},
		chart.Key{Style: chart.Outer, Text: percent(level) + " of new rows"})
	if a.showsRival() {
		keys = append(keys, chart.Key{Style: chart.Rival, Text: either(a.plainBeta(), "mean with heavy tails (igb)", "plain beta regression")})
	}
	return keys
}

func (a *analysis) showsRival() bool { return a.rival.err == nil && !a.rival.value.reduced }

// predictBoth is predictAt for the run and, where it is shown, for its rival's mean.
func (a *analysis) predictBoth(all []*covariate, n int, given []*table.Column) (p *postfit.Predictions, rival []float64, err error) {
	if p, err = a.predictAt(a.fitted, all, n, given...); err != nil || !a.showsRival() {
		return p, nil, err
	}
	other, err := a.predictAt(a.rival.value.fitted, all, n, given...)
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
		everything := make([]int, len(a.data.Y))
		for i := range everything {
			everything[i] = i
		}
		views = []view{{covariate: &covariate{groups: []group{{"all rows", everything}}}}}
	}
	var charts []*chart.Chart
	var remarks []string
	for _, v := range views {
		draw := a.curvePlot
		if v.groups != nil {
			draw = a.groupPlot
		}
		c, err := draw(v, all)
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

	b.F(`<p>The observed %s, with what the %s.`, a.response(), either(a.priorOnly(), "priors allow", "model expects"))
	if len(all) > 1 {
		var held []string
		for _, c := range all {
			held = append(held, c.setting(c.usual))
		}
		b.Add(` Each plot varies one covariate and holds the others still. The rows keep their own values of those, so they can stray further than the bands suggest.`)
		remarks = append(remarks, "covariates are held at their median or commonest value: "+firstFew(held, 8))
		if a.rows.mean != nil {
			b.Add(` The last plot allows for all covariates at once.`)
			charts = append(charts, a.agreementPlot())
		}
	}
	if len(charts) == 1 && views[0].groups == nil {
		charts[0].Height = 340
	}
	b.Add(`</p>`, chart.Legend(a.curveKeys()...), panels(charts...))
	writeAsides(b, remarks...)
	a.rows.writeNote(b)
	return nil
}

// curvePlot draws the response against a numeric covariate.
func (a *analysis) curvePlot(v view, all []*covariate) (*chart.Chart, error) {
	r, fixed, where := a.rowsOf(v, curvePoints)
	x := v.column.Num
	seen := x
	if v.within != nil {
		seen = pick(x, v.facet.rows)
	}
	lo, hi := slices.Min(seen), slices.Max(seen)
	grid := floats.Span(make([]float64, curvePoints), lo, hi)
	grid[curvePoints-1] = hi
	name := text.Short(v.Name)
	axis := chart.Linear(name, x)
	// A covariate that spans orders of magnitude would crowd its rows at one edge.
	if least := slices.Min(x); least > 0 && slices.Max(x) > 20*x[v.usual] {
		axis = chart.Log(name+" (log scale)", x)
		floats.LogSpan(grid, lo, hi)
	}
	p, rival, err := a.predictBoth(all, curvePoints, append(fixed, table.Numbers(v.Name, grid)))
	if err != nil {
		return nil, err
	}
	c := &chart.Chart{
		X: axis, Y: a.responseAxis(a.response()+where, a.rows.shown(r.y), p.Lower, p.Upper, p.Mean),
		Height: 250, Description: a.response() + " against " + name + where + ", with the fitted mean",
	}
	c.Band(chart.Outer, grid, p.Lower, p.Upper)
	c.Band(chart.Inner, grid, p.MeanLower, p.MeanUpper)
	a.scatter(c, r, x, r.y)
	if rival != nil {
		c.Line(chart.Rival, grid, rival)
	}
	c.Line(chart.Curve, grid, p.Mean)
	return c, nil
}

// groupPlot draws the response in a strip for each level. The strips lie on
// their sides, so that the levels' names have room.
func (a *analysis) groupPlot(v view, all []*covariate) (*chart.Chart, error) {
	groups := v.groups
	if len(groups) > mostLevels {
		groups = slices.SortedStableFunc(slices.Values(groups), func(g, h group) int { return bySize(h, g) })[:mostLevels]
	}
	n := len(groups)
	r, given, where := a.rowsOf(v, n)
	title := ""
	if v.column != nil {
		firsts := make([]int, n)
		for k, g := range groups {
			firsts[k] = g.rows[0]
		}
		given, title = append(given, v.column.Take(firsts)), text.Short(v.Name)+where
	}
	p, rival, err := a.predictBoth(all, n, given)
	if err != nil {
		return nil, err
	}
	c := &chart.Chart{
		X: a.responseAxis(a.response(), a.rows.shown(r.y), p.Lower, p.Upper, p.Mean), Y: chart.Axis{Label: title, Hi: float64(n), Bare: true},
		Height: max(min(250, 125*n), 42*n), Description: a.response() + " by " + cmp.Or(title, "itself") + ", with the fitted mean",
	}
	// A strip is 1 high, and its name takes the top 19 pixels.
	pixel := float64(n) / float64(c.Height)
	y := slices.Repeat([]float64{math.NaN()}, len(r.y))
	extent := func(k int) []float64 { return []float64{float64(n-k-1) + 4*pixel, float64(n-k) - 19*pixel} }
	for k, g := range groups {
		ends := extent(k)
		c.Heading(float64(n-k), g.name)
		c.Box(chart.Outer, p.Lower[k], p.Upper[k], ends[0], ends[1])
		c.Box(chart.Inner, p.MeanLower[k], p.MeanUpper[k], ends[0], ends[1])
		for j, i := range g.rows {
			_, spread := math.Modf(0.5 + float64(j)*math.Phi) // even, yet without a visible pattern
			y[i] = ends[0] + 4*pixel + spread*(ends[1]-ends[0]-8*pixel)
		}
	}
	a.scatter(c, r, r.y, y)
	for k := range groups {
		if rival != nil {
			c.Line(chart.Rival, []float64{rival[k], rival[k]}, extent(k))
		}
		c.Line(chart.Curve, []float64{p.Mean[k], p.Mean[k]}, extent(k))
	}
	return c, nil
}

// agreementPlot draws each row's response against its own fitted mean.
func (a *analysis) agreementPlot() *chart.Chart {
	r := a.rows
	c := &chart.Chart{
		X: a.responseAxis("fitted mean of the row", r.shown(r.mean)), Y: a.responseAxis(a.response(), r.shown(r.y)),
		Height: 250, Description: a.response() + " against its fitted mean",
	}
	a.scatter(c, r, r.mean, r.y)
	ends := []float64{slices.Min(r.mean), slices.Max(r.mean)}
	c.Line(chart.Curve, ends, ends)
	return c
}
