package special

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// near reports whether got is within a relative error of want, or both are too
// small to have full precision.
func near(got, want, relative float64) bool {
	return math.Abs(got-want) <= relative*math.Abs(want)+1e-305
}

// The table was made with mpmath at 45 digits or more: by the hypergeometric
// series for small shapes and by quadrature for large ones.
func TestIncBetaMatchesMpmath(t *testing.T) {
	records := testkit.Records(t, "testdata/incbeta.csv")
	for _, record := range records {
		var v [8]float64
		for i := range v {
			var err error
			if v[i], err = strconv.ParseFloat(record[i], 64); err != nil {
				t.Fatal(err)
			}
		}
		below, above, density := IncBeta(v[0], v[1], v[2], v[3])
		if !near(below, v[4], 5e-12) || !near(above, v[5], 5e-12) || !near(density, v[6], 5e-12) {
			t.Errorf("IncBeta%v = %v, %v, %v; want %v", v[:4], below, above, density, v[4:7])
		}
		if got := LogBeta(v[0], v[1]); !(math.Abs(got-v[7]) <= 2e-13*max(1, math.Abs(v[7]))) {
			t.Errorf("LogBeta%v = %v, want %v", v[:2], got, v[7])
		}
	}
}

// I(a, b) − I(a + 1, b) = xᵃyᵇ/(a·B(a, b)) ties the methods to each other
// across the borders between them.
func TestIncBetaRecurrence(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for range 100_000 {
		// a + 1 must be exact.
		a := math.Ceil(math.Exp(rng.Float64()*18-8)*0x1p20) / 0x1p20
		b := math.Exp(rng.Float64()*18 - 8)
		x, y := Logistic(math.Log((a+1)/(b+1)) + 3*rng.NormFloat64()*math.Sqrt(1/(a+1)+1/(b+1)))
		below, above, density := IncBeta(a, b, x, y)
		nextBelow, nextAbove, _ := IncBeta(a+1, b, x, y)
		if !near(nextBelow+density/a, below, 5e-12) || !near(above+density/a, nextAbove, 5e-12) {
			t.Fatalf("a=%v b=%v x=%v: tails %v, %v, then %v, %v, with step %v", a, b, x, below, above, nextBelow, nextAbove, density/a)
		}
	}
}

func TestIncBetaIsAProbabilityEverywhere(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	shape := func() float64 {
		if rng.IntN(2) == 0 {
			return math.Pow(10, rng.Float64()*20-4)
		}
		return math.Pow(10, rng.Float64()*620-320)
	}
	for i := range 300_000 {
		a, b := shape(), shape()
		logit := rng.Float64()*1500 - 750
		if i%2 == 0 {
			logit = math.Log((a+1)/(b+1)) + 3*rng.NormFloat64()*math.Sqrt(1/(a+1)+1/(b+1))
		}
		x, y := Logistic(logit)
		below, above, density := IncBeta(a, b, x, y)
		if !(below >= 0 && above >= 0 && math.Abs(below+above-1) < 1e-15 && density >= 0 && density < math.Inf(1)) {
			t.Fatalf("IncBeta(%v, %v, %v, %v) = %v, %v, %v", a, b, x, y, below, above, density)
		}
	}
}

func TestIncBetaEdges(t *testing.T) {
	for _, c := range []struct{ a, b, x, y, below, above float64 }{
		{2, 3, 0, 1, 0, 1},
		{2, 3, 1, 0, 1, 0},
		{1e15, 1e15, 0.5, 0.5, 0.5, 0.5},
		{1e-300, 3e-300, 0.2, 0.8, 0.75, 0.25},
		{0.5, 1, 0x1p-1060, 1, 0x1p-530, 1}, // xᵃ at a subnormal x
	} {
		if below, above, _ := IncBeta(c.a, c.b, c.x, c.y); !near(below, c.below, 1e-12) || !near(above, c.above, 1e-12) {
			t.Errorf("%+v: got %v, %v", c, below, above)
		}
	}
	nan := math.NaN()
	for _, v := range [][4]float64{{0, 1, 0.5, 0.5}, {1, -1, 0.5, 0.5}, {math.Inf(1), 1, 0.5, 0.5}, {nan, 1, 0.5, 0.5}, {1, 1, nan, nan}, {1, 1, 2, -1}} {
		if below, above, _ := IncBeta(v[0], v[1], v[2], v[3]); !math.IsNaN(below) || !math.IsNaN(above) {
			t.Errorf("IncBeta%v = %v, %v, want NaN", v, below, above)
		}
	}
}

func BenchmarkIncBeta(b *testing.B) {
	for _, s := range []float64{0.1, 1, 10, 100, 1e3, 1e15} {
		b.Run(fmt.Sprint(s), func(b *testing.B) {
			x := 0.3 - 0.25/math.Sqrt(s+1)
			for b.Loop() {
				IncBeta(0.3*s, 0.7*s, x, 1-x)
			}
		})
	}
}
