package mle

import (
	"fmt"
	"math"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// eachReference fits every case of a file by every method on every kernel path.
func eachReference(t *testing.T, file string, check func(*testing.T, testkit.Reference, *Result)) {
	for _, path := range vec.Paths() {
		restore := vec.Use(path)
		for _, want := range testkit.References(t, file) {
			for _, method := range methods(want.Family) {
				t.Run(fmt.Sprint(path, "/", want.Data, "/", want.Family, "/", method, want.Flags), func(t *testing.T) {
					got := fit(t, specOf(t, want), want.Family, Options{Method: method})
					if !got.Converged || len(got.Warnings) > 0 {
						t.Errorf("converged %v, warnings %q", got.Converged, got.Warnings)
					}
					check(t, want, got)
				})
			}
		}
		restore()
	}
}

func TestFitsMatchSciPy(t *testing.T) {
	eachReference(t, "ml.json", func(t *testing.T, want testkit.Reference, got *Result) {
		if !(math.Abs(got.LogLik-want.Loglik) <= 1e-4) || len(got.Parameters) != len(want.Estimate) {
			t.Fatalf("log-likelihood %v with %d parameters, want %v with %d", got.LogLik, len(got.Parameters), want.Loglik, len(want.Estimate))
		}
		for i, p := range got.Parameters {
			if !(math.Abs(p.Value-want.Estimate[i]) <= 0.01*want.SE[i] && math.Abs(p.SE/want.SE[i]-1) <= 0.02) {
				t.Errorf("%s = %v (%v), want %v (%v)", p.Name, p.Value, p.SE, want.Estimate[i], want.SE[i])
			}
			if !(p.Lower < p.Value && p.Value < p.Upper && math.Abs(got.Covariance[i][i]/(p.SE*p.SE)-1) < 1e-12) {
				t.Errorf("%+v does not agree with itself, or with the variance %v", p, got.Covariance[i][i])
			}
		}
	})
}

func TestExtendedFitsMatchGlmmTMBAndSciPy(t *testing.T) {
	eachReference(t, "ml_extended.json", func(t *testing.T, want testkit.Reference, got *Result) {
		if !(math.Abs(got.LogLik-want.Loglik) <= 1e-3) {
			t.Errorf("log-likelihood %v, want %v", got.LogLik, want.Loglik)
		}
		for i, value := range want.Leading {
			if p := got.Parameters[i]; !(math.Abs(p.Value/value-1) <= 1e-3) {
				t.Errorf("%s = %v, want %v", p.Name, p.Value, value)
			}
		}
	})
}

// These log-likelihoods are the best known, found without this program.
func TestComparisonModelsReachTheBestKnownMaxima(t *testing.T) {
	type best struct {
		loglik float64
		flat   string // the parameters on a bound or at infinity
	}
	for _, c := range []struct {
		file, formula string
		want          map[string]best
	}{
		{"mock_jurors.csv", "confidence ~ C(verdict, sum)", map[string]best{
			"br": {35.7298, ""}, "kw": {28.8426, ""}, "logitn": {22.0126, ""}, "bkw": {30.4266, "b_Intercept gamma"},
			"gkw": {31.1797, "b_Intercept delta lambda"}, "gb1": {33.5189, "nu tau"}}},
		{"sdac.csv", "rcd ~ ageadj + chemo", map[string]best{
			"br": {195.6521, "theta"}, "kw": {195.3970, ""}, "logitn": {182.6125, ""}, "bkw": {199.0430, "delta"},
			"gkw": {200.7089, "delta"}, "gb1": {200.9193, ""}}},
	} {
		spec := load(t, c.file, design.Request{Formula: c.formula})
		for _, path := range vec.Paths() {
			restore := vec.Use(path)
			for family, want := range c.want {
				got := fit(t, spec, family, Options{})
				if !(math.Abs(got.LogLik-want.loglik) < 2e-4) || !got.Converged || withoutSE(got) != want.flat || (want.flat != "") != warns(got, "bound") {
					t.Errorf("%v, %s, %s: %v without SE for %q and with warnings %q, want %v", path, c.file, family, got.LogLik, withoutSE(got), got.Warnings, want)
				}
			}
			restore()
		}
	}
}
