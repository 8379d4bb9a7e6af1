package mle

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// awkward returns a small model with a random mix of hard features.
func awkward(seed int) model.Spec {
	rng := rand.New(rand.NewPCG(uint64(seed), 11))
	odd := []float64{0.5, 0.5, 5e-324, 1e-200, 1 - 1e-16, 0, 1}
	share, phi := rng.Float64()*float64(rng.IntN(2)), math.Pow(10, 1-6*rng.Float64())
	spec, z := simulated(seed, 6+rng.IntN(25), func(rng *rand.Rand, eta, _ float64) float64 {
		if rng.Float64() < share {
			return odd[rng.IntN(len(odd))]
		}
		return drawFrom(rng, "beta", logistic(eta), phi)
	})
	spec.Inflate, spec.Family = true, model.Families()[seed%11]
	for _, p := range []*model.Predictor{&spec.Mean, &spec.Phi, &spec.Theta, &spec.Zoi} {
		switch rng.IntN(14) {
		case 0, 1:
			*p = z
		case 2:
			*p = model.Predictor{Columns: z.Columns, Names: z.Names, NoIntercept: true}
		case 3:
			*p = model.Predictor{Offset: z.Columns[0], NoIntercept: rng.IntN(2) == 0}
		}
	}
	if rng.IntN(4) == 0 {
		spec.Link = link.Names()[rng.IntN(5)]
	}
	if rng.IntN(4) == 0 {
		for range spec.Y {
			spec.Weights = append(spec.Weights, math.Exp(3*rng.NormFloat64()))
		}
	}
	return spec
}

func TestWhateverIsMissingHasAWarning(t *testing.T) {
	fitted := 0
	for seed := range 150 {
		m, err := model.New(awkward(seed))
		if err != nil { // such as a formula for theta under beta
			continue
		}
		fitted++
		r, err := Fit(t.Context(), m, Options{})
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		sum := r.LogLik + r.AIC + r.BIC
		if r.Converged && sum-sum != 0 {
			t.Errorf("seed %d: %s converged at %v", seed, r.Family, r.LogLik)
		}
		for _, p := range r.Parameters {
			if math.IsInf(p.Value, 0) || math.IsInf(p.SE, 0) || math.IsNaN(p.Value+p.SE) && len(r.Warnings) == len(m.Warnings()) {
				t.Errorf("seed %d: %s gives %+v, with warnings %q", seed, r.Family, p, r.Warnings)
			}
		}
	}
	if fitted < 75 {
		t.Errorf("only %d models were valid", fitted)
	}
}

func TestThetaMayBeTheOnlyParameter(t *testing.T) {
	var eta, logPhi []float64
	spec, _ := simulated(1, 1000, func(rng *rand.Rand, at, _ float64) float64 {
		eta, logPhi = append(eta, at), append(logPhi, -3)
		return drawFrom(rng, "lnb", logistic(at), math.Exp(-3), 0.7)
	})
	spec.Mean, spec.Phi = model.Predictor{Offset: eta, NoIntercept: true}, model.Predictor{Offset: logPhi, NoIntercept: true}
	if p := fit(t, spec, "lnb", Options{}).Parameters[0]; !(math.Abs(p.Value-0.7) < 4*p.SE) {
		t.Errorf("%+v, want 0.7", p)
	}
}
