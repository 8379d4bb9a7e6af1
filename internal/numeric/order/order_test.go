package order

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// eachInput calls check on values of many shapes and lengths, none of them NaN.
func eachInput(t *testing.T, check func(t *testing.T, x []float64)) {
	rng := rand.New(rand.NewPCG(1, 2))
	special := []float64{0, math.Copysign(0, -1), math.Inf(1), math.Inf(-1), 5e-324, -5e-324, math.MaxFloat64, 1}
	shapes := []struct {
		name string
		draw func(i, n int) float64
	}{
		{"normal", func(_, _ int) float64 { return rng.NormFloat64() }},
		{"tied", func(_, _ int) float64 { return float64(rng.IntN(4) - 1) }},
		{"constant", func(_, _ int) float64 { return 3 }},
		{"ascending", func(i, _ int) float64 { return float64(i) }},
		{"descending", func(i, _ int) float64 { return float64(-i) }},
		{"peaked", func(i, n int) float64 { return float64(min(i, n-i)) }},
		{"special", func(_, _ int) float64 { return special[rng.IntN(len(special))] }},
		{"tight clusters", func(_, _ int) float64 { return float64(rng.IntN(3)-1) * (1e9 + 1e-4*rng.Float64()) }},
		{"all scales", func(_, _ int) float64 { return math.Ldexp(rng.NormFloat64(), rng.IntN(2000)-1000) }},
	}
	for _, shape := range shapes {
		t.Run(shape.name, func(t *testing.T) {
			for _, n := range []int{1, 2, 3, 24, 25, 100, 255, 256, 269, 4001} {
				x := make([]float64, n)
				for i := range x {
					x[i] = shape.draw(i, n)
				}
				check(t, x)
			}
		})
	}
}

func TestArgsortMatchesStableSort(t *testing.T) {
	eachInput(t, func(t *testing.T, x []float64) {
		want := make([]int, len(x))
		for i := range want {
			want[i] = i
		}
		slices.SortStableFunc(want, func(a, b int) int { return cmp.Compare(x[a], x[b]) })
		if !slices.Equal(Argsort(x), want) {
			t.Errorf("wrong order for %d values", len(x))
		}
	})
}

func TestArgsortPutsNaNLast(t *testing.T) {
	got := Argsort([]float64{math.NaN(), math.Inf(1), math.Copysign(math.NaN(), -1), -1})
	if want := []int{3, 1, 0, 2}; !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
	if got := Argsort(nil); len(got) != 0 {
		t.Errorf("got %v for no values", got)
	}
}

func TestSelectPartitions(t *testing.T) {
	eachInput(t, func(t *testing.T, x []float64) {
		n, sorted := len(x), slices.Sorted(slices.Values(x))
		for _, k := range []int{0, n / 20, n / 2, n - 1 - n/20, n - 1} {
			y := slices.Clone(x)
			Select(y, k)
			slices.Sort(y[:k])
			slices.Sort(y[k+1:])
			if !slices.Equal(y, sorted) {
				t.Errorf("%d values are not partitioned at %d", n, k)
			}
		}
	})
}

func same(a, b float64) bool { return a == b || math.IsNaN(a) && math.IsNaN(b) }

func TestQuantilesMatchSorting(t *testing.T) {
	probs := []float64{0.05, 0.5, 0.95, 0.95, 0.3, 1, 0, 0.0501, 0.05}
	eachInput(t, func(t *testing.T, x []float64) {
		before, sorted := slices.Clone(x), slices.Sorted(slices.Values(x))
		for j, got := range Quantiles(x, probs...) {
			if want := Quantile(sorted, probs[j]); !same(got, want) {
				t.Errorf("%d values, p = %v: got %v, want %v", len(x), probs[j], got, want)
			}
		}
		if !slices.Equal(x, before) {
			t.Error("the input was changed")
		}
	})
}

func TestQuantileIsType7(t *testing.T) {
	sorted := []float64{1, 2, 4, 8, math.Inf(1)}
	for p, want := range map[float64]float64{0: 1, 0.125: 1.5, 0.5: 4, 0.5625: 5, 0.75: 8, 0.9: math.Inf(1), 1: math.Inf(1)} {
		if got := Quantile(sorted, p); got != want {
			t.Errorf("p = %v: got %v, want %v", p, got, want)
		}
	}
}

func TestQuantilesThatDoNotExist(t *testing.T) {
	x := []float64{1, 2}
	got := slices.Concat(
		[]float64{Quantile(nil, 0.5), Quantile(x, -0.1), Quantile(x, 1.1), Quantile(x, math.NaN())},
		Quantiles(nil, 0.5), Quantiles(x, -0.1, 1.1, math.NaN()), Quantiles([]float64{1, math.NaN()}, 0),
	)
	for i, q := range got {
		if !math.IsNaN(q) {
			t.Errorf("case %d: got %v, want NaN", i, q)
		}
	}
}

// benchmark cycles through inputs, so that branches cannot be learned.
func benchmark(b *testing.B, f func([]float64)) {
	rng := rand.New(rand.NewPCG(1, 2))
	x := make([]float64, 64*4000)
	for i := range x {
		x[i] = rng.NormFloat64()
	}
	for i := 0; b.Loop(); i++ {
		f(x[i%64*4000:][:4000])
	}
}

func BenchmarkArgsort4000(b *testing.B) {
	benchmark(b, func(x []float64) { Argsort(x) })
}

func BenchmarkQuantiles4000(b *testing.B) {
	benchmark(b, func(x []float64) { Quantiles(x, 0.05, 0.5, 0.95) })
}
