package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const (
	mostPriorPlots = 12
	priorDraws     = 4000
	densityPoints  = 301
)

func (a *analysis) writePriors(b *markup.Builder) error {
	if a.draws == nil {
		return inapplicable("a maximum likelihood fit has no prior; for this section, make a run with sample")
	}
	priorOf := func(name string) []float64 { return slices.Concat(a.draws.Column(name)...) }
	keys := []chart.Key{{Style: chart.Neutral, Text: "prior"}}
	if a.priorOnly() {
		b.Add(`<p>This run drew from the prior, so there is no posterior to set against it.</p>`)
	} else {
		draws := postfit.PriorDraws(a.run.Model, priorDraws, a.opt.Seed)
		priorOf = func(name string) []float64 { return draws[name] }
		keys = append(keys, chart.Key{Style: chart.Curve, Text: "posterior"})
		b.Add(`<p>Where a posterior looks like its prior, the data say little about that parameter, and its estimate mostly repeats the prior. ` +
			`That is common for the tails when rows are few. Both curves are drawn to the same height.</p>`)
	}

	// Each predictor's intercept comes before any slope.
	spread := slices.DeleteFunc(slices.Clone(a.layout), func(p engine.Parameter) bool {
		return p.Predictor != engine.Phi && p.Predictor != engine.SD && !p.InTail()
	})
	slices.SortStableFunc(spread, func(p, q engine.Parameter) int { return p.Column - q.Column })
	var charts []*chart.Chart
	for _, p := range spread[:min(len(spread), mostPriorPlots)] {
		var posterior []float64
		if !a.priorOnly() {
			posterior = slices.Concat(a.draws.Column(p.Name)...)
		}
		charts = append(charts, priorPlot(p, priorOf(p.Name), posterior))
	}
	b.Add(chart.Legend(keys...), panels(charts...))
	if len(spread) > mostPriorPlots {
		b.F(`<p class="aside">These are the first %d of the %d parameters of spread and of the tails.</p>`, mostPriorPlots, len(spread))
	}
	if !a.priorOnly() {
		a.writeSensitivity(b)
	}
	return nil
}

func priorPlot(p engine.Parameter, before, after []float64) *chart.Chart {
	name := text.Short(p.Name)
	if p.Name == engine.Phi {
		name += ", the dispersion"
	}
	ends := [][]float64{order.Quantiles(before, 0.002, 0.998), order.Quantiles(after, 0.001, 0.999)}
	c := &chart.Chart{X: chart.Linear(name, ends...), Y: chart.Axis{Hi: 1.05, Bare: true}, Height: 120, Description: "Prior and posterior density of " + name}
	if onLogScale(p.Scale) {
		c.X = chart.Log(name+" (log scale)", ends...)
	}
	lo, hi := p.Scale.Range()
	c.X.Lo, c.X.Hi = max(c.X.Lo, lo), min(c.X.Hi, hi)
	if p.Scale == prior.Logistic {
		c.X.Lo, c.X.Hi = 0, 1
	}
	x, floor := make([]float64, densityPoints), make([]float64, densityPoints)
	for i := range x {
		x[i] = c.X.Value(float64(i) / (densityPoints - 1))
	}
	c.Band(chart.Neutral, x, floor, density(c.X, before))
	if after != nil {
		y := density(c.X, after)
		c.Band(chart.Outer, x, floor, y)
		c.Line(chart.Curve, x, y)
	}
	return c
}

// density smooths draws onto evenly spaced points of an axis, and scales the
// peak to 1. The kernel is normal, half as wide again as Silverman's, and is
// renormalised at the ends so that a density does not sag at a bound.
func density(axis chart.Axis, draws []float64) []float64 {
	const last = densityPoints - 1
	counts, places := make([]float64, densityPoints), make([]float64, 0, len(draws))
	for _, v := range draws {
		if at := axis.At(v) * last; at >= 0 && at <= last {
			i := min(int(at), last-1)
			counts[i] += float64(i+1) - at
			counts[i+1] += at - float64(i)
			places = append(places, at)
		}
	}
	smooth := make([]float64, densityPoints)
	if len(places) == 0 {
		return smooth
	}
	counts[0], counts[last] = 2*counts[0], 2*counts[last] // the end points gather from one side only
	quartiles := order.Quantiles(places, 0.25, 0.75)
	width := max((quartiles[1]-quartiles[0])*math.Pow(float64(len(places)), -0.2), 0.3)
	for i := range smooth {
		total := 0.0
		for j, n := range counts {
			z := float64(i-j) / width
			weight := math.Exp(-z * z / 2)
			smooth[i], total = smooth[i]+weight*n, total+weight
		}
		smooth[i] /= total
	}
	floats.Scale(1/slices.Max(smooth), smooth)
	return smooth
}
