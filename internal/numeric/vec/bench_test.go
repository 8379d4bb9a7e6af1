package vec_test

import (
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// BenchmarkKernels reports the time a row of the costly kernels, on each path.
func BenchmarkKernels(b *testing.B) {
	const n = 256
	var in, out [8][]float64
	for k := range in {
		in[k], out[k] = vec.Column(n+8), vec.Column(n+8)
		vec.Uniforms(in[k], uint64(k), 0)
	}
	first := out[0][:n]
	kernels := []struct {
		name string
		run  func()
	}{
		{"Logistic", func() { vec.Logistic(first, out[1], out[2], in[0]) }},
		{"Divergence", func() { vec.Divergence(first, out[1], out[2], in[0], in[1], in[2], in[3], in[4], in[5]) }},
		{"Precision", func() { vec.Precision(first, out[1], in[0]) }},
		{"Beta", func() { vec.Beta(first, in[0], in[1], in[2], in[3], in[4], in[5]) }},
		{"BetaScore", func() {
			vec.BetaScore(first, out[1], out[2], in[0], in[1], in[2], in[3], in[4], in[5], in[6], in[7])
		}},
		{"LogSum", func() { vec.LogSum(first, out[1], out[2], in[0], in[1]) }},
		{"Tilt", func() { vec.Tilt(first, out[1], in[0], in[1], in[2], in[3], in[4]) }},
		{"NormalPlace", func() { vec.NormalPlace(first, out[1], out[2], in[0], in[1], in[2]) }},
		{"CoshPlace", func() { vec.CoshPlace(first, out[1], out[2], in[0], in[1], in[2]) }},
		{"CoshPenalty", func() { vec.CoshPenalty(first, in[0]) }},
		{"Transport", func() { vec.Transport(first, out[1], in[0], in[1], in[2], in[3]) }},
	}
	for _, path := range vec.Paths() {
		for _, k := range kernels {
			b.Run(path.String()+"/"+k.name, func(b *testing.B) {
				defer vec.Use(path)()
				for b.Loop() {
					k.run()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*n), "ns/row")
			})
		}
	}
}
