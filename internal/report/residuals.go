package report

import (
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

func (a *analysis) writeResiduals(b *markup.Builder) error {
	z, err := a.residuals.value, a.residuals.err
	if err != nil {
		return err
	}
	b.Add(`<p>Each residual is a row's place in its own predictive distribution, put on the normal scale. ` +
		`Under a good model they follow the line in the first plot, and show no trend or funnel in the second.</p>`)
	keys := append(a.rows.keys(), chart.Key{Style: chart.Neutral, Text: "where a residual falls 95% of the time"})
	b.Add(chart.Legend(keys...), panels(a.normalPlot(z), a.residualPlot(z)))
	if a.data.Zeros+a.data.Ones > 0 {
		writeAsides(b, "a row on a bound takes a random place within that bound's probability")
	}
	a.rows.writeNote(b)
	return nil
}

// normalPlot draws the residuals against the normal quantiles of their ranks.
func (a *analysis) normalPlot(z []float64) *chart.Chart {
	n := float64(len(z))
	position := func(rank float64) float64 { return mathext.NormalQuantile((rank - 0.5) / n) }
	expected := make([]float64, len(z))
	sorted := order.Argsort(z)
	for rank, i := range sorted {
		expected[i] = position(float64(rank + 1))
	}
	// The k-th of n uniform values follows Beta(k, n + 1 − k).
	var x, lower, upper []float64
	for step := range 41 {
		at := position(n) * float64(step-20) / 20
		rank := n*distuv.UnitNormal.CDF(at) + 0.5
		end := func(p float64) float64 { return mathext.NormalQuantile(mathext.InvRegIncBeta(rank, n+1-rank, p)) }
		x, lower, upper = append(x, at), append(lower, end(0.025)), append(upper, end(0.975))
	}
	c := &chart.Chart{
		X: chart.Linear("normal quantile", x), Y: chart.Linear("residual", z, lower, upper),
		Height: 250, Description: "Normal plot of the quantile residuals",
	}
	c.Band(chart.Neutral, x, lower, upper)
	c.Line(chart.Guide, x, x)
	// The tails are what this plot is for, so thinning must spare them.
	tail := min(50, len(z))
	a.scatter(c, a.rows.with(slices.Concat(sorted[:tail], sorted[len(z)-tail:])), expected, z)
	return c
}

func (a *analysis) residualPlot(z []float64) *chart.Chart {
	r := a.rows
	c, x := a.byRow("Quantile residuals by row", chart.Linear("residual", r.shown(z), []float64{-2.5, 2.5}))
	if r.mean != nil && slices.Min(r.mean) < slices.Max(r.mean) {
		x = r.mean
		c.X, c.Description = chart.Linear("fitted mean of "+a.response(), r.shown(x)), "Quantile residuals against the fitted mean"
	}
	c.Height = 250
	cover := mathext.NormalQuantile(0.975)
	c.Box(chart.Neutral, c.X.Lo, c.X.Hi, -cover, cover)
	c.Level(0)
	a.scatter(c, r, x, z)
	return c
}
