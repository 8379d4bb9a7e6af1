package diagnostics

import (
	"math"
	"strings"
	"testing"
)

func mustPSIS(tb testing.TB, loglik [][]float64) Point {
	p, err := PSIS(loglik)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func TestPSISMatchesLoo(t *testing.T) {
	for _, c := range readCases(t, "loo.json") {
		t.Run(c.Name, func(t *testing.T) { c.check(t, figures(mustPSIS(t, c.Chains)), 1e-6) })
	}
}

// R has no weights: it was given each row as often as its weight says.
func TestTotalAndDifferenceMatchLoo(t *testing.T) {
	models := map[string][]Point{}
	for _, c := range readCases(t, "loo.json") {
		model, _, _ := strings.Cut(c.Name, "_")
		models[model] = append(models[model], mustPSIS(t, c.Chains))
	}
	for _, c := range readCases(t, "totals.json") {
		got := figures(Total(models["normal"], c.Weights))
		got["Diff"], got["SEDiff"] = Difference(models["normal"], models["student"], c.Weights)
		c.check(t, got, 1e-6)
	}
}

func TestPSISWhereTheLikelihoodUnderflowsOrOverflows(t *testing.T) {
	loglik := simulate(5, 4, 500, 0.5)
	want := mustPSIS(t, loglik)
	for _, shift := range []float64{-1e5, 1e5} {
		got := mustPSIS(t, transform(loglik, func(v float64) float64 { return v + shift }))
		if !near(got.ELPD-shift, want.ELPD, 1e-8) || !near(got.ParetoK, want.ParetoK, 1e-8) || !near(got.PLoo, want.PLoo, 1e-8) {
			t.Errorf("shift %g: got %+v, want %+v", shift, got, want)
		}
	}
}

func TestPSISOnExtremeScales(t *testing.T) {
	loglik := simulate(6, 4, 500, 0.5)
	scaled := func(scale float64) Point {
		return mustPSIS(t, transform(loglik, func(v float64) float64 { return v * scale }))
	}
	// On a small scale the ratios are linear in the log-likelihood, so k settles.
	if got, want := scaled(1e-12).ParetoK, scaled(1e-8).ParetoK; !near(got, want, 1e-6) {
		t.Errorf("k = %v, want %v", got, want)
	}
	if p := scaled(1e-20); !near(p.ELPD, 0, 1e-12) || math.IsNaN(p.ParetoK) {
		t.Errorf("scale 1e-20: got %+v", p)
	}
	for _, scale := range []float64{300, 1000, 1e9} {
		if p := scaled(scale); p.ParetoK < 1 || math.IsNaN(p.ParetoK+p.ELPD) || math.IsInf(p.ELPD, 0) {
			t.Errorf("scale %g: got %+v, want a finite ELPD with a high k", scale, p)
		}
	}
}

func TestPSISNeedsATail(t *testing.T) {
	if _, err := PSIS(simulate(7, 2, 10, 0)); err == nil || !strings.Contains(err.Error(), "21 in all") {
		t.Errorf("the error is %v", err)
	}
}

func TestTotalsThatDoNotExist(t *testing.T) {
	points := []Point{{ELPD: -1}, {ELPD: -2}}
	checkAllNaN(t, Total(nil, nil))
	for _, weights := range [][]float64{{}, {1}, {1, 1, 1}, {0, 0}, {3, -1}, {1, math.NaN()}, {1, math.Inf(1)}} {
		checkAllNaN(t, Total(points, weights))
		if diff, se := Difference(points, points, weights); !math.IsNaN(diff) || !math.IsNaN(se) {
			t.Errorf("weights %v: got %v and %v", weights, diff, se)
		}
	}
	if diff, se := Difference(points, points[:1], nil); !math.IsNaN(diff) || !math.IsNaN(se) {
		t.Errorf("unequal rows: got %v and %v", diff, se)
	}
	if one := Total(points[:1], nil); one.ELPD != -1 || !math.IsNaN(one.SE) {
		t.Errorf("one row: got %+v", one)
	}
}

func TestParetoThreshold(t *testing.T) {
	for draws, want := range map[int]float64{0: math.Inf(-1), 1: math.Inf(-1), 10: 0, 100: 0.5, 1000: 2.0 / 3, 4000: 0.7} {
		if got := ParetoThreshold(draws); !near(got, want, 1e-15) {
			t.Errorf("%d draws: got %v, want %v", draws, got, want)
		}
	}
}

func BenchmarkPSIS(b *testing.B) { benchmark(b, func(x [][]float64) { mustPSIS(b, x) }) }
