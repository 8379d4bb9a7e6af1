package mle

import (
	"math"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fitting"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// EM alone, without the Newton steps that Fit adds, must rise at every step and
// reach the maximum that BFGS finds.
func TestEMIsMonotoneAndMeetsBFGS(t *testing.T) {
	for seed := range 12 {
		spec, z := simulated(seed, 300, contaminated(0.02, 0.1))
		switch seed % 4 {
		case 1:
			spec.Phi, spec.Link = z, "cloglog"
		case 2:
			spec.Theta = z
		case 3:
			spec.Inflate, spec.Zoi, spec.Y[0], spec.Y[1], spec.Y[2] = true, z, 0, 1, 0
			for i := range spec.Y {
				spec.Weights = append(spec.Weights, 0.5+float64(i%3))
			}
		}
		m := fitting.New(regression.Of(build(t, spec, "tpb")))
		plain := newSearch(m.Nested(), false, nil)
		plain.run(t.Context())
		starts, _ := m.Starts(plain.best.Z)
		f, q := m.NewLikelihood(nil), m.NewEM(nil)

		at := starts[0]
		last := f.Value(at, nil)
		rises := func(z []float64, _ float64) bool {
			value := f.Value(z, nil)
			if !(value >= last-1e-10) {
				t.Fatalf("seed %d: the log-likelihood fell from %v to %v", seed, last, value)
			}
			last = value
			return false
		}
		for range 5 {
			q.Expect(at)
			metric, _ := newMetric(q, at)
			at = emStep(t.Context(), q, metric, at)
			rises(at, 0)
		}
		_, got := em(t.Context(), f, q, at, 200, rises)
		if want := fit(t, spec, "tpb", Options{Method: "bfgs"}).LogLik; !(math.Abs(got-want) < 1e-6) {
			t.Errorf("seed %d: EM reaches %v, and BFGS %v", seed, got, want)
		}
	}
}

// The paper's M-step sets θ₁ to the mean of the rows' chances of W = 1.
func TestEMStepIsThePapers(t *testing.T) {
	spec, _ := simulated(1, 200, contaminated(0.02, 0.1))
	whole := build(t, spec, "tpb")
	m := fitting.New(regression.Of(whole))
	z, before, after := []float64{0.4, 0.5, -3, 1, 1.5}, make([]float64, 5), make([]float64, 5)
	regression.Of(whole).Report(before, z)
	want := 0.0
	for i, y := range spec.Y {
		mu := logistic(before[0] + before[1]*spec.Mean.Columns[0][i])
		narrow, _ := model.NewDist("beta", mu, before[2])
		wide, _ := model.NewDist("beta", mu, before[2]*before[4])
		one, other := before[3]*narrow.Prob(y), (1-before[3])*wide.Prob(y)
		want += one / (one + other) / float64(len(spec.Y))
	}
	q := m.NewEM(nil)
	q.Expect(z)
	metric, _ := newMetric(q, z)
	regression.Of(whole).Report(after, emStep(t.Context(), q, metric, z))
	// The M-step stops once under 1e-5 of its gain is left: 0.3% of its length.
	if !(math.Abs(after[3]-want) < 0.01*math.Abs(before[3]-want)) {
		t.Errorf("theta1 went from %v to %v, want %v", before[3], after[3], want)
	}
}
