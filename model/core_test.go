package model_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/augment"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/model"
)

var features = []string{"", "phi", "theta", "offset", "weights", "inflate",
	"probit", "cloglog", "loglog", "cauchit", "phi theta offset weights inflate probit"}

func newCore(tb testing.TB, spec model.Spec) *regression.Model {
	tb.Helper()
	m, err := model.New(spec)
	if err != nil {
		tb.Fatal(err)
	}
	return regression.Of(m)
}

// somewhere returns a point near the start, but not special in any way.
func somewhere(tb testing.TB, m *regression.Model) []float64 {
	z, rng := m.Starts(tb.Context(), nil)[0], rand.New(rand.NewPCG(3, 4))
	for i := range z {
		z[i] += 0.2 * rng.NormFloat64()
	}
	return z
}

func valuesAt(m *regression.Model, z []float64) scenario.Values {
	reported, values := make([]float64, len(z)), scenario.Values{}
	m.Report(reported, z)
	for i, p := range m.Layout {
		values[p.Name] = reported[i]
	}
	return values
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// This ties the whitening, the shift of log φ and the names to the density of
// one row, which is itself tested against the reference values.
func TestLikelihoodIsTheSumOverRows(t *testing.T) {
	for _, s := range scenario.Each(300, features...) {
		spec := s.Simulate(1)
		m := newCore(t, spec)
		z, want := somewhere(t, m), 0.0
		for i, row := range valuesAt(m, z).Rows(spec) {
			term := logLikelihoodOf(row, spec.Y[i])
			if spec.Weights != nil {
				term *= spec.Weights[i]
			}
			want += term
		}
		if got := m.NewLikelihood(nil).Value(z, nil); !near(got, want, 1e-9) {
			t.Errorf("%v: log-likelihood %v, by rows %v", s, got, want)
		}
	}
}

// Analyses of a fit take rows one by one, and sampling and fitting take their sum.
func TestRowLikelihoodsMatchTheirDefinition(t *testing.T) {
	for _, s := range scenario.Each(300, "", "phi theta offset inflate probit") {
		spec, truth := s.Simulate(1), scenario.Truth()
		rows, predictors := truth.Rows(spec), truth.Predictors(spec)
		if spec.Inflate {
			logit := func(p float64) float64 { return math.Log(p / (1 - p)) }
			zoi := make([]float64, len(rows))
			for i, row := range rows {
				zoi[i] = logit(row.Zoi)
			}
			predictors = append(predictors, zoi, []float64{logit(truth["coi"])})
		}
		likelihood, got := newCore(t, spec).NewRowLikelihood(), make([]float64, len(rows))
		likelihood.SetResponses(spec.Y, nil, nil)
		likelihood.Evaluate(got, predictors)
		for i, row := range rows {
			if want := logLikelihoodOf(row, spec.Y[i]); !near(got[i], want, 1e-9) {
				t.Errorf("%v: row %d has the log-likelihood %v, want %v", s, i, got[i], want)
			}
		}
	}
}

func logLikelihoodOf(row scenario.Row, y float64) float64 {
	if y == 0 || y == 1 {
		return math.Log(row.Zoi * math.Abs(1-y-row.Coi))
	}
	return math.Log(1-row.Zoi) + row.LogProb(y)
}

func checkDerivatives(t *testing.T, name string, f engine.Objective, z []float64) {
	t.Helper()
	const h = 1e-4
	n := len(z)
	gradient, above, below, information := make([]float64, n), make([]float64, n), make([]float64, n), mat.NewSymDense(n, nil)
	f.Curvature(z, gradient, information)
	for i := range z {
		moved := slices.Clone(z)
		moved[i] = z[i] + h
		rise := f.Value(moved, above)
		moved[i] = z[i] - h
		rise -= f.Value(moved, below)
		if !near(gradient[i], rise/(2*h), 1e-5) {
			t.Errorf("%s: gradient %d is %v, by differences %v", name, i, gradient[i], rise/(2*h))
		}
		for j := range z {
			if want := (below[j] - above[j]) / (2 * h); !near(information.At(i, j), want, 1e-3) {
				t.Errorf("%s: information %d,%d is %v, by differences %v", name, i, j, information.At(i, j), want)
			}
		}
	}
}

func TestDerivativesMatchDifferences(t *testing.T) {
	testkit.EachPath(t, func(t *testing.T) {
		for _, s := range scenario.Each(60, features...) {
			m := newCore(t, s.Simulate(2))
			z := somewhere(t, m)
			checkDerivatives(t, s.String()+" likelihood", m.NewLikelihood(nil), z)
			checkDerivatives(t, s.String()+" posterior", m.NewPosterior(nil), z)
		}
	})
}

func TestDerivativesUnderOtherPriorsAndDesigns(t *testing.T) {
	for name, change := range map[string]func(*model.Spec){
		"bounded slope":     func(s *model.Spec) { s.Priors = []string{"b_x=gamma(2, 3)", "b_Intercept=normal(0, 1)"} },
		"bounded phi":       func(s *model.Spec) { s.Priors = []string{"phi=beta(2, 5)", "b_phi=beta(2, 2)"} },
		"bounded theta":     func(s *model.Spec) { s.Priors = []string{"theta=beta(2, 2)"} },
		"no intercepts":     func(s *model.Spec) { s.Mean.NoIntercept, s.Phi.NoIntercept = true, true },
		"an offset for phi": func(s *model.Spec) { s.Phi.Offset = s.Mean.Columns[0] },
	} {
		spec := scenario.Scenario{Family: "lnb", Features: "phi", Rows: 60}.Simulate(3)
		change(&spec)
		m := newCore(t, spec)
		checkDerivatives(t, name, m.NewPosterior(nil), somewhere(t, m))
	}
}

func TestWeightsEqualRepeatedRows(t *testing.T) {
	for _, s := range scenario.Each(50, "weights offset phi inflate", "weights theta") {
		spec := s.Simulate(4)
		weighted, repeated := newCore(t, spec), newCore(t, scenario.Repeated(spec))
		z := somewhere(t, weighted)
		if got, want := weighted.NewPosterior(nil).Value(z, nil), repeated.NewPosterior(nil).Value(z, nil); !near(got, want, 1e-10) {
			t.Errorf("%v: log posterior %v with weights, %v with repeated rows", s, got, want)
		}
	}
}

func TestThreadsDoNotChangeTheSums(t *testing.T) {
	m := newCore(t, scenario.Scenario{Family: "tpb", Features: "inflate", Rows: 5000}.Simulate(5))
	z, crew := somewhere(t, m), team.New(3)
	defer crew.Close()
	alone, shared := make([]float64, len(z)), make([]float64, len(z))
	if m.NewPosterior(nil).Value(z, alone) != m.NewPosterior(crew).Value(z, shared) || !floats.Equal(alone, shared) {
		t.Errorf("one thread gives the gradient %v, three give %v", alone, shared)
	}
}

func TestWildPointsGiveNoNaN(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for _, s := range scenario.Each(20, "", "cloglog phi") {
		m := newCore(t, s.Simulate(6))
		augmented, err := augment.NewTarget(m, false)
		if err != nil {
			t.Fatal(err)
		}
		z := somewhere(t, m)
		f, state, gradient := m.NewPosterior(nil), augmented.Augmented.NewState(z, nil), make([]float64, len(z))
		for range 20 {
			for i := range z {
				z[i] = math.Sinh(4 * rng.NormFloat64())
			}
			if sum := f.Value(z, gradient) + floats.Sum(gradient) + state.Try(0, z); math.IsNaN(sum) || math.IsInf(sum, 1) {
				t.Errorf("%v at %v: value, gradient or target is %v", s, z, sum)
			}
		}
	}
}
