package report

import (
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
// for each. A fifth of the band's width would bring a level of 90% down to about 83%.
func (a *analysis) bandApplies(p *postfit.Predictions, grid, x []float64) bool {
	r := a.rows
	if r.mean == nil {
		return true
	}
	squares, n := 0.0, 0.0
	for _, i := range r.typical {
		k := min(max(sort.SearchFloat64s(grid, x[i]), 1), len(grid)-1)
		plotted := p.Mean[k-1] + (p.Mean[k]-p.Mean[k-1])*(x[i]-grid[k-1])/(grid[k]-grid[k-1])
		if gap := r.mean[i] - plotted; finite(gap) {
			squares, n = squares+gap*gap, n+1
		}
	}
	width := (floats.Sum(p.Upper) - floats.Sum(p.Lower)) / float64(len(p.Mean))
	return squares <= n*width*width/25
}

// curvePlot draws the response against a numeric covariate, with a curve for each layer.
func (a *analysis) curvePlot(v view, all []*covariate) (*chart.Chart, error) {
	r, x, name := a.rows, v.column.Num, text.Short(v.Name)
	axis, span := chart.Linear(name, x), floats.Span
	// A covariate that spans orders of magnitude would crowd its rows at one edge.
	if least := slices.Min(x); least > 0 && slices.Max(x) > 20*x[v.usual] {
		axis, span = chart.Log(name+" (log scale)", x), floats.LogSpan
	}
	grids, curves := make([][]float64, len(v.layers)), make([]*postfit.Predictions, len(v.layers))
	cover := [][]float64{r.shown(r.y)}
	var rival []float64
	for k, s := range v.layers {
		seen := pick(x, s.rows)
		grids[k] = span(make([]float64, curvePoints), slices.Min(seen), slices.Max(seen))
		grids[k][0], grids[k][curvePoints-1] = slices.Min(seen), slices.Max(seen)
		given := append(v.fixing(slices.Repeat([]layer{s}, curvePoints)), table.Numbers(v.Name, grids[k]))
		var err error
		if curves[k], rival, err = a.predictBoth(settings(all, given, curvePoints, s.rows)); err != nil {
			return nil, err
		}
		cover = append(cover, curves[k].Mean, curves[k].MeanLower, curves[k].MeanUpper)
	}
	if slices.ContainsFunc(curves, func(p *postfit.Predictions) bool { return warn.Has(p.Warnings, warning.Extrapolation) }) {
		axis.Label += " (partly extrapolated)"
	}
	// Several curves leave no room for a band of new rows, or for the other family.
	grid, p := grids[0], curves[0]
	band := v.by == nil && a.bandApplies(p, grid, x)
	if band {
		cover = append(cover, p.Lower, p.Upper)
	}
	c := &chart.Chart{
		X: axis, Y: a.responseAxis(a.response(), cover...),
		Height: 250, Description: a.response() + " against " + name + ", with the fitted mean",
	}
	v.explain(c, chart.Curve)
	if band {
		c.Band(chart.Outer, grid, p.Lower, p.Upper)
	}
	for k, p := range curves {
		c.Band(v.tint(chart.Inner, k), grids[k], p.MeanLower, p.MeanUpper)
	}
	a.scatter(c, r, x, r.y, v.layers...)
	if rival != nil && v.by == nil {
		c.Line(chart.Rival, grid, rival)
	}
	for k, p := range curves {
		c.Line(v.tint(chart.Curve, k), grids[k], p.Mean)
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
