package report

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const (
	// So many parameters are plotted in the open, and so many in all.
	openTraces, mostTraces = 6, 40
	// tracePoints is shared among the chains of a plot.
	tracePoints = 900
	rankBins    = 20
)

func (a *analysis) writeChains(b *markup.Builder) error {
	if a.draws == nil {
		return noDraws
	}
	if a.draws.Len() < 2 {
		return inapplicable("a chain of one draw has no trace; sample again with more draws")
	}
	b.Add(`<p>Chains that agree overlap in a level band in each trace plot, and stay near the dashed line in each rank plot, ` +
		`which counts how often a chain holds the lowest, middling and highest of all draws.</p>`)
	shown := min(len(a.draws.Chains), chart.MaxChains)
	var keys []chart.Key
	for k, number := range a.draws.Chains[:shown] {
		keys = append(keys, chart.Key{Style: chart.Chain(k), Text: "chain " + strconv.Itoa(number)})
	}
	if shown < len(a.draws.Chains) {
		b.F(`<p class="aside">The first %d of the %d chains are drawn. Ranks and R-hat use all of them.</p>`, shown, len(a.draws.Chains))
	}

	indexes := make([]int, len(a.layout))
	for j := range indexes {
		indexes[j] = j
	}
	open := len(indexes)
	if open > openTraces+2 {
		open = openTraces
		// The negative puts the worst first, and before it an R-hat that is NaN.
		slices.SortStableFunc(indexes, func(i, j int) int { return cmp.Compare(-a.summaries[i].Rhat, -a.summaries[j].Rhat) })
		b.F(`<p class="aside">These are the %d parameters with the highest R-hat.</p>`, open)
	}
	plots := func(indexes []int) markup.HTML {
		var charts []*chart.Chart
		for _, j := range slices.Sorted(slices.Values(indexes)) {
			name, chains := text.Short(a.layout[j].Name), a.draws.Column(a.layout[j].Name)
			charts = append(charts, tracePlot(name, chains[:shown], onLogScale(a.layout[j].Scale)), rankPlot(name, chains, shown))
		}
		return panels(charts...)
	}
	b.Add(chart.Legend(keys...), plots(indexes[:open]))
	if rest := indexes[open:min(len(indexes), mostTraces)]; len(rest) > 0 {
		b.F(`<details><summary>The %s %s</summary>%s</details>`, either(len(indexes) > mostTraces, "next", "other"), counted(len(rest), "parameter"), plots(rest))
	}
	return nil
}

func onLogScale(s prior.Scale) bool { return s == prior.Exp || s == prior.OnePlusExp }

func tracePlot(name string, chains [][]float64, log bool) *chart.Chart {
	c := &chart.Chart{
		X: chart.Axis{Label: "draw", Hi: float64(len(chains[0])), Whole: true}, Y: chart.Linear(name, chains...),
		Height: 110, Description: "Trace plot of " + name,
	}
	if log {
		c.Y = chart.Log(name+" (log scale)", chains...)
	}
	for k, chain := range chains {
		x, y := extremes(chain, tracePoints/len(chains)/2)
		c.Line(chart.Chain(k), x, y)
	}
	return c
}

// extremes keeps the lowest and highest draw of each stretch of a chain, so
// that a short line still shows every excursion. x counts from 1.
func extremes(chain []float64, segments int) (x, y []float64) {
	size := (len(chain) + segments - 1) / segments
	for from := 0; from < len(chain); from += size {
		segment := chain[from:min(from+size, len(chain))]
		lo, hi := floats.MinIdx(segment), floats.MaxIdx(segment)
		for _, i := range slices.Compact([]int{min(lo, hi), max(lo, hi)}) {
			x, y = append(x, float64(from+i+1)), append(y, segment[i])
		}
	}
	return x, y
}

// rankCounts returns each chain's histogram of ranks among all draws. Equal
// draws share their mean rank.
func rankCounts(chains [][]float64, bins int) [][]float64 {
	counts := make([][]float64, len(chains))
	for k := range counts {
		counts[k] = make([]float64, bins)
	}
	all := slices.Concat(chains...)
	sorted := order.Argsort(all)
	for from, to := 0, 1; from < len(all); from, to = to, to+1 {
		for to < len(all) && all[sorted[to]] == all[sorted[from]] {
			to++
		}
		for _, i := range sorted[from:to] {
			counts[i/len(chains[0])][(from+to-1)*bins/(2*len(all))]++
		}
	}
	return counts
}

func rankPlot(name string, chains [][]float64, shown int) *chart.Chart {
	length := len(chains[0])
	bins := min(rankBins, max(length/10, 2))
	counts, even := rankCounts(chains, bins)[:shown], float64(length)/float64(bins)
	total := float64(length * len(chains))
	c := &chart.Chart{
		X:      chart.Axis{Label: "rank", Hi: total, Whole: true},
		Y:      chart.Axis{Label: name + ": draws by rank", Hi: math.Max(2*even, 1.05*slices.Max(slices.Concat(counts...))), Whole: true},
		Height: 110, Description: "Rank plot of " + name,
	}
	edges := floats.Span(make([]float64, bins+1), 0, total)
	for k, heights := range counts {
		x, y := chart.Steps(edges, heights)
		c.Line(chart.Chain(k)+" bold", x, y)
	}
	c.Level(even)
	return c
}
