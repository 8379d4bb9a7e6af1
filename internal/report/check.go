package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

// statistic is a feature of a data set on [0,1], reported on the user's scale.
type statistic struct {
	name string
	of   func(y []float64) float64
	// whole says that it counts rows.
	whole bool
}

func (a *analysis) statistics(observed []float64) []statistic {
	unscale := a.data.Recipe.Unscale
	quantile := func(p float64) func([]float64) float64 {
		return func(y []float64) float64 { return unscale(order.Quantiles(y, p)[0]) }
	}
	at := func(bound float64) func([]float64) float64 {
		return func(y []float64) float64 { return float64(floats.Count(func(v float64) bool { return v == bound }, y)) }
	}
	list := []statistic{
		{name: "Mean", of: func(y []float64) float64 { return unscale(stat.Mean(y, nil)) }},
		{name: "Standard deviation", of: func(y []float64) float64 { return stat.StdDev(y, nil) * (unscale(1) - unscale(0)) }},
		{name: "Median", of: quantile(0.5)},
	}
	if slices.Contains(observed, 0) {
		list = append(list, statistic{"Rows on the lower bound", at(0), true})
	} else {
		list = append(list, statistic{name: "Smallest", of: func(y []float64) float64 { return unscale(slices.Min(y)) }})
	}
	if slices.Contains(observed, 1) {
		return append(list, statistic{"Rows on the upper bound", at(1), true})
	}
	return append(list, statistic{name: "Largest", of: func(y []float64) float64 { return unscale(slices.Max(y)) }})
}

// middle returns the median of some values and their central interval.
func (a *analysis) middle(values []float64) interval {
	q := order.Quantiles(values, 0.5, (1-a.opt.Level)/2, (1+a.opt.Level)/2)
	return interval{q[0], q[1], q[2]}
}

func (a *analysis) writeCheck(b *markup.Builder) error {
	if a.unfitted != nil {
		return a.unfitted
	}
	y, repeated := a.fitted.Observed()
	replicates, err := a.fitted.Replicates(a.ctx, min(max(1_000_000/len(y), 40), 500), a.opt)
	if err != nil {
		return err
	}
	if a.priorOnly() {
		b.F(`<p>The data beside %d data sets simulated from the prior. Sensible priors allow data like these, and a good deal else.</p>`, len(replicates))
	} else {
		b.F(`<p>The data beside %d data sets simulated from the fitted model, at the same covariates. `+
			`If the model suits the data, the observed line looks like one of the simulated ones.</p>`, len(replicates))
	}
	some := spaced(replicates)
	sets := append([][]float64{y}, some...)
	keys := []chart.Key{{Style: chart.Observed, Text: "observed"}, {Style: chart.Replicate, Text: count(len(some)) + " simulated data sets"}}
	var charts []*chart.Chart
	scores := a.scores(sets)
	if scores != nil {
		charts = append(charts, a.scorePlot(scores, sets))
	} else {
		if c := a.densityPlot(sets); c != nil {
			charts = append(charts, c)
		}
		// Smoothing hides heaps at round values, which a histogram shows.
		charts = append(charts, a.histogram(y, replicates))
		keys = append(keys, chart.Key{Style: chart.Inner, Text: percent(a.opt.Level) + " of simulations, bin by bin"})
	}
	b.F(`%s%s<table><thead><tr><th>Statistic</th><th>Observed</th><th>%s of simulations</th></tr></thead><tbody>`,
		chart.Legend(keys...), panels(charts...), percent(a.opt.Level))
	values := make([]float64, len(replicates))
	for _, s := range a.statistics(y) {
		for k, replicate := range replicates {
			values[k] = s.of(replicate)
		}
		simulated, observed := a.middle(values), s.of(y)
		figure, cell := simulated.show(observed), simulated.cell()
		if s.whole {
			figure, cell = rounded(observed), markup.F("%s to %s", rounded(simulated.lo), rounded(simulated.hi))
		}
		b.F(`<tr><th>%s</th><td>%s</td><td>%s</td></tr>`, s.name, stressed(figure, observed < simulated.lo || observed > simulated.hi), cell)
	}
	b.F(`</tbody></table><p class="aside">A figure in bold lies outside its range, as up to %s of them do by chance.</p>`, a.byChance())
	if a.data.Zeros+a.data.Ones > 0 && scores == nil {
		writeAsides(b, "rows on a bound are counted in the table, and are left out of both plots")
	}
	if a.data.Recipe.Request.Rounded > 0 {
		writeAsides(b, "the simulated responses are rounded as the data were")
	} else if a.data.Lower != nil {
		writeAsides(b, "an interval is shown at its middle, and so is a simulated response that falls in one")
	}
	if used, n := len(a.fitted.CheckedRows()), len(a.data.Y); used < n {
		writeAsides(b, "to save time the plots and the table use "+count(used)+" of the "+counted(n, "row")+", picked at random")
	}
	if a.data.Weights != nil && !repeated {
		writeAsides(b, "each row counts once here, whatever its frequency weight")
	}
	if a.data.Recipe.Request.Boundary == design.BoundarySqueeze {
		writeAsides(b, "the observed values here are the squeezed ones, to which the model was fitted")
	}
	return nil
}

