package report

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

const (
	// The table lists the flagged rows up to mostListed, and at least leastListed rows.
	leastListed, mostListed = 5, 20
	// Smaller tail probabilities are drawn at leastTail, or they would flatten the rest.
	leastTail = 1e-12
)

func (a *analysis) writeWeights(b *markup.Builder) error {
	found, err := a.outliers.value, a.outliers.err
	if err != nil {
		return err
	}
	plot := func(label string, axis func(string, ...[]float64) chart.Axis, guide float64, cover []float64, of func(postfit.Outlier) float64) *chart.Chart {
		y := make([]float64, len(found.Rows))
		for _, o := range found.Rows {
			y[o.Index] = of(o)
		}
		c, x := a.byRow(label+", by row", axis(label, a.rows.shown(y), cover))
		c.Level(guide)
		a.scatter(c, a.rows, x, y)
		return c
	}
	var charts []*chart.Chart
	if a.plainBeta() {
		b.Add(`<p>Plain beta regression gives every row the same weight, W = 1.`)
	} else {
		b.Add(`<p>A row's weight W divides its dispersion. A row with a small W is allowed to lie far from its mean, and pulls less on the fit.`)
		charts = append(charts, plot("expected weight W (log scale)", chart.Log, 1, []float64{1}, func(o postfit.Outlier) float64 { return o.MeanW }))
	}
	twoPoint := a.family.TwoPoint != nil
	if twoPoint {
		charts = append(charts, plot("chance of the reference component", chart.Linear, 0.5, []float64{0, 1}, func(o postfit.Outlier) float64 { return o.Reference }))
	} else {
		charts = append(charts, plot("tail probability (log scale)", chart.Log, math.NaN(), []float64{1}, func(o postfit.Outlier) float64 { return max(o.Tail, leastTail) }))
	}
	b.F(` Its tail probability is the chance of a response as far out, on either side, %s. A row is flagged as atypical if %s.</p>`,
		either(a.run.Fit != nil, "at the estimates", "when the row is left out of the fit"), found.Rule)
	b.Add(a.rows.legend(), panels(charts...))
	a.writeAtypical(b, twoPoint)
	if a.data.Zeros+a.data.Ones > 0 {
		writeAsides(b, "a row on a bound has no W, and is "+either(a.data.Recipe.Request.Boundary == design.BoundaryOrdered, "flagged only if that bound is very unlikely for it", "never flagged"))
	}
	if writeAsides(b, found.Approximation...); a.large.Outliers == nil && a.wasThinned() {
		writeAsides(b, a.thinningNote(a.thinned, "outliers"))
	}
	a.rows.writeNote(b)
	return nil
}

func (a *analysis) writeAtypical(b *markup.Builder, twoPoint bool) {
	found := a.outliers.value
	listed := found.Rows[:min(max(found.Flagged, leastListed), mostListed, len(found.Rows))]
	b.F(`<h3>The least typical rows</h3>%s<thead><tr><th>Row</th><th>Observed</th><th class="wide">Fitted mean</th><th>W</th>`,
		openTable(postfit.Collect(listed, func(o postfit.Outlier) string { return a.rowName(o.Index) })))
	if twoPoint {
		b.Add(`<th class="wide">Chance of reference</th>`)
	}
	b.Add(`<th>Tail prob.</th></tr></thead><tbody>`)
	for _, o := range listed {
		b.F(`<tr><th>%s %s</th><td>%s</td><td class="wide">%s</td><td>%s</td>`,
			a.rowName(o.Index), stressed(either(o.Flagged, "atypical", ""), o.Flagged), number(o.Y), number(o.Mean), digits(o.MeanW, 2))
		if twoPoint {
			b.F(`<td class="wide">%s</td>`, fixed(o.Reference, 3))
		}
		b.F("<td>%s</td></tr>\n", either(o.Tail < leastTail, "<"+digits(leastTail, 1), digits(o.Tail, 2)))
	}
	b.Add(`</tbody></table><p class="aside">Rows are numbered as in the data file, from 1 and without its header.`)
	if found.Flagged > mostListed {
		b.F(` <code>bsmmcmc outliers</code> lists all %s that are flagged.`, count(found.Flagged))
	}
	b.Add(`</p>`)
}

func (a *analysis) thinningNote(used *postfit.Fitted, verb string) string {
	return "to save time these figures use " + count(used.Draws()) + " of the " + count(a.fitted.Draws()) +
		" draws, so they can differ a little from those of bsmmcmc " + verb
}
