package study

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

// Cell is how one family's estimates of one parameter behave at one level of
// contamination. A figure that does not exist is NaN.
type Cell struct {
	Contamination     float64
	Family, Parameter string
	Truth             float64
	Mean, Bias, MSE   float64
	// The Monte Carlo standard errors; that of Bias is also that of Mean.
	MCSEBias, MCSEMSE float64
	// Failed counts the replicates that are left out because they have no
	// regular maximum, or one at which this parameter is infinite.
	Failed, Used int
}

// Summarize returns a cell for each coefficient and for phi. The data have no
// theta, so that has no bias.
func Summarize(s Settings, list []Estimate) []Cell {
	type key struct {
		contamination     float64
		family, parameter string
	}
	truths := append(slices.Clone(s.Coefficients), s.Phi)
	var cells []Cell
	var misses [][]float64
	index, place := map[key]int{}, 0
	for _, e := range list {
		// Each fit lists the intercept first, then the slopes and phi.
		if place++; e.Parameter == "b_Intercept" {
			place = 0
		}
		if place >= len(truths) {
			continue
		}
		k := key{e.Contamination, e.Family, e.Parameter}
		i, seen := index[k]
		if !seen {
			i, index[k] = len(cells), len(cells)
			cells = append(cells, Cell{Contamination: e.Contamination, Family: e.Family, Parameter: e.Parameter, Truth: truths[place]})
			misses = append(misses, nil)
		}
		if math.IsNaN(e.SE) {
			cells[i].Failed++
		} else {
			misses[i] = append(misses[i], e.Value-cells[i].Truth)
		}
	}
	for i, miss := range misses {
		c := &cells[i]
		c.Used = len(miss)
		c.Bias, c.MCSEBias = average(miss)
		c.Mean = c.Truth + c.Bias
		for j := range miss {
			miss[j] *= miss[j]
		}
		c.MSE, c.MCSEMSE = average(miss)
	}
	return cells
}

// average returns the mean and its standard error.
func average(x []float64) (mean, se float64) {
	switch len(x) {
	case 0:
		return math.NaN(), math.NaN()
	case 1:
		return x[0], math.NaN()
	}
	mean, sd := stat.MeanStdDev(x, nil)
	return mean, sd / math.Sqrt(float64(len(x)))
}

// SummaryTable returns the content of summary.parquet.
func SummaryTable(cells []Cell) *table.Table {
	number := func(name string, get func(Cell) float64) *table.Column { return table.Numbers(name, pluck(cells, get)) }
	return table.New(
		number("contamination", func(c Cell) float64 { return c.Contamination }),
		table.Texts("family", pluck(cells, func(c Cell) string { return c.Family })),
		table.Texts("parameter", pluck(cells, func(c Cell) string { return c.Parameter })),
		number("truth", func(c Cell) float64 { return c.Truth }),
		number("mean", func(c Cell) float64 { return c.Mean }),
		number("bias", func(c Cell) float64 { return c.Bias }),
		number("mcse_bias", func(c Cell) float64 { return c.MCSEBias }),
		number("mse", func(c Cell) float64 { return c.MSE }),
		number("mcse_mse", func(c Cell) float64 { return c.MCSEMSE }),
		table.Integers("used", pluck(cells, func(c Cell) int { return c.Used })),
		table.Integers("failed", pluck(cells, func(c Cell) int { return c.Failed })),
	)
}

func pluck[T, V any](items []T, get func(T) V) []V {
	values := make([]V, len(items))
	for i, item := range items {
		values[i] = get(item)
	}
	return values
}
