package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
)

const (
	// More curves than mostOverlaid merge into a smear.
	mostOverlaid  = 40
	overlayPoints = 129
	// A response with up to mostScores recorded values is shown value by value.
	mostScores = 25
)

// spaced returns up to mostOverlaid of the replicates, from all along the chains.
func spaced(replicates [][]float64) (some [][]float64) {
	n := min(len(replicates), mostOverlaid)
	for k := range n {
		some = append(some, replicates[k*len(replicates)/n])
	}
	return some
}

// scores lists the values that rounded or classed responses take, or is nil if they are many.
func (a *analysis) scores(sets [][]float64) (values []float64) {
	if a.data.Lower == nil {
		return nil
	}
	for _, y := range sets {
		for _, v := range y {
			if k, seen := slices.BinarySearchFunc(values, v, compareScores); !seen {
				if values = slices.Insert(values, k, v); len(values) > mostScores {
					return nil
				}
			}
		}
	}
	return values
}

// compareScores takes values as equal if they differ only by a float64's rounding.
func compareScores(v, w float64) int {
	if math.Abs(v-w) < 1e-9 {
		return 0
	}
	return int(math.Copysign(1, v-w))
}

// scorePlot draws the share of rows at each score. The first set is the observed one.
func (a *analysis) scorePlot(scores []float64, sets [][]float64) *chart.Chart {
	x := postfit.Collect(scores, a.data.Recipe.Unscale)
	shares := postfit.Collect(sets, func(y []float64) []float64 {
		share := make([]float64, len(scores))
		for _, v := range y {
			k, _ := slices.BinarySearchFunc(scores, v, compareScores)
			share[k] += 100 / float64(len(y))
		}
		return share
	})
	c := a.overlaid(chart.Axis{Label: "% of rows at each value"}, x, shares)
	c.Dots(chart.Count, x, shares[0])
	return c
}

// densityPlot draws the density of each set, less its point masses, so that the area beneath
// a curve is the share of its rows between the bounds. The first set is the observed one.
// It returns nil if that has nothing to smooth.
func (a *analysis) densityPlot(sets [][]float64) *chart.Chart {
	inside := slices.DeleteFunc(slices.Clone(sets[0]), a.onPointMass)
	if len(inside) < 2 {
		return nil
	}
	width := max(bandwidth(inside), a.coarseness())
	lo, hi := a.extent(sets[0], sets[1:])
	if lo, hi = max(lo-2*width, 0), min(hi+2*width, 1); !(lo < hi) {
		return nil
	}
	grid := floats.Span(make([]float64, overlayPoints), lo, hi)
	curves := postfit.Collect(sets, func(y []float64) []float64 { return smoothDensity(y, a.onPointMass, grid, width) })
	return a.overlaid(chart.Axis{Label: "density", Bare: true}, postfit.Collect(grid, a.data.Recipe.Unscale), curves)
}

func (a *analysis) onPointMass(y float64) bool {
	return (y == 0 || y == 1) && a.data.Recipe.Request.PointMasses()
}

// bandwidth is Silverman's rule of thumb. All sets are smoothed with that of the observed
// one, so that smoothing alone makes no difference between them.
func bandwidth(y []float64) float64 {
	quartiles, spread := order.Quantiles(y, 0.25, 0.75), stat.StdDev(y, nil)
	if robust := (quartiles[1] - quartiles[0]) / 1.34; robust > 0 {
		spread = min(spread, robust)
	}
	return 0.9 * spread * math.Pow(float64(len(y)), -0.2)
}

// coarseness is the least bandwidth that hides the gaps between recorded values: a normal
// kernel of 0.6 steps leaves a ripple of 0.2%.
func (a *analysis) coarseness() float64 {
	if a.data.Lower == nil {
		return 0
	}
	widths := floats.SubTo(make([]float64, len(a.data.Lower)), a.data.Upper, a.data.Lower)
	return 0.6 * max(a.data.Step(), order.Quantiles(widths, 0.5)[0])
}

// smoothDensity estimates a density on an even grid within [0,1], with a normal kernel. Mass
// that would spill over 0 or 1 is reflected. Values to skip count only in the total.
func smoothDensity(y []float64, skip func(float64) bool, grid []float64, width float64) []float64 {
	last := len(grid) - 1
	step, mass := (grid[last]-grid[0])/float64(last), make([]float64, len(grid))
	width = max(width, step)
	for _, v := range y {
		if at := (v - grid[0]) / (grid[last] - grid[0]) * float64(last); !skip(v) && at >= 0 && at <= float64(last) {
			k := min(int(at), last-1)
			mass[k] += float64(k+1) - at
			mass[k+1] += at - float64(k)
		}
	}
	out := make([]float64, len(grid))
	for k, centre := range grid {
		for _, image := range []float64{centre, -centre, 2 - centre} {
			for j, x := range grid {
				if z := (x - image) / width; mass[k] > 0 && math.Abs(z) < 5 {
					out[j] += mass[k] * math.Exp(-z*z/2)
				}
			}
		}
	}
	floats.Scale(1/(float64(len(y))*width*math.Sqrt(2*math.Pi)), out)
	return out
}

// overlaid draws the first curve, which is the observed one, over the others.
func (a *analysis) overlaid(vertical chart.Axis, x []float64, curves [][]float64) *chart.Chart {
	// A few tall curves, as from a prior, must not flatten the observed one.
	peaks := postfit.Collect(curves, slices.Max[[]float64])
	vertical.Hi = 1.05 * min(slices.Max(peaks), 3*peaks[0])
	c := &chart.Chart{X: a.responseAxis(a.response(), x), Y: vertical, Height: 220, Description: "Distribution of " + a.response() + ", observed and simulated"}
	for _, curve := range curves[1:] {
		c.Line(chart.Replicate, x, curve)
	}
	c.Line(chart.Observed, x, curves[0])
	return c
}
