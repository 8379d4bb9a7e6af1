package diagnostics

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// PSIS is tested against R's loo, and never forms the weights.
func TestPSISWeightsGiveTheELPD(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for name, draw := range map[string]func() float64{
		"light tail": func() float64 { return 0.1 * rng.NormFloat64() },
		"heavy tail": func() float64 { return -0.9 * rng.ExpFloat64() },
		"ties":       func() float64 { return math.Round(8*rng.NormFloat64()) / 8 },
		"two values": func() float64 { return float64(rng.IntN(2)) },
	} {
		loglik := make([]float64, 2000)
		for d := range loglik {
			loglik[d] = draw()
		}
		chains := slices.Collect(slices.Chunk(loglik, 500))
		want, _ := PSIS(chains)
		weights, err := PSISWeights(chains)
		if err != nil {
			t.Fatal(err)
		}
		total, density := 0.0, 0.0
		for d, w := range weights {
			total, density = total+w, density+w*math.Exp(loglik[d])
		}
		if !(math.Abs(total-1) < 1e-12 && math.Abs(math.Log(density)-want.ELPD) < 1e-12) {
			t.Errorf("%s: the weights add up to %v and give %v, want %v", name, total, math.Log(density), want.ELPD)
		}
	}
	if _, err := PSISWeights([][]float64{{1, 2, 3}}); err == nil {
		t.Error("three draws gave weights")
	}
}
