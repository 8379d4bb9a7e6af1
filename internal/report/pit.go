package report

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

func (a *analysis) writePIT(b *markup.Builder) error {
	opt := a.opt
	opt.Level = chanceLevel
	pit, err := a.thinned.PIT(a.ctx, opt)
	if err != nil {
		return err
	}
	b.F(`<h3>Are the predictions calibrated? (LOO-PIT)</h3><p>A row's PIT is the chance of a response below its own, as predicted without that row. `+
		`If the predictions are well calibrated, PITs are spread evenly from 0 to 1, and the line stays near 0. <strong>%s</strong></p>`,
		either(pit.Uniform(), "Here it stays within the band.", "Here it leaves the band, so prediction intervals may mislead."))
	b.Add(chart.Legend(chart.Key{Style: chart.Observed, Text: "observed"},
		chart.Key{Style: chart.Neutral, Text: "holds the whole line " + percent(chanceLevel) + " of the time"}), panels(pitPlot(pit)))
	if !pit.Uniform() {
		writeAsides(b, "a line that dips and then rises above 0 means that predictions are too wide for most rows, and the reverse that they are too narrow")
	}
	if a.data.Zeros+a.data.Ones > 0 || a.data.Lower != nil {
		writeAsides(b, "a response that is on a bound, is rounded or is an interval takes a random place within its probability")
	}
	if high := slices.Concat(a.loo.value.High, a.loo.value.Refitted); high != nil && a.knowsK() {
		writeAsides(b, "the PIT is only rough for the "+counted(len(high), "row")+" with a high Pareto k")
	}
	if n := len(a.data.Y); pit.Rows < n {
		writeAsides(b, "to save time the plot uses "+count(pit.Rows)+" of the "+counted(n, "row")+", picked at random")
	}
	return nil
}

// pitPlot draws the ECDF less that of the uniform distribution, since the band would be
// too thin to see along the diagonal.
func pitPlot(pit *postfit.PIT) *chart.Chart {
	excess := func(shares []float64) []float64 {
		out := floats.SubTo(make([]float64, len(shares)), shares, pit.At)
		floats.Scale(100, out)
		return out
	}
	line, lower, upper := excess(pit.ECDF), excess(pit.Lower), excess(pit.Upper)
	c := &chart.Chart{
		X: chart.Axis{Label: "LOO-PIT", Hi: 1}, Y: chart.Linear("% of rows up to this PIT, less the % expected", line, lower, upper),
		Height: 200, Description: "Cumulative distribution of LOO-PIT, less the uniform one",
	}
	c.Band(chart.Neutral, pit.At, lower, upper)
	c.Level(0)
	c.Line(chart.Observed, pit.At, line)
	return c
}
