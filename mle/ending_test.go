package mle

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func TestLightTailsReduceToBeta(t *testing.T) {
	for seed := range 15 {
		spec, z := simulated(seed, 60+20*seed, func(rng *rand.Rand, eta, _ float64) float64 { return logistic(eta + rng.Float64() - 0.5) })
		want := fit(t, spec, "beta", Options{})
		for family, tails := range map[string]string{"tpb": "theta1 theta2", "gb": "theta", "lnb": "theta", "igb": "theta", "br": "theta"} {
			got := fit(t, spec, family, Options{})
			if !got.Converged || got.LogLik != want.LogLik || !warns(got, "reduces to beta") || withoutSE(got) != tails {
				t.Fatalf("seed %d, %s: %v against beta's %v, no SE for %q, warnings %q", seed, family, got.LogLik, want.LogLik, withoutSE(got), got.Warnings)
			}
			for i, w := range want.Parameters {
				if p := got.Parameters[i]; !(math.Abs(p.Value-w.Value)+math.Abs(p.SE-w.SE) < 1e-12) {
					t.Errorf("seed %d, %s: %+v, against beta's %+v", seed, family, p, w)
				}
			}
		}
		if spec.Theta = z; seed == 14 {
			if got := fit(t, spec, "igb", Options{}); got.LogLik < want.LogLik || withoutSE(got) != "b_theta_Intercept b_theta_z" {
				t.Errorf("with a formula for theta: %v against beta's %v, no SE for %q", got.LogLik, want.LogLik, withoutSE(got))
			}
		}
	}
}

func TestGrossOutliersAreNotASpike(t *testing.T) {
	for seed := range 12 {
		phi := math.Pow(100, -float64(1+seed%4))
		spec, _ := simulated(seed, 150, contaminated(phi, 0.1))
		plain := fit(t, spec, "beta", Options{})
		for _, method := range methods("tpb") {
			got := fit(t, spec, "tpb", Options{Method: method, Level: 0.9999})
			if slope, p := got.Parameters[1], got.Parameters[2]; len(got.Warnings) > 0 || !(p.Lower < phi && phi < p.Upper && slope.Lower < 0.6 && 0.6 < slope.Upper) {
				t.Errorf("seed %d, %s: %+v and %+v, warnings %q", seed, method, slope, p, got.Warnings)
			}
		}
		// A smooth law may have no maximum here, but must still give its robust slope.
		family := mixtures[1+seed%3]
		got := fit(t, spec, family, Options{})
		// The slope's standard error is near 2√(φ/n), and a smooth law is not half as efficient.
		if !(math.Abs(got.Parameters[1].Value-0.6) < 20*math.Sqrt(phi/150) && got.LogLik > plain.LogLik) || !got.Converged && !warns(got, "lower bound") {
			t.Errorf("seed %d, %s: slope %v, converged %v, warnings %q", seed, family, got.Parameters[1].Value, got.Converged, got.Warnings)
		}
	}
}

// honest checks that a fit is a regular maximum or says why not. A spike would
// show as a typical row's precision far above beta's.
func honest(t *testing.T, got, plain *Result) {
	t.Helper()
	switch {
	case !got.Converged:
		if !math.IsNaN(got.LogLik) || !math.IsNaN(got.Parameters[0].Value) || !math.IsNaN(got.AIC) || !warns(got, "degenerate") && !warns(got, "settled on tied") || warns(got, "`sample`") == warns(got, "settled on tied") {
			t.Errorf("%s did not converge, but gives %v with warnings %q", got.Family, got.LogLik, got.Warnings)
		}
	case withoutSE(got) != "" && !warns(got, "bound"):
		t.Errorf("%s has no SE for %s, and warnings %q", got.Family, withoutSE(got), got.Warnings)
	case got.LogLik < plain.LogLik || got.Parameters[len(plain.Parameters)-1].Value < plain.Parameters[len(plain.Parameters)-1].Value/30:
		t.Errorf("%s gives %v at %+v, against beta's %v at %+v", got.Family, got.LogLik, got.Parameters, plain.LogLik, plain.Parameters)
	}
}

