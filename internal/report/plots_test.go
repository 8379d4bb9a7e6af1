package report

import (
	"math"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
)

func TestExtremesKeepAnExcursion(t *testing.T) {
	chain := make([]float64, 10_000)
	chain[4321], chain[9999] = 7, -3
	x, y := extremes(chain, 100)
	if len(x) > 200 || !slices.IsSorted(x) || x[slices.Index(y, 7)] != 4322 || x[slices.Index(y, -3)] != 10_000 {
		t.Errorf("x %v, y %v", x, y)
	}
}

func TestRankCounts(t *testing.T) {
	for _, c := range []struct{ chains, want [][]float64 }{
		{[][]float64{{1, 3, 2}, {6, 5, 4}}, [][]float64{{2, 1, 0}, {0, 1, 2}}},
		{[][]float64{{1, 1, 1}, {1, 1, 1}}, [][]float64{{0, 3, 0}, {0, 3, 0}}},
	} {
		if diff := cmp.Diff(c.want, rankCounts(c.chains, 3)); diff != "" {
			t.Error(diff)
		}
	}
}

func TestDensityMatchesKnownLaws(t *testing.T) {
	for name, c := range map[string]struct {
		axis     chart.Axis
		quantile func(float64) float64
		shape    func(float64) float64
	}{
		"uniform":    {chart.Axis{Hi: 1}, func(p float64) float64 { return p }, func(float64) float64 { return 1 }},
		"log-normal": {chart.Axis{Lo: 0.01, Hi: 100, Log: true}, distuv.LogNormal{Sigma: 1}.Quantile, func(x float64) float64 { return math.Exp(-math.Log(x) * math.Log(x) / 2) }},
	} {
		draws := make([]float64, priorDraws)
		for i := range draws {
			draws[i] = c.quantile((float64(i) + 0.5) / priorDraws)
		}
		// The kernel widens a normal law by 3.3%, which moves its shape by up to 0.024.
		for i, got := range density(c.axis, draws) {
			if x := c.axis.Value(float64(i) / (densityPoints - 1)); math.Abs(got-c.shape(x)) > 0.025 {
				t.Fatalf("%s at %v: got %v, want %v", name, x, got, c.shape(x))
			}
		}
	}
}

func TestNumbersInWords(t *testing.T) {
	narrow := interval{1.00002, 1.00001, 1.00003}
	for _, c := range [][2]string{
		{number(-0.036349), "−0.0363"}, {number(12345.6), "12346"}, {number(-2.5e-7), "−2.50e−7"}, {number(math.NaN()), none},
		{narrow.show(narrow.lo), "1.00001"}, {count(1234567), "1,234,567"}, {percent(0.9), "90%"}, {percent(0.975), "97.5%"},
		{sentence("phi is large"), "phi is large."}, {sentence("the end"), "The end."},
		{firstFew([]string{"a", "b", "c", "d"}, 2), "a, b and 2 more"},
	} {
		if c[0] != c[1] {
			t.Errorf("got %q, want %q", c[0], c[1])
		}
	}
}
