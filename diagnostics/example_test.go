package diagnostics_test

import (
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
)

// fourChains returns 4 chains of 1,000 independent draws.
func fourChains(draw func() float64) [][]float64 {
	chains := make([][]float64, 4)
	for c := range chains {
		for range 1000 {
			chains[c] = append(chains[c], draw())
		}
	}
	return chains
}

func ExampleSummarize() {
	rng := rand.New(rand.NewPCG(1, 2))
	chains := fourChains(func() float64 { return 3 + rng.NormFloat64() })
	s := diagnostics.Summarize(chains)
	fmt.Printf("median %.1f, R-hat %.2f\n", s.Median, s.Rhat)

	clear(chains[1])
	s = diagnostics.Summarize(chains)
	fmt.Printf("R-hat %v: %s\n", s.Rhat, s.Reason)
	// Output:
	// median 3.0, R-hat 1.00
	// R-hat NaN: chain 2 is stuck at one value
}

// A normal mean with a flat prior, for which the exact ELPD is -7.86.
func ExamplePSIS() {
	y := []float64{-1, -0.5, -0.5, 0.5, 0.5, 1}
	rng := rand.New(rand.NewPCG(1, 2))
	var points []diagnostics.Point
	for _, row := range y {
		p, err := diagnostics.PSIS(fourChains(func() float64 {
			mu := rng.NormFloat64() / math.Sqrt(float64(len(y)))
			return -((row-mu)*(row-mu) + math.Log(2*math.Pi)) / 2
		}))
		if err != nil {
			log.Fatal(err)
		}
		points = append(points, p)
	}
	loo := diagnostics.Total(points, nil)
	fmt.Printf("ELPD %.1f, reliable: %v\n", loo.ELPD, loo.MaxParetoK <= diagnostics.ParetoThreshold(4000))
	// Output: ELPD -7.9, reliable: true
}