func TestTiesNeverGiveASpike(t *testing.T) {
	for seed := range 12 {
		share := []float64{0, 0.2, 0.4, 0.8}[seed%4]
		spec, _ := simulated(seed, 80, func(rng *rand.Rand, eta, _ float64) float64 {
			if rng.Float64() < share {
				return 0.5
			}
			return min(max(math.Round(10*drawFrom(rng, "beta", logistic(eta), 0.1))/10, 0.1), 0.9)
		})
		plain := fit(t, spec, "beta", Options{})
		for _, family := range append([]string{"br"}, mixtures...) {
			got := fit(t, spec, family, Options{})
			if honest(t, got, plain); share == 0.8 && len(got.Warnings) == 0 {
				t.Errorf("seed %d: %s has no warning, with four rows in five tied", seed, family)
			}
		}
	}
}

func TestGasolineYieldEndsHonestly(t *testing.T) {
	spec := load(t, "gasoline_yield.csv", design.Request{Formula: "yield ~ factor(batch) + temp"})
	plain := fit(t, spec, "beta", Options{})
	for _, family := range mixtures {
		for _, method := range methods(family) {
			honest(t, fit(t, spec, family, Options{Method: method}), plain)
		}
	}
}

func TestAnExactFitHasNoMaximum(t *testing.T) {
	exact, _ := simulated(1, 40, func(_ *rand.Rand, eta, _ float64) float64 { return logistic(eta) })
	// A level with one row has a mean and a precision all to itself.
	lonely, _ := simulated(1, 40, contaminated(0.05, 0))
	level := make([]float64, 40)
	level[7] = 1
	lonely.Mean, lonely.Phi = column("level", level), column("level", level)
	for _, c := range []struct {
		spec   model.Spec
		family string
	}{{exact, "beta"}, {exact, "igb"}, {exact, "logitn"}, {lonely, "beta"}, {lonely, "tpb"}} {
		if got := fit(t, c.spec, c.family, Options{}); got.Converged || !math.IsNaN(got.LogLik) || !warns(got, "match some responses exactly") {
			t.Errorf("%s: converged %v at %v, warnings %q", c.family, got.Converged, got.LogLik, got.Warnings)
		}
	}
}

func TestSeparationCostsOnlyItsOwnStandardErrors(t *testing.T) {
	spec, _ := simulated(1, 200, contaminated(0.05, 0.1))
	group := make([]float64, len(spec.Y))
	for i := range group {
		if group[i] = float64(i % 2); i%10 == 0 {
			spec.Y[i] = 0 // never in group 1
		}
	}
	spec.Inflate, spec.Zoi = true, column("group", group)
	for _, family := range []string{"beta", "tpb", "lnb", "kw"} {
		got := fit(t, spec, family, Options{})
		if !got.Converged || withoutSE(got) != "b_zoi_group" || !warns(got, "separation") || len(got.Warnings) != 1 {
			t.Errorf("%s: converged %v, no SE for %q, warnings %q", family, got.Converged, withoutSE(got), got.Warnings)
		}
		// Group 0 has 20 zeros in 100 rows.
		if p := got.Parameters[len(got.Parameters)-2]; !(math.Abs(p.Value-math.Log(0.25)) < 1e-5 && math.Abs(p.SE-0.25) < 1e-5) {
			t.Errorf("%s: %+v", family, p)
		}
	}
}

func TestAChanceClusterHasAWarning(t *testing.T) {
	clusters := 0
	for seed := range 30 {
		spec, _ := simulated(seed, 200, contaminated(0.1, 0))
		got := fit(t, spec, "tpb", Options{})
		cluster := got.Parameters[3].Value < minority
		if cluster {
			clusters++
		}
		if cluster != warns(got, "chance cluster") {
			t.Errorf("seed %d: theta1 is %v, with warnings %q", seed, got.Parameters[3].Value, got.Warnings)
		}
	}
	if clusters == 0 {
		t.Error("no data set had a cluster")
	}
}
