package report

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// bandApplies reports whether the rows of a plot should fall within its band
// for new rows: whether their own fitted means lie near the mean that is plotted
// for each. A fifth of the band's width would bring its 90% down to about 83%.
func (a *analysis) bandApplies(r *rows, p *postfit.Predictions, plotted func(i int) float64) bool {
	if r.mean == nil {
		return true
	}
	squares, n := 0.0, 0.0
	for _, i := range r.typical {
		if gap := r.mean[i] - plotted(i); finite(gap) {
			squares, n = squares+gap*gap, n+1
		}
	}
	width := (floats.Sum(p.Upper) - floats.Sum(p.Lower)) / float64(len(p.Mean))
	return squares <= n*width*width/25
}

// curvePlot draws the response against a numeric covariate.
func (a *analysis) curvePlot(v view, all []*covariate) (*chart.Chart, error) {
	r, fixed, where := a.rowsOf(v, curvePoints)
	x := v.column.Num
	seen := pick(x, a.within(v))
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
	p, rival, err := a.predictBoth(settings(all, append(fixed, table.Numbers(v.Name, grid)), curvePoints, a.within(v)))
	if err != nil {
		return nil, err
	}
	if warn.Has(p.Warnings, warning.Extrapolation) {
		axis.Label += " (the curve is partly extrapolated)"
	}
	c := &chart.Chart{
		X: axis, Y: a.responseAxis(a.response()+where, a.rows.shown(r.y), p.Lower, p.Upper, p.Mean, v.cover),
		Height: 250, Description: a.response() + " against " + name + where + ", with the fitted mean",
	}
	if a.bandApplies(r, p, func(i int) float64 {
		k := min(max(sort.SearchFloat64s(grid, x[i]), 1), curvePoints-1)
		return p.Mean[k-1] + (p.Mean[k]-p.Mean[k-1])*(x[i]-grid[k-1])/(grid[k]-grid[k-1])
	}) {
		c.Band(chart.Outer, grid, p.Lower, p.Upper)
	}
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
	var groups []group // those that the view has rows of
	inView := a.within(v)
	for _, g := range v.groups {
		g.rows = slices.DeleteFunc(slices.Clone(g.rows), func(i int) bool { _, in := slices.BinarySearch(inView, i); return !in })
		if len(g.rows) > 0 {
			groups = append(groups, g)
		}
	}
	if len(groups) > mostLevels {
		commonest := slices.SortedStableFunc(slices.Values(groups), func(g, h group) int { return len(h.rows) - len(g.rows) })[:mostLevels]
		groups = slices.DeleteFunc(slices.Clone(groups), func(g group) bool {
			return !slices.ContainsFunc(commonest, func(h group) bool { return h.name == g.name })
		})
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
	p, rival, err := a.predictBoth(settings(all, given, n, postfit.Collect(groups, func(g group) []int { return g.rows })...))
	if err != nil {
		return nil, err
	}
	c := &chart.Chart{
		X: a.responseAxis(a.response(), a.rows.shown(r.y), p.Lower, p.Upper, p.Mean, v.cover), Y: chart.Axis{Label: title, Hi: float64(n), Bare: true},
		Height: max(min(250, 125*n), 42*n), Description: a.response() + " by " + cmp.Or(title, "itself") + ", with the fitted mean",
	}
	// A strip is 1 high, and its name takes the top 19 pixels.
	pixel := float64(n) / float64(c.Height)
	y := slices.Repeat([]float64{math.NaN()}, len(r.y))
	extent := func(k int) []float64 { return []float64{float64(n-k-1) + 4*pixel, float64(n-k) - 19*pixel} }
	plotted := slices.Clone(y)
	for k, g := range groups {
		for _, i := range g.rows {
			plotted[i] = p.Mean[k]
		}
	}
	band := a.bandApplies(r, p, func(i int) float64 { return plotted[i] })
	for k, g := range groups {
		ends, top := extent(k), float64(n-k)
		c.Heading(top, g.name)
		c.Line(chart.Divider, []float64{c.X.Lo, c.X.Hi}, []float64{top, top})
		if band {
			c.Box(chart.Outer, p.Lower[k], p.Upper[k], ends[0], ends[1])
		}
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
		X: a.responseAxis("fitted mean of the row", r.shown(r.mean)), Y: a.responseAxis(a.response(), r.shown(r.y), r.shown(r.mean)),
		Height: 250, Description: a.response() + " against its fitted mean",
	}
	a.scatter(c, r, r.mean, r.y)
	ends := []float64{slices.Min(r.mean), slices.Max(r.mean)}
	c.Line(chart.Curve, ends, ends)
	return c
}
