package mle

import (
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/simulate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Each benchmark times model.New and Fit, with standard errors, on one thread.

func BenchmarkFit100000Rows10Covariates(b *testing.B) {
	for _, c := range []struct {
		family string
		noise  float64
	}{{"beta", 0}, {"tpb", 0.05}, {"igb", 0.05}} {
		d, err := simulate.Draw(simulate.Settings{Family: "beta", Rows: 100_000, Phi: 0.1, Contamination: c.noise,
			Coefficients: []float64{0.5, 0.3, -0.3, 0.2, -0.2, 0.1, -0.1, 0.05, -0.05, 0, 0}}, 1, 1)
		if err != nil {
			b.Fatal(err)
		}
		benchmarkFit(b, model.Spec{Y: d.Y, Mean: d.Mean}, c.family)
	}
}

func BenchmarkFitSdac(b *testing.B) {
	spec := load(b, "sdac.csv", design.Request{Formula: "rcd ~ ageadj + chemo"})
	for _, family := range model.Families() {
		benchmarkFit(b, spec, family)
	}
}

func benchmarkFit(b *testing.B, spec model.Spec, family string) {
	b.Run(family, func(b *testing.B) {
		for b.Loop() {
			if r := fit(b, spec, family, Options{Threads: 1}); !r.Converged {
				b.Fatal(r.Warnings)
			}
		}
	})
}
