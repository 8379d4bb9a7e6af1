package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

func (a *analysis) writeResiduals(b *markup.Builder) error {
	if a.residuals.err != nil {
		return a.residuals.err
	}
	z := a.residuals.value.Z
	b.Add(`<p>Each residual is a row's place in its own predictive distribution, put on the normal scale. ` +
		`Under a good model they follow the line in the first plot, and show no trend or funnel in the others, ` +
		`where the smoothed centre stays near 0 and one standard deviation near ±1.</p>`)
	keys := append(a.rows.keys(), chart.Key{Style: chart.Neutral, Text: "where a residual falls " + percent(chanceLevel) + " of the time"})
	trends := a.plottedTrends()
	charts := []*chart.Chart{a.normalPlot(z)}
	for _, t := range trends {
		charts = append(charts, a.residualPlot(z, t))
	}
	if slices.ContainsFunc(charts, func(c *chart.Chart) bool { return c.Uses(chart.Curve) }) {
		keys = append(keys, chart.Key{Style: chart.Curve, Text: "smoothed centre"}, chart.Key{Style: chart.Rival, Text: "one standard deviation either side"})
	}
	b.Add(chart.Legend(keys...), panels(charts...))
	writeAsides(b, warn.Messages(a.residuals.value.Warnings)...)
	if a.data.Zeros+a.data.Ones > 0 {
		writeAsides(b, "a row on a bound takes a random place within that bound's probability")
	}
	if a.data.Lower != nil {
		writeAsides(b, "a response that is rounded, or is an interval, takes a random place within its probability")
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
		x, lower, upper = append(x, at), append(lower, end((1-chanceLevel)/2)), append(upper, end((1+chanceLevel)/2))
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

// plottedTrends lists the fitted mean, or nil for the rows' order, and then the numeric
// covariates that the residuals follow most.
func (a *analysis) plottedTrends() []*postfit.Trend {
	const most = 4
	all := a.residuals.value.Trends
	covariates := slices.DeleteFunc(slices.Clone(all), func(t *postfit.Trend) bool { return t.Name == "" || t.Factor() || !varies(t.X) })
	slices.SortStableFunc(covariates, func(s, t *postfit.Trend) int {
		return cmp.Compare(min(s.Centre.P, s.Spread.P), min(t.Centre.P, t.Spread.P))
	})
	first := []*postfit.Trend{nil}
	if len(all) > 0 && all[0].Name == "" {
		first[0] = all[0]
	}
	return append(first, covariates[:min(len(covariates), most)]...)
}

// varies reports whether there are enough distinct values for a smoother.
func varies(x []float64) bool { return moreDistinctThan(4, x) }

func (a *analysis) residualPlot(z []float64, t *postfit.Trend) *chart.Chart {
	r := a.rows
	c, x := a.byRow("Quantile residuals by row", chart.Linear("residual", r.shown(z), []float64{-2.5, 2.5}))
	if t != nil {
		x = t.X
		name := cmp.Or(text.Short(t.Name), "fitted mean of "+a.response())
		c.X, c.Description = chart.Linear(name, r.shown(x)), "Quantile residuals against "+cmp.Or(text.Short(t.Name), "the fitted mean")
	}
	c.Height = 250
	cover := mathext.NormalQuantile((1 + chanceLevel) / 2)
	c.Box(chart.Neutral, c.X.Lo, c.X.Hi, -cover, cover)
	c.Level(0)
	a.scatter(c, r, x, z)
	if t != nil && varies(x) {
		at, centre, sd := smooth(x, z, a.data.Weight)
		c.Line(chart.Rival, at, floats.AddTo(make([]float64, len(at)), centre, sd))
		c.Line(chart.Rival, at, floats.SubTo(make([]float64, len(at)), centre, sd))
		c.Line(chart.Curve, at, centre)
	}
	return c
}

// smooth returns the local mean and standard deviation of z, by the kernel regression of
// Nadaraya and Watson on the ranks of x. Its bandwidth falls as n^(−1/5), the usual rate.
func smooth(x, z []float64, weight func(int) float64) (at, centre, sd []float64) {
	const bins = 100
	type sums struct{ w, x, z, squares float64 }
	var binned [bins]sums
	sorted := order.Argsort(x)
	first := 0 // tied values share a bin
	for rank, i := range sorted {
		if x[i] != x[sorted[first]] {
			first = rank
		}
		b, w, r := &binned[first*bins/len(x)], weight(i), min(max(z[i], -4), 4)
		*b = sums{b.w + w, b.x + w*x[i], b.z + w*r, b.squares + w*r*r}
	}
	width := bins * 0.2 * math.Pow(float64(len(x)), -0.2)
	for k, own := range binned {
		if own.w == 0 {
			continue
		}
		var s sums
		for j, b := range binned {
			kernel := math.Exp(-math.Pow(float64(j-k)/width, 2) / 2)
			s = sums{s.w + kernel*b.w, s.x + kernel*b.x, s.z + kernel*b.z, s.squares + kernel*b.squares}
		}
		mean := s.z / s.w
		at, centre, sd = append(at, s.x/s.w), append(centre, mean), append(sd, math.Sqrt(max(s.squares/s.w-mean*mean, 0)))
	}
	return at, centre, sd
}