// extent covers the responses, and the extremes of a typical replicate.
func (a *analysis) extent(y []float64, replicates [][]float64) (lo, hi float64) {
	lows, highs := postfit.Collect(replicates, slices.Min[[]float64]), postfit.Collect(replicates, slices.Max[[]float64])
	return min(slices.Min(y), a.middle(lows).value), max(slices.Max(y), a.middle(highs).value)
}

// byChance is the share of intervals that miss.
func (a *analysis) byChance() string { return percent(1 - a.opt.Level) }

// histogram draws the responses, less any point masses, over the range of their replicates.
func (a *analysis) histogram(y []float64, replicates [][]float64) *chart.Chart {
	bins := min(max(int(2*math.Cbrt(float64(len(y)))), 10), 50)
	lo, hi := a.extent(y, replicates)
	if step := a.data.Step(); step > 0 { // or some bins would hold more recorded values than others
		width := step * math.Ceil((hi-lo+step)/step/float64(bins)-1e-6)
		bins = int(math.Ceil((hi-lo+step)/width - 1e-6))
		lo, hi = lo-step/2, lo-step/2+float64(bins)*width
	}
	tally := func(y []float64) []float64 {
		counts := make([]float64, bins)
		for _, v := range y {
			if !a.onPointMass(v) && v >= lo && v <= hi && lo < hi {
				counts[min(int((v-lo)/(hi-lo)*float64(bins)), bins-1)]++
			}
		}
		return counts
	}
	byBin := make([][]float64, bins)
	for _, replicate := range replicates {
		for i, n := range tally(replicate) {
			byBin[i] = append(byBin[i], n)
		}
	}
	observed, least, most := tally(y), make([]float64, bins), make([]float64, bins)
	for i, counts := range byBin {
		band := a.middle(counts)
		least[i], most[i] = band.lo, band.hi
	}
	edges := floats.Span(make([]float64, bins+1), a.data.Recipe.Unscale(lo), a.data.Recipe.Unscale(hi))
	edges[0], edges[bins] = max(edges[0], a.data.Recipe.Unscale(0)), min(edges[bins], a.data.Recipe.Unscale(1))
	c := &chart.Chart{
		X:      a.responseAxis(a.response(), edges),
		Y:      chart.Axis{Label: "rows", Hi: 1.05 * max(slices.Max(observed), slices.Max(most), 1), Whole: true},
		Height: 220, Description: "Histogram of " + a.response() + ", observed and simulated",
	}
	x, lower := chart.Steps(edges, least)
	_, upper := chart.Steps(edges, most)
	_, outline := chart.Steps(edges, observed)
	c.Band(chart.Inner, x, lower, upper)
	c.Line(chart.Observed, x, outline)
	return c
}
