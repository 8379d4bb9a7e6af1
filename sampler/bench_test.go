package sampler

import (
	"fmt"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/simulate"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/augment"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// BenchmarkPass reports the time a row of one move of the parameters, on
// simulated data with ten covariates.
func BenchmarkPass(b *testing.B) {
	for _, rows := range []int{240, 10_000, 100_000, 1_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			data, err := simulate.Draw(simulate.Settings{Family: "beta", Rows: rows, Phi: 0.05, Contamination: 0.05,
				Coefficients: []float64{0.5, 0.2, -0.2, 0.2, -0.2, 0.2, -0.2, 0.2, -0.2, 0.2, -0.2}}, 1, 1)
			if err != nil {
				b.Fatal(err)
			}
			for _, family := range latent.Families() {
				b.Run(family, func(b *testing.B) { benchmarkPass(b, model.Spec{Family: family, Y: data.Y, Mean: data.Mean}) })
			}
		})
	}
}

func benchmarkPass(b *testing.B, spec model.Spec) {
	m, err := model.New(spec)
	if err != nil {
		b.Fatal(err)
	}
	target, err := augment.NewTarget(regression.Of(m), false)
	if err != nil {
		b.Fatal(err)
	}
	z := target.Marginal.Starts(b.Context(), nil)[0]
	state := target.Augmented.NewState(z, nil)
	b.ReportAllocs()
	for b.Loop() {
		for i := range z {
			z[i] += 1e-9
		}
		state.Try(0, z)
	}
	b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*len(spec.Y)), "ns/row")
}
