package mixed_test

import (
	"math"
	"slices"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/mixed"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// logLikelihood returns the marginal log-likelihood of a model, and a point that is not its maximum.
func logLikelihood(t *testing.T, spec model.Spec, nodes int) (f func(z, gradient []float64) float64, z []float64) {
	m, err := model.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	fitting, err := mixed.NewFitting(regression.Of(m), nodes)
	if err != nil {
		t.Fatal(err)
	}
	for j, p := range fitting.Layout {
		if z = append(z, 0.3+0.02*float64(j)); p.Predictor == "phi" && p.Column < 0 {
			z[j] = -2
		}
	}
	return fitting.NewLikelihood(nil).Value, z
}

func TestGradientsMatchDifferences(t *testing.T) {
	for _, s := range scenario.Each(120, "intercepts phi weights", "slopes offset probit", "crossed theta inflate", "nested") {
		spec, nodes := s.Simulate(1), 1
		if len(spec.Groups) == 1 && len(spec.Groups[0].Effects) == 1 {
			nodes = 21
		}
		f, z := logLikelihood(t, spec, nodes)
		gradient := make([]float64, len(z))
		f(z, gradient)
		for j := range z {
			const h = 1e-4
			above, below := slices.Clone(z), slices.Clone(z)
			above[j], below[j] = z[j]+h, z[j]-h
			if want := (f(above, nil) - f(below, nil)) / (2 * h); !(math.Abs(gradient[j]-want) < 1e-3*(1+math.Abs(want))) {
				t.Errorf("%v: derivative %d is %v, and differences give %v", s, j, gradient[j], want)
			}
		}
	}
}

func TestWeightsAreRepeatedRows(t *testing.T) {
	for _, s := range scenario.Each(60, "slopes weights", "crossed weights") {
		spec := s.Simulate(1)
		weighted, z := logLikelihood(t, spec, 1)
		repeated, _ := logLikelihood(t, scenario.Repeated(spec), 1)
		if a, b := weighted(z, nil), repeated(z, nil); !(math.Abs(a-b) < 1e-5) {
			t.Errorf("%v: the log-likelihood is %v with weights, and %v with repeated rows", s, a, b)
		}
	}
}
