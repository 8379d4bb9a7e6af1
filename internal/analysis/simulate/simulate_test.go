package simulate

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func draw(t *testing.T, s Settings, seed uint64, number int) *Data {
	t.Helper()
	d, err := Draw(s, seed, number)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func refit(t *testing.T, s Settings, d *Data, family string) *mle.Result {
	t.Helper()
	m, err := model.New(model.Spec{Family: family, Link: s.Link, Y: d.Y, Mean: d.Mean})
	if err != nil {
		t.Fatalf("%+v: %v", s, err)
	}
	r, err := mle.Fit(t.Context(), m, mle.Options{Level: 0.9999})
	if err != nil {
		t.Fatal(err)
	}
	return r
}

var thetas = map[string][]float64{"beta": nil, "tpb": {0.8, 12}, "gb": {0.7}, "lnb": {0.7}, "igb": {0.7}}

func TestAFitRecoversTheSettings(t *testing.T) {
	for family, theta := range thetas {
		s := Settings{Family: family, Link: "probit", Rows: 3000, Coefficients: []float64{-0.3, 0.4, -0.2}, Phi: 0.02, Theta: theta}
		want := slices.Concat(s.Coefficients, []float64{s.Phi}, theta)
		for i, p := range refit(t, s, draw(t, s, 1, 1), family).Parameters {
			if !(p.Lower < want[i] && want[i] < p.Upper) {
				t.Errorf("%s: %s is %v, outside the 99.99%% interval from %v to %v", family, p.Name, want[i], p.Lower, p.Upper)
			}
		}
	}
}

func TestExtremeSettingsCanBeFittedAgain(t *testing.T) {
	for family, theta := range thetas {
		for _, c := range [][2]float64{{-12, 0.1}, {-40, 0.1}, {-900, 1}, {40, 0.1}, {0, 1e3}, {0, 1e12}, {-30, 1e9}} {
			s := Settings{Family: family, Rows: 100, Coefficients: []float64{c[0], 1}, Phi: c[1], Theta: theta}
			d := draw(t, s, 2, 1)
			if r := refit(t, s, d, "beta"); !r.Converged || d.Held == 0 {
				t.Errorf("%+v: %d held, warnings %q", s, d.Held, r.Warnings)
			}
			if r := refit(t, s, d, family); !r.Converged && len(r.Warnings) == 0 {
				t.Errorf("%+v: no fit and no warning", s)
			}
		}
	}
}

func TestContaminationReplacesItsShareAndNothingElse(t *testing.T) {
	s := Settings{Family: "beta", Rows: 4000, Coefficients: []float64{3, 0.1}, Phi: 0.001}
	clean := draw(t, s, 3, 9)
	if slices.Equal(clean.Y, draw(t, s, 3, 10).Y) || slices.Equal(clean.Y, draw(t, s, 4, 9).Y) {
		t.Error("another number or seed gives the same data")
	}
	s.Contamination = 0.25
	noisy, count, sum := draw(t, s, 3, 9), 0, 0.0
	for i, replaced := range noisy.Replaced {
		if replaced != (noisy.Y[i] != clean.Y[i]) {
			t.Fatalf("row %d is marked %v, but went from %v to %v", i, replaced, clean.Y[i], noisy.Y[i])
		}
		if replaced {
			count, sum = count+1, sum+noisy.Y[i]
		}
	}
	if count != 1000 || math.Abs(sum/1000-0.5) > 4*math.Sqrt(1.0/12/1000) {
		t.Errorf("%d rows replaced, with mean %v", count, sum/1000)
	}
}

func TestBadSettingsAreNamed(t *testing.T) {
	for want, change := range map[string]func(*Settings){
		"no coefficients": func(s *Settings) { s.Coefficients = nil },
		"finite":          func(s *Settings) { s.Coefficients[0] = math.NaN() },
		"too few rows":    func(s *Settings) { s.Rows = 2 },
		"memory":          func(s *Settings) { s.Rows = math.MaxInt },
		"share":           func(s *Settings) { s.Contamination = 5 },
		"phi is":          func(s *Settings) { s.Phi = 0 },
		"theta":           func(s *Settings) { s.Family = "tpb" },
		"nothing to fit":  func(s *Settings) { s.Phi = 1e-60 },
	} {
		s := Settings{Family: "beta", Rows: 10, Coefficients: []float64{0}, Phi: 0.1}
		change(&s)
		if _, err := Draw(s, 1, 1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
