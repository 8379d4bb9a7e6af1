package bsmmcmc_test

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func TestBoundsThatFollowACovariate(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	y, x, g := make([]float64, 600), make([]float64, 600), make([]string, 600)
	for i := range y {
		y[i], x[i], g[i] = 0.2+0.6*rng.Float64(), rng.NormFloat64(), fmt.Sprint("g", i%20)
		if rng.Float64() < logistic(1.5*x[i]-1) {
			y[i] = 0
		}
	}
	data := must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y), bsmmcmc.Numbers("x", x), bsmmcmc.Texts("g", g)))
	m := bsmmcmc.Model{Formula: "y ~ x + (1 | g)", Family: "beta", Boundary: "inflate"}
	dir := filepath.Join(t.TempDir(), "run")
	if err := must(bsmmcmc.Sample(t.Context(), data, m, bsmmcmc.SampleOptions{Seed: 1, Chains: 1, Draws: 50})).Save(dir); err != nil {
		t.Fatal(err)
	}
	for _, run := range []*bsmmcmc.Run{must(bsmmcmc.Open(dir)), must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{}))} {
		wantWarning(t, run.Warnings(), warning.BoundTrend, `exact 0 changes with "x"`, "`Model.Zoi` '~ x'")
		wantWarning(t, must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{})).Warnings, warning.BoundTrend)
	}
	for _, m.Zoi = range []string{"~ x", "~ 1"} {
		if got := must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{})).Warnings(); warn.Has(got, warning.BoundTrend) {
			t.Errorf("with zoi %s: %v", m.Zoi, got)
		}
	}
}
