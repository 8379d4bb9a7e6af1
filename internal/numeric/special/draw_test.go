package special

import (
	"math"
	"math/rand/v2"
	"testing"
)

func TestDrawBetaFollowsIncBeta(t *testing.T) {
	const n = 200_000
	rng := rand.New(rand.NewPCG(5, 6))
	for _, shapes := range [][2]float64{
		{2, 5}, {1, 1}, {0.3, 0.7}, {0.5, 40}, {7, 0.2}, {0.002, 0.01}, {1e-300, 3e-300}, {1e-320, 1e-320}, {3e15, 1e15},
	} {
		a, b := shapes[0], shapes[1]
		var cuts, counts [7]float64
		for i := range cuts {
			cuts[i], _ = Logistic(math.Log((a+1)/(b+1)) + float64(i-3)*math.Sqrt(1/(a+1)+1/(b+1)))
		}
		for range n {
			x := DrawBeta(rng, a, b)
			if !(0 < x && x < 1) {
				t.Fatalf("DrawBeta(%v, %v) = %v", a, b, x)
			}
			for i, cut := range cuts {
				if x <= cut {
					counts[i]++
				}
			}
		}
		for i, cut := range cuts {
			p, q, _ := IncBeta(a, b, cut, 1-cut)
			if se := math.Sqrt(n * p * q); !(math.Abs(counts[i]-n*p) <= 4.5*se+1) {
				t.Errorf("shapes %v: %v draws below %v, want %.1f ± %.1f", shapes, counts[i], cut, n*p, se)
			}
		}
	}
}

func BenchmarkDrawBeta(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 1))
	for b.Loop() {
		DrawBeta(rng, 3, 7)
	}
}
