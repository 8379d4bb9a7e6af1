package latent_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func Example() {
	law, err := latent.Lookup("tpb")
	if err != nil {
		panic(err)
	}
	// Nine rows in ten have W = 1, and the rest W = 1/8.
	fmt.Printf("%.2f\n", math.Exp(law.LogProb(1.0/8, 0.9, 8)))
	// Output: 0.10
}

func lookup(t *testing.T, family string) latent.Law {
	t.Helper()
	law, err := latent.Lookup(family)
	if err != nil {
		t.Fatal(err)
	}
	return law
}

// textbook holds each smooth law's density as its definition gives it.
var textbook = map[string]func(w, theta float64) float64{
	"gb":  func(w, theta float64) float64 { return distuv.Gamma{Alpha: 1 + 1/theta, Beta: 1 / theta}.LogProb(w) },
	"lnb": func(w, theta float64) float64 { return distuv.LogNormal{Mu: theta, Sigma: math.Sqrt(theta)}.LogProb(w) },
	"igb": func(w, theta float64) float64 {
		m := math.Sqrt(3*theta + 1)
		return 0.5*math.Log(m*m/theta/(2*math.Pi*w*w*w)) - (w-m)*(w-m)/(2*theta*w)
	},
}

func TestDensitiesMatchTheirDefinitions(t *testing.T) {
	for family, want := range textbook {
		for _, theta := range []float64{0.01, 0.7, 30} {
			for _, w := range []float64{1e-4, 0.3, 1, 1.1, 40} {
				if got, want := lookup(t, family).LogProb(w, theta), want(w, theta); !(math.Abs(got-want) < 1e-11*max(1, math.Abs(want))) {
					t.Errorf("%s at w = %v, theta = %v: %v, want %v", family, w, theta, got, want)
				}
			}
		}
	}
}

func TestDrawsMatchTheDensity(t *testing.T) {
	const draws, step = 20000, 0.002
	for family, density := range textbook {
		for _, theta := range []float64{0.05, 1, 8} {
			law, src, logW := lookup(t, family), rand.NewPCG(1, 2), make([]float64, draws)
			for i := range logW {
				logW[i] = math.Log(law.Rand(src, theta))
			}
			for power := 1.0; power <= 2; power++ {
				want, sample := 0.0, make([]float64, draws)
				for u := -40.0; u < 40; u += step {
					want += step * math.Pow(u, power) * math.Exp(density(math.Exp(u), theta)+u)
				}
				for i, u := range logW {
					sample[i] = math.Pow(u, power)
				}
				if mean, sd := stat.MeanStdDev(sample, nil); !(math.Abs(mean-want) < 4*sd/math.Sqrt(draws)) {
					t.Errorf("%s at theta = %v: moment %v of log W is %v, want %v", family, theta, power, mean, want)
				}
			}
		}
	}
}

func TestCentreSlopesMatchDifferences(t *testing.T) {
	const h = 1e-6
	for _, family := range latent.Families() {
		law := lookup(t, family).(engine.Law)
		for _, free := range [][2]float64{{-6, 3}, {0.3, -1}, {4, 8}} {
			_, slopes := law.Centre(free)
			for k, slope := range slopes {
				above, below := free, free
				above[k], below[k] = free[k]+h, free[k]-h
				high, _ := law.Centre(above)
				low, _ := law.Centre(below)
				if want := (high - low) / (2 * h); !(math.Abs(slope-want) < 1e-7*max(1, math.Abs(want))) {
					t.Errorf("%s at %v: slope %d is %v, want %v", family, free, k, slope, want)
				}
			}
		}
	}
}

func TestBadArgumentsAreNamed(t *testing.T) {
	if _, err := latent.Lookup("gamma"); err == nil || !strings.Contains(err.Error(), "beta, tpb, gb, lnb, igb") {
		t.Errorf("an unknown family gave %v", err)
	}
	for _, c := range []struct {
		family, want string
		theta        []float64
	}{
		{"beta", "takes 0", []float64{1}},
		{"gb", "above 0", []float64{-1}},
		{"igb", "finite", []float64{math.Inf(1)}},
		{"tpb", "between 0 and 1", []float64{1, 2}},
		{"tpb", "theta2", []float64{0.5, 1}},
	} {
		law := lookup(t, c.family)
		if err := latent.Check(law, c.theta...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s with %v gave %v, want %q", c.family, c.theta, err, c.want)
		}
		if !math.IsNaN(law.LogProb(1, c.theta...)) || !math.IsNaN(law.Rand(rand.NewPCG(1, 1), c.theta...)) {
			t.Errorf("%s with %v gave a number", c.family, c.theta)
		}
	}
}
