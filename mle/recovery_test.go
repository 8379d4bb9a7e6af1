package mle

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fitting"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// thetaAt returns a family's θ with its free values moved by shift.
func thetaAt(family string, shift float64) []float64 {
	switch family {
	case "beta":
		return nil
	case "tpb":
		return []float64{logistic(1.5 + shift), 1 + math.Exp(2.5+shift)}
	}
	return []float64{math.Exp(-0.3 + shift)}
}

func TestKnownParametersAreRecovered(t *testing.T) {
	features := append([]string{"phi", "theta", "offset", "weights", "inflate"}, link.Names()...)
	for f, family := range append([]string{"beta"}, mixtures...) {
		for g, feature := range features {
			if family == "beta" && feature == "theta" {
				continue
			}
			t.Run(family+"/"+feature, func(t *testing.T) {
				mean, err := link.Lookup(feature)
				if err != nil {
					mean, _ = link.Lookup("logit")
				}
				on := func(name string, value float64) float64 { return map[string]float64{name: value}[feature] }
				spec, z := simulated(100*f+g, 2000, func(rng *rand.Rand, eta, z float64) float64 {
					if feature == "inflate" && rng.Float64() < logistic(-1.5+0.7*z) {
						return math.Floor(rng.Float64() + logistic(0.4-0.5*z))
					}
					mu, _ := mean.Mean((eta + on("offset", z)) / 2)
					return drawFrom(rng, family, mu, 0.01*math.Exp(on("phi", 0.5*z)), thetaAt(family, on("theta", 0.4*z))...)
				})
				spec.Link = mean.Name()
				want := slices.Concat([]float64{0.25, 0.3, 0.01}, thetaAt(family, 0))
				switch feature {
				case "phi":
					spec.Phi, want = z, slices.Replace(want, 2, 3, math.Log(0.01), 0.5)
				case "theta":
					if spec.Theta, want = z, append(want[:3], -0.3, 0.4); family == "tpb" {
						want = append(want[:3], 1.5, 0.4, 2.5, 0.4)
					}
				case "offset":
					for _, value := range z.Columns[0] {
						spec.Mean.Offset = append(spec.Mean.Offset, value/2)
					}
				case "weights": // a row of almost no weight may hold anything
					spec.Weights = slices.Repeat([]float64{1, 1e-9}, len(spec.Y)/2)
					for i := 1; i < len(spec.Y); i += 2 {
						spec.Y[i] = 0.99
					}
				case "inflate":
					spec.Inflate, spec.Zoi, spec.Coi, want = true, z, z, append(want, -1.5, 0.7, 0.4, -0.5)
				}
				got := fit(t, spec, family, Options{Level: 0.9999})
				if !got.Converged || len(got.Warnings) > 0 || len(got.Parameters) != len(want) {
					t.Fatalf("converged %v with %d parameters and warnings %q", got.Converged, len(got.Parameters), got.Warnings)
				}
				for i, p := range got.Parameters {
					if !(p.Lower < want[i] && want[i] < p.Upper) {
						t.Errorf("%s is %v, outside the 99.99%% interval from %v to %v", p.Name, want[i], p.Lower, p.Upper)
					}
				}
			})
		}
	}
}

// same checks that two fits agree, to a thousandth of a standard error.
func same(t *testing.T, what string, got, want *Result) {
	t.Helper()
	if !(math.Abs(got.LogLik-want.LogLik) < 1e-5 && math.Abs(got.BIC-want.BIC) < 2e-5) || withoutSE(got) != withoutSE(want) {
		t.Errorf("%s: log-likelihood %v and BIC %v without SE for %q, want %v, %v and %q",
			what, got.LogLik, got.BIC, withoutSE(got), want.LogLik, want.BIC, withoutSE(want))
	}
	for i, w := range want.Parameters {
		if p := got.Parameters[i]; math.Abs(p.Value-w.Value) > 1e-3*w.SE || math.Abs(p.SE-w.SE) > 1e-3*w.SE {
			t.Errorf("%s: %s = %v (%v), want %v (%v)", what, p.Name, p.Value, p.SE, w.Value, w.SE)
		}
	}
}

func TestIntegerWeightsEqualRepeatedRows(t *testing.T) {
	weighted, _ := simulated(1, 120, contaminated(0.05, 0.08))
	weighted.Inflate, weighted.Y[1], weighted.Y[2] = true, 0, 1
	var y, x []float64
	for i := range weighted.Y {
		weighted.Weights = append(weighted.Weights, float64(1+i%3))
		for range 1 + i%3 {
			y, x = append(y, weighted.Y[i]), append(x, weighted.Mean.Columns[0][i])
		}
	}
	repeated := model.Spec{Y: y, Mean: column("x", x), Inflate: true}
	for _, family := range model.Families() {
		same(t, family, fit(t, weighted, family, Options{}), fit(t, repeated, family, Options{}))
	}
}

