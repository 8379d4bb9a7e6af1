package model

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fitting"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// comparisonCDF is each model's definition, at the free values t of its predictors.
func comparisonCDF(family string, y float64, t []float64) float64 {
	expit := func(t float64) float64 { return 1 / (1 + math.Exp(-t)) }
	v := 1 - math.Pow(1-math.Pow(y, math.Exp(t[0])), math.Exp(t[1]))
	switch m := expit(t[0]); family {
	case "br":
		s, theta := math.Exp(-t[1]), expit(t[2])
		return theta*y + (1-theta)*mathext.RegIncBeta(m*s, (1-m)*s, y)
	case "bkw":
		return mathext.RegIncBeta(math.Exp(t[2]), 10*expit(t[3])+1, v)
	case "gkw":
		return mathext.RegIncBeta(math.Exp(t[2]), 10*expit(t[3])+1, math.Pow(v, math.Exp(t[4])))
	case "logitn":
		return distuv.Normal{Mu: t[0], Sigma: math.Exp(t[1])}.CDF(math.Log(y / (1 - y)))
	case "gb1":
		s, nu, power := math.Pow(expit(t[1]), -2)-1, math.Exp(t[2]), math.Pow(y, math.Exp(t[3]))
		return mathext.RegIncBeta(m*s, (1-m)*s, power/(nu+(1-nu)*power))
	}
	return v
}

var comparisonModels = Families()[len(latent.Families()):]

func lookup(t *testing.T, name string) *family.Family {
	f, err := family.Lookup(name)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

var comparisonCentres = map[string][]float64{
	"br": {0.3, -2.5, -1.5}, "kw": {0.8, 1}, "bkw": {0.5, 0.5, 0.7, -1}, "gkw": {0.5, 0.5, 0.7, -1, 0.3},
	"logitn": {0.3, -0.3}, "gb1": {0.2, -1, 0.3, 0.2},
}

func TestComparisonDensitiesIntegrateToTheirCDFsAndTo1(t *testing.T) {
	logit, _ := link.Lookup("logit")
	rng := rand.New(rand.NewPCG(1, 2))
	for _, family := range comparisonModels {
		centre := comparisonCentres[family]
		p := density.NewPointwise(lookup(t, family).NewCore(logit), len(centre))
		for range 10 {
			var free []float64
			var predictors [][]float64
			for _, c := range centre {
				free = append(free, c+rng.Float64()-0.5)
				predictors = append(predictors, free[len(free)-1:])
			}
			// The integral is over logit y, in which the tails fall exponentially.
			mass := func(to float64) float64 {
				return quad.Fixed(func(x float64) float64 {
					y, out := 1/(1+math.Exp(-x)), make([]float64, 1)
					p.Evaluate(out, nil, nil, density.Response{Y: []float64{y}}, predictors)
					return math.Exp(out[0]) * y * (1 - y)
				}, -35, to, 600, nil, 0)
			}
			for _, x := range []float64{-1, 0.7, 35} {
				if got, want := mass(x), comparisonCDF(family, 1/(1+math.Exp(-x)), free); !(math.Abs(got-want) < 1e-8) {
					t.Errorf("%s at %v: the mass below logit y = %v is %v, want %v", family, free, x, got, want)
				}
			}
		}
	}
}

func comparisonSpec(family string) Spec {
	rng := rand.New(rand.NewPCG(3, 4))
	x := Predictor{Names: []string{"x"}, Columns: make([][]float64, 1)}
	spec := Spec{Family: family, Inflate: true}
	for range 40 {
		spec.Y, spec.Weights = append(spec.Y, rng.Float64()), append(spec.Weights, 0.5+rng.Float64())
		x.Columns[0], x.Offset = append(x.Columns[0], rng.NormFloat64()), append(x.Offset, 0.1*rng.NormFloat64())
	}
	copy(spec.Y, []float64{0, 1, 1e-9, 1 - 1e-9, 1e-310})
	spec.Mean = x
	if family == "br" {
		spec.Phi, spec.Theta = x, x
	}
	if family == "br" || family == "gb1" {
		spec.Link = "probit"
	}
	return spec
}

func TestComparisonGradientsMatchDifferences(t *testing.T) {
	for _, path := range vec.Paths() {
		restore := vec.Use(path)
		rng := rand.New(rand.NewPCG(5, 6))
		for _, family := range comparisonModels {
			m, err := New(comparisonSpec(family))
			if err != nil {
				t.Fatal(err)
			}
			for fitted := fitting.New(regression.Of(m)); fitted != nil; fitted = fitted.Nested() {
				f, z := fitted.NewLikelihood(nil), make([]float64, len(fitted.Layout))
				for trial := range 30 {
					for i := range z {
						z[i] = rng.NormFloat64() * float64(1+trial/10) / 2
					}
					got := make([]float64, len(z))
					value := f.Value(z, got)
					want := fd.Gradient(nil, func(z []float64) float64 { return f.Value(z, nil) }, z, &fd.Settings{Formula: fd.Central, Step: 1e-5})
					for i := range z {
						// A difference loses 1e-11 of the value to rounding.
						if !(math.Abs(got[i]-want[i]) <= 1e-6*(1+math.Abs(want[i]))+1e-9*math.Abs(value)) {
							t.Errorf("%v, %s at %v: derivative %d is %v, want %v", path, family, z, i, got[i], want[i])
						}
					}
				}
			}
		}
		restore()
	}
}

func TestEmbeddingKeepsTheNestedLikelihood(t *testing.T) {
	for _, family := range []string{"tpb", "gb", "lnb", "igb", "br", "bkw", "gkw", "gb1"} {
		m, err := New(comparisonSpec(family))
		if err != nil {
			t.Fatal(err)
		}
		whole := fitting.New(regression.Of(m))
		z := make([]float64, len(whole.Nested().Layout))
		for i := range z {
			z[i] = 0.1 * float64(i%3-1)
		}
		got, want := whole.NewLikelihood(nil).Value(whole.Embed(z), nil), whole.Nested().NewLikelihood(nil).Value(z, nil)
		if !(math.Abs(got-want) < 1e-7) {
			t.Errorf("%s: %v, want %v", family, got, want)
		}
	}
}

func TestComparisonModelsRefuseWhatTheyCannotTake(t *testing.T) {
	for want, change := range map[string]func(*Spec){
		"cannot take a formula for phi":   func(s *Spec) { s.Phi = s.Mean },
		"cannot take a formula for theta": func(s *Spec) { s.Theta = s.Mean },
		"cannot take the probit link":     func(s *Spec) { s.Link = "probit" },
		"takes no priors":                 func(s *Spec) { s.Priors = []string{"b = normal(0, 1)"} },
		"did you mean logitn":             func(s *Spec) { s.Family = "logitnn" },
	} {
		spec := comparisonSpec("gkw")
		change(&spec)
		if _, err := New(spec); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}
