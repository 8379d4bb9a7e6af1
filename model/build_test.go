package model_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func ExampleNew() {
	m, err := model.New(model.Spec{
		Family: "gb",
		Y:      []float64{0.21, 0.35, 0.33, 0.52, 0.61},
		Mean:   model.Predictor{Names: []string{"dose"}, Columns: [][]float64{{1, 1, 2, 3, 3}}},
		Priors: []string{"theta = gamma(2, 2)"},
	})
	if err != nil {
		panic(err)
	}
	fmt.Println(m.Parameters())
	fmt.Println(strings.Join(m.Priors(), "\n"))
	// Output:
	// [b_Intercept b_dose phi theta]
	// Intercept = student_t(3, 0, 2.5)
	// b_dose = normal(0, 2.5)
	// phi = lognormal(-2, 2.5)
	// theta = gamma(2, 2)
}

func addColumn(s *model.Spec, name string, f func(x float64) float64) {
	column := slices.Clone(s.Mean.Columns[0])
	for i, x := range column {
		column[i] = f(x)
	}
	s.Mean.Names, s.Mean.Columns = append(s.Mean.Names, name), append(s.Mean.Columns, column)
}

func TestBadSpecsAreNamed(t *testing.T) {
	priors := func(lines ...string) func(*model.Spec) { return func(s *model.Spec) { s.Priors = lines } }
	for want, change := range map[string]func(*model.Spec){
		"no rows":                         func(s *model.Spec) { s.Y = nil },
		"response 3 is 1.5":               func(s *model.Spec) { s.Y[2] = 1.5 },
		"response 3 is NaN":               func(s *model.Spec) { s.Y[2] = math.NaN() },
		"exactly 0; set Inflate":          func(s *model.Spec) { s.Y[2] = 0 },
		"every response is 0.5":           func(s *model.Spec) { s.Y = slices.Repeat([]float64{0.5}, 12) },
		"column x: value 2 is +Inf":       func(s *model.Spec) { s.Mean.Columns[0][1] = math.Inf(1) },
		"12 values for 11 responses":      func(s *model.Spec) { s.Y = s.Y[1:] },
		"weights must be positive":        func(s *model.Spec) { s.Weights = make([]float64, 12) },
		"unknown link":                    func(s *model.Spec) { s.Link = "log" },
		"beta has no theta":               func(s *model.Spec) { s.Family, s.Theta = "beta", s.Mean },
		"z is a linear combination of x,": func(s *model.Spec) { addColumn(s, "z", func(x float64) float64 { return 1e9 + 3*x }) },
		"k is constant":                   func(s *model.Spec) { addColumn(s, "k", func(float64) float64 { return 0.1 }) },
		"fewer rows (3) than parameters (4)": func(s *model.Spec) {
			s.Y, s.Mean.Columns[0] = s.Y[:3], s.Mean.Columns[0][:3]
		},
		"NAME=DIST":              priors("normal(0, 1)"),
		"did you mean theta?":    priors("thetta=gamma(1, 1)"),
		"two priors for phi":     priors("phi=gamma(1, 1)", "phi=gamma(2, 1)"),
		"one and the same":       priors("phi=gamma(1, 1)", "log(phi)=normal(0, 1)"),
		"the prior for b_x: ":    priors("b_x=normal(0, -1)"),
		"the prior for theta2: ": func(s *model.Spec) { s.Family, s.Priors = "tpb", []string{"theta2=beta(1, 1)"} },
	} {
		spec := scenario.Scenario{Family: "igb", Rows: 12}.Simulate(1)
		change(&spec)
		if _, err := model.New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestNamesAreBrmsNamesAndDistinct(t *testing.T) {
	spec := scenario.Scenario{Family: "tpb", Features: "phi inflate", Rows: 200}.Simulate(1)
	addColumn(&spec, "phi_g", math.Exp)
	m, err := model.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	want := "b_Intercept b_x b_phi_g b_phi_Intercept b_phi_g_ theta1 theta2 b_zoi_Intercept b_zoi_x coi"
	if got := strings.Join(m.Parameters(), " "); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestInflationCountsOnlyWhatTheDataShow(t *testing.T) {
	for _, c := range []struct {
		bounds   []float64
		last     string
		warnings int
	}{{nil, "phi", 1}, {[]float64{0, 0}, "zoi", 0}, {[]float64{1}, "zoi", 0}, {[]float64{0, 1}, "coi", 0}} {
		spec := scenario.Scenario{Family: "beta", Rows: 20}.Simulate(1)
		spec.Inflate = true
		copy(spec.Y, c.bounds)
		m, err := model.New(spec)
		if err != nil {
			t.Fatal(err)
		}
		if names := m.Parameters(); names[len(names)-1] != c.last || len(m.Warnings()) != c.warnings {
			t.Errorf("with %v: parameters %v, warnings %q", c.bounds, names, m.Warnings())
		}
	}
}

func TestPriorsMayHoldEqualsSigns(t *testing.T) {
	spec := scenario.Scenario{Family: "beta", Rows: 20}.Simulate(1)
	spec.Mean.Names, spec.Priors = []string{"I(x == 1)"}, []string{"b_I(x == 1) ~ normal(mean=1, sd=2)"}
	if got := newCore(t, spec).Priors()[1]; got != "b_I(x == 1) = normal(1, 2)" {
		t.Errorf("the prior was read as %q", got)
	}
}

func TestPriorsCanBeGivenBack(t *testing.T) {
	spec := scenario.Scenario{Family: "tpb", Features: "phi theta inflate", Rows: 200}.Simulate(1)
	first := newCore(t, spec)
	spec.Priors = first.Priors()
	z := somewhere(t, first)
	if got, want := newCore(t, spec).NewPosterior(nil).Value(z, nil), first.NewPosterior(nil).Value(z, nil); got != want {
		t.Errorf("the priors %q give the log posterior %v, the defaults %v", spec.Priors, got, want)
	}
}
