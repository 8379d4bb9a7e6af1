package bsmmcmc_test

import (
	"flag"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

var dataSets = flag.Int("sets", 20, "simulated data sets for each rate of warnings")

// simulateRows draws n rows whose logit mean and log φ follow x, which is uniform on (−2, 2).
func simulateRows(family string, n int, seed uint64, mean, logPhi func(x float64) float64) *bsmmcmc.Table {
	rng := rand.New(rand.NewPCG(seed, 5))
	theta := map[string][]float64{"beta": nil, "tpb": {0.9, 10}}
	if _, special := theta[family]; !special {
		theta[family] = []float64{1}
	}
	y, x, z, g := make([]float64, n), make([]float64, n), make([]float64, n), make([]string, n)
	for i := range y {
		x[i], z[i], g[i] = 4*rng.Float64()-2, rng.NormFloat64(), string(rune('a'+i%3))
		y[i] = must(model.NewDist(family, 1/(1+math.Exp(-mean(x[i]))), math.Exp(logPhi(x[i])), theta[family]...)).Rand(rng)
	}
	return must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y), bsmmcmc.Numbers("x", x), bsmmcmc.Numbers("z", z), bsmmcmc.Texts("g", g)))
}

func precision30(float64) float64 { return -math.Log(30) }

func TestWarningsAreRareWhereNothingIsWrong(t *testing.T) {
	sets := *dataSets
	watched := []warning.Kind{
		warning.PriorConflict, warning.Spike, warning.SpikeRisk, warning.MeanTrend, warning.SpreadTrend, warning.ResidualMisfit,
		warning.Extrapolation, warning.AlmostOnBound, warning.AliasedColumns, warning.NotEstimable,
	}
	for _, family := range latent.Families() {
		t.Run(family, func(t *testing.T) {
			t.Parallel()
			counts, flagged, rows := map[warning.Kind]int{}, 0, 0
			for seed := range uint64(sets) {
				data := simulateRows(family, []int{40, 100, 250}[seed%3], seed, func(x float64) float64 { return 0.5 + 0.6*x }, precision30)
				m := bsmmcmc.Model{Formula: "y ~ x * g + z", Family: family}
				all := must(bsmmcmc.Sample(t.Context(), data, m, bsmmcmc.SampleOptions{Seed: seed + 1, Chains: 1, Draws: 100})).Summary().Warnings
				fit := must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{}))
				all = append(all, must(fit.Report(t.Context(), bsmmcmc.ReportOptions{})).Warnings...)
				for _, kind := range watched {
					if warn.Has(all, kind) {
						counts[kind]++
					}
				}
				if m.Family = "tpb"; family == "beta" {
					if found, err := must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{})).Outliers(t.Context(), bsmmcmc.OutliersOptions{}); err == nil {
						flagged, rows = flagged+found.Flagged, rows+len(found.Rows)
					}
				}
			}
			t.Logf("of %d data sets: %v; the fitted tpb flags %d of %d clean rows", sets, counts, flagged, rows)
			for kind, count := range counts {
				if count > sets/20 {
					t.Errorf("%s on %d of %d data sets", kind, count, sets)
				}
			}
			if flagged > rows/50 {
				t.Errorf("the fitted tpb flags %d of %d clean rows", flagged, rows)
			}
		})
	}
}

func TestWrongModelsAreFound(t *testing.T) {
	sets := *dataSets
	line := func(x float64) float64 { return 0.5 * x }
	for name, c := range map[string]struct {
		mean, logPhi func(float64) float64
		kind         warning.Kind
		advice       string
	}{
		"hump":   {func(x float64) float64 { return 0.5 - 0.35*x*x }, precision30, warning.MeanTrend, "poly(x, "},
		"sine":   {func(x float64) float64 { return 0.3 * math.Sin(3*x) }, precision30, warning.MeanTrend, "poly(x, "},
		"waves":  {func(x float64) float64 { return 0.3 * math.Sin(2*math.Pi*x) }, precision30, warning.MeanTrend, "poly(x, "},
		"funnel": {line, func(x float64) float64 { return -3.5 + 0.7*x }, warning.SpreadTrend, "`Model.Phi` '~ "},
	} {
		found := 0
		for seed := range uint64(sets) {
			m := bsmmcmc.Model{Formula: "y ~ x + z", Family: "beta"}
			fit := must(bsmmcmc.Fit(t.Context(), simulateRows("beta", 300, seed, c.mean, c.logPhi), m, bsmmcmc.FitOptions{}))
			report := must(fit.Report(t.Context(), bsmmcmc.ReportOptions{}))
			if report.Verdict[0].Status != "ok" && slices.ContainsFunc(report.Warnings, func(w warning.Warning) bool {
				return w.Kind == c.kind && slices.Equal(w.Names, []string{"x"}) && strings.Contains(w.Message, c.advice)
			}) {
				found++
			}
		}
		if t.Logf("%s: %d of %d", name, found, sets); found*100 < sets*95 {
			t.Errorf("the %s is found in %d of %d data sets", name, found, sets)
		}
	}
}