func TestTheScaleOfTheWeightsMovesNoEstimate(t *testing.T) {
	spec, _ := simulated(2, 150, contaminated(0.05, 0.08))
	for _, family := range append([]string{"beta", "br", "kw"}, mixtures...) {
		spec.Weights = nil
		want := fit(t, spec, family, Options{})
		for _, weight := range []float64{1e-6, 1e7} {
			spec.Weights = slices.Repeat([]float64{weight}, len(spec.Y))
			for i, p := range fit(t, spec, family, Options{}).Parameters {
				if w := want.Parameters[i]; !(math.Abs(p.Value-w.Value) < 1e-3*w.SE && math.Abs(p.SE*math.Sqrt(weight)/w.SE-1) < 1e-3) {
					t.Errorf("%s, weights of %v: %+v, against %+v", family, weight, p, w)
				}
			}
		}
	}
}

func TestTheUnitsOfACovariateDoNotMatter(t *testing.T) {
	spec, _ := simulated(3, 150, contaminated(0.05, 0.08))
	x := spec.Mean.Columns[0]
	for _, family := range append([]string{"beta", "br", "kw", "logitn"}, mixtures...) {
		spec.Mean = column("x", x)
		want := fit(t, spec, family, Options{})
		for _, units := range [][2]float64{{1e9, 1}, {0, 1e-12}, {1e15, 1e12}} {
			moved := make([]float64, len(x))
			for i := range x {
				moved[i] = units[0] + units[1]*x[i]
			}
			spec.Mean = column("x", moved)
			got := fit(t, spec, family, Options{})
			if slope := &got.Parameters[1]; !math.IsNaN(got.Parameters[0].SE) {
				slope.Value, slope.SE, got.Parameters[0] = slope.Value*units[1], slope.SE*units[1], want.Parameters[0]
			}
			same(t, fmt.Sprint(family, units), got, want)
		}
	}
}

func TestExtremeResponsesFit(t *testing.T) {
	for name, c := range map[string]struct {
		draw  func(eta float64, from func(mu, phi float64) float64) float64
		slope float64
	}{
		"precise": {func(eta float64, from func(_, _ float64) float64) float64 { return from(logistic(eta), 1e-8) }, 0.6},
		"near 0":  {func(eta float64, from func(_, _ float64) float64) float64 { return from(logistic(eta-29), 1e-15) }, 0.6},
		"near 1":  {func(eta float64, from func(_, _ float64) float64) float64 { return 1 - from(logistic(eta-29), 1e-15) }, -0.6},
	} {
		for _, family := range append([]string{"beta"}, mixtures...) {
			spec, _ := simulated(4, 400, func(rng *rand.Rand, eta, _ float64) float64 {
				return c.draw(eta, func(mu, phi float64) float64 { return drawFrom(rng, family, mu, phi, thetaAt(family, 0)...) })
			})
			got := fit(t, spec, family, Options{})
			if p := got.Parameters[1]; !got.Converged || !(math.Abs(p.Value-c.slope) < 4*p.SE) {
				t.Errorf("%s, %s: slope %v (%v), warnings %q", name, family, p.Value, p.SE, got.Warnings)
			}
		}
	}
}

func TestThreadsAndPriorsChangeNothing(t *testing.T) {
	spec, _ := simulated(5, 5000, contaminated(0.05, 0.05))
	floats.Scale(-1, spec.Mean.Columns[0]) // so that the slope is outside its prior's range
	for _, family := range []string{"tpb", "igb"} {
		spec.Priors = nil
		want := fit(t, spec, family, Options{Threads: 1})
		if got := fit(t, spec, family, Options{Threads: 3}); fmt.Sprint(got) != fmt.Sprint(want) {
			t.Errorf("%s on three threads: %v, want %v", family, got, want)
		}
		spec.Priors = []string{"phi = beta(1, 1)", "b_x = exponential(1)"}
		same(t, family+" with a prior", fit(t, spec, family, Options{}), want)
	}
}

func TestBadCallsAreErrors(t *testing.T) {
	spec, _ := simulated(6, 50, contaminated(0.05, 0))
	m := build(t, spec, "igb")
	for _, opt := range []Options{{Method: "em"}, {Method: "newton"}, {Level: 95}, {Level: math.NaN()}, {Threads: -1}} {
		if _, err := Fit(t.Context(), m, opt); err == nil {
			t.Errorf("%+v is accepted", opt)
		}
	}
	if _, err := Fit(t.Context(), nil, Options{}); err == nil {
		t.Error("no model is accepted")
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	for _, family := range model.Families() {
		if _, err := Fit(ctx, build(t, spec, family), Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s, cancelled: %v", family, err)
		}
	}
}

// Large data are searched through a pilot on some of their rows. The same rows
// with weights are too few for that.
func TestAPilotLeadsToTheSameFit(t *testing.T) {
	few, _ := simulated(7, 1999, contaminated(0.05, 0.08))
	many := model.Spec{Y: slices.Repeat(few.Y, 9), Mean: column("x", slices.Repeat(few.Mean.Columns[0], 9))}
	few.Weights = slices.Repeat([]float64{9}, len(few.Y))
	if !newSearch(fitting.New(regression.Of(build(t, many, "beta"))), false, nil).followPilot(t.Context()) {
		t.Error("there was no pilot")
	}
	for _, family := range []string{"beta", "tpb", "igb", "br", "kw", "logitn"} {
		same(t, family, fit(t, many, family, Options{}), fit(t, few, family, Options{}))
	}
}
