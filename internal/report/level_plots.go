package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// cell is the rows that have one level and belong to one layer.
type cell struct {
	level string
	tint  int
	rows  []int
}

// cells lists those that have rows, level by level, for the commonest levels.
func (v view) cells() (cells []cell, levels int) {
	commonest := slices.SortedStableFunc(slices.Values(v.groups), func(g, h group) int { return len(h.rows) - len(g.rows) })
	commonest = commonest[:min(len(commonest), v.mostLevels())]
	for _, g := range v.groups {
		if !slices.ContainsFunc(commonest, func(h group) bool { return h.name == g.name }) {
			continue
		}
		for k, s := range v.layers {
			if rows := slices.DeleteFunc(slices.Clone(g.rows), func(i int) bool { return !s.has(i) }); len(rows) > 0 {
				cells = append(cells, cell{g.name, k, rows})
			}
		}
	}
	return cells, len(commonest)
}

// mostLevels keeps a plot to about the height of a screen.
func (v view) mostLevels() int { return min(16, 30/len(v.layers)) }

// levelPlot draws each level's fitted mean as a point with its interval, beneath its rows.
// The response runs along the bottom, so that the levels' names have room.
func (a *analysis) levelPlot(v view, all []*covariate) (*chart.Chart, error) {
	cells, levels := v.cells()
	given, title := v.fixing(postfit.Collect(cells, func(c cell) layer { return v.layers[c.tint] })), ""
	if v.column != nil {
		given, title = append(given, v.column.Take(postfit.Collect(cells, func(c cell) int { return c.rows[0] }))), text.Short(v.Name)
	}
	p, rival, err := a.predictBoth(settings(all, given, len(cells), postfit.Collect(cells, func(c cell) []int { return c.rows })...))
	if err != nil {
		return nil, err
	}

	// The vertical axis counts pixels. A level has a heading, and a lane for each cell.
	const heading, point = 20, 20
	lane := min(max((250-heading*levels)/len(cells), 32), 70)
	height := heading*levels + lane*len(cells)
	r := a.rows
	c := &chart.Chart{
		X: a.responseAxis(a.response(), r.shown(r.y), p.MeanLower, p.MeanUpper, p.Mean), Y: chart.Axis{Label: title, Hi: float64(height), Bare: true},
		Height: height, Description: a.response() + " by " + cmp.Or(title, "itself") + ", with the fitted means",
	}
	v.explain(c, chart.Estimate)
	y, lines, top := slices.Repeat([]float64{math.NaN()}, len(r.y)), make([]float64, len(cells)), float64(height)
	for k, own := range cells {
		if k == 0 || own.level != cells[k-1].level {
			c.Heading(top, own.level)
			c.Line(chart.Divider, []float64{c.X.Lo, c.X.Hi}, []float64{top, top})
			top -= heading
		}
		for j, i := range own.rows {
			_, spread := math.Modf(0.5 + float64(j)*math.Phi) // even, yet without a visible pattern
			y[i] = top - 2 - spread*float64(lane-point-4)
		}
		top -= float64(lane)
		lines[k] = top + point - 5 // nearer to its own rows than to the next
	}
	a.scatter(c, r, r.y, y, v.layers...)
	for k, own := range cells {
		if rival != nil {
			c.Line(chart.RivalTick, []float64{rival[k], rival[k]}, []float64{lines[k] - 7, lines[k] + 7})
		}
		c.Line(v.tint(chart.Range, own.tint), []float64{p.MeanLower[k], p.MeanUpper[k]}, []float64{lines[k], lines[k]})
		c.Dots(v.tint(chart.Estimate, own.tint), p.Mean[k:k+1], lines[k:k+1])
	}
	return c, nil
}
