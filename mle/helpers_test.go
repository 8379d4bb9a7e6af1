package mle

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/modelspec"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// load reads a real data set.
func load(tb testing.TB, file string, request design.Request) model.Spec {
	tb.Helper()
	d, err := design.Load(testkit.Data(tb, file), table.Options{}, request)
	if err != nil {
		tb.Fatal(err)
	}
	return modelspec.Of(d)
}

func build(tb testing.TB, spec model.Spec, family string) model.Model {
	tb.Helper()
	spec.Family = family
	m, err := model.New(spec)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func fit(tb testing.TB, spec model.Spec, family string, opt Options) *Result {
	tb.Helper()
	r, err := Fit(tb.Context(), build(tb, spec, family), opt)
	if err != nil {
		tb.Fatal(err)
	}
	return r
}

func specOf(tb testing.TB, r testkit.Reference) model.Spec {
	tb.Helper()
	spec := load(tb, r.Data, design.Request{Formula: r.Formula, Phi: r.Flag("--phi"), Theta: r.Flag("--theta"),
		Weights: r.Flag("--weights"), Boundary: r.Flag("--boundary")})
	spec.Link = r.Flag("--link")
	return spec
}

func methods(family string) []string {
	if family == "tpb" {
		return []string{"em", "bfgs"}
	}
	return []string{"bfgs"}
}

// simulated returns n responses from draw, which gets η = 0.5 + 0.6x and a second
// covariate z. Both covariates are standard normal, and the mean has only x.
func simulated(seed, n int, draw func(rng *rand.Rand, eta, z float64) float64) (spec model.Spec, z model.Predictor) {
	rng := rand.New(rand.NewPCG(uint64(seed), 7))
	y, x, other := make([]float64, n), make([]float64, n), make([]float64, n)
	for i := range y {
		x[i], other[i] = rng.NormFloat64(), rng.NormFloat64()
		y[i] = draw(rng, 0.5+0.6*x[i], other[i])
	}
	return model.Spec{Y: y, Mean: column("x", x)}, column("z", other)
}

func column(name string, values []float64) model.Predictor {
	return model.Predictor{Names: []string{name}, Columns: [][]float64{values}}
}

func logistic(eta float64) float64 { return 1 / (1 + math.Exp(-eta)) }

func drawFrom(rng *rand.Rand, family string, mu, phi float64, theta ...float64) float64 {
	d, err := model.NewDist(family, mu, phi, theta...)
	if err != nil {
		panic(err)
	}
	return d.Rand(rng)
}

// contaminated draws from beta, or with the given chance from the uniform law.
func contaminated(phi, chance float64) func(*rand.Rand, float64, float64) float64 {
	return func(rng *rand.Rand, eta, _ float64) float64 {
		if rng.Float64() < chance {
			return rng.Float64()
		}
		return drawFrom(rng, "beta", logistic(eta), phi)
	}
}

var mixtures = []string{"tpb", "gb", "lnb", "igb"}

func warns(r *Result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(w, words) })
}

// withoutSE lists the parameters that have no standard error.
func withoutSE(r *Result) string {
	var names []string
	for _, p := range r.Parameters {
		if math.IsNaN(p.SE) {
			names = append(names, p.Name)
		}
	}
	return strings.Join(names, " ")
}
