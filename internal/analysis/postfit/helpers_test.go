package postfit

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/modelspec"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

var families = []string{"beta", "tpb", "gb", "lnb", "igb"}

var trueTheta = map[string][]float64{"tpb": {0.85, 8}, "gb": {1}, "lnb": {0.7}, "igb": {1}}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func expit(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// simulate draws y from a family, with the covariates x, z (positive), g (three
// levels) and flag, and the weights w.
func simulate(family string, n int, seed uint64) *table.Table {
	rng := rand.New(rand.NewPCG(seed, 1))
	y, x, z, w := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	g, flag := make([]string, n), make([]bool, n)
	for i := range n {
		x[i], z[i], w[i] = rng.NormFloat64(), math.Exp(rng.NormFloat64()/2), float64(1+i%3)
		level := rng.IntN(3)
		g[i], flag[i] = "abc"[level:level+1], rng.IntN(2) == 0
		y[i] = must(model.NewDist(family, expit(-0.4+0.6*x[i]+0.3*float64(level)), 0.05, trueTheta[family]...)).Rand(rng)
	}
	return table.New(table.Numbers("y", y), table.Numbers("x", x), table.Numbers("z", z),
		table.Texts("g", g), table.Bools("flag", flag), table.Numbers("w", w))
}

// inflate puts about a fifth of the responses on the given bounds, more often
// where x is high.
func inflate(t *table.Table, bounds ...float64) *table.Table {
	rng := rand.New(rand.NewPCG(uint64(t.Len()), 2))
	for i, x := range t.Column("x").Num {
		if rng.Float64() < expit(-1.5+0.5*x) {
			t.Column("y").Num[i] = bounds[rng.IntN(len(bounds))]
		}
	}
	return t
}

// problem is a model with its data.
type problem struct {
	family, link string
	data         *design.Data
}

func pose(family string, t *table.Table, request design.Request) problem {
	return problem{family: family, data: must(design.Build(t, request))}
}

func rowers(family string) problem {
	request := design.Request{Formula: "body_fat ~ lean_mass"}
	return problem{family: family, data: must(design.Load(testkit.Root("testdata", "ais_rowers.csv"), table.Options{}, request))}
}

func (p problem) model() model.Model {
	spec := modelspec.Of(p.data)
	spec.Family, spec.Link = p.family, p.link
	return must(model.New(spec))
}

// sample returns a posterior, and its draws by the parameters' names.
func (p problem) sample(tb testing.TB, opt sampler.Options) (*Fitted, map[string][]float64) {
	m := p.model()
	result := must(sampler.Run(tb.Context(), m, opt))
	var draws [][][]float64
	named := map[string][]float64{}
	for _, name := range m.Parameters() {
		draws = append(draws, result.Column(name))
		for _, chain := range result.Column(name) {
			named[name] = append(named[name], chain...)
		}
	}
	for j := range regression.Of(m).Effects() {
		draws = append(draws, Collect(result.Chains, func(c sampler.Chain) []float64 {
			return Collect(c.Effects, func(effects []float64) float64 { return effects[j] })
		}))
	}
	return must(FromDraws(m, p.data, draws, opt.PriorOnly)), named
}

func (p problem) posterior(tb testing.TB, draws int) *Fitted {
	f, _ := p.sample(tb, sampler.Options{Seed: 1, Chains: 2, Draws: draws / 2})
	return f
}

func (p problem) fit(tb testing.TB) (*Fitted, *mle.Result) {
	m := p.model()
	result := must(mle.Fit(tb.Context(), m, mle.Options{}))
	var estimates []float64
	for _, e := range result.Parameters {
		estimates = append(estimates, e.Value)
	}
	return must(FromEstimates(m, p.data, estimates, result.Covariance)), result
}

// both returns the posterior and the maximum likelihood fit.
func (p problem) both(tb testing.TB, draws int) map[string]*Fitted {
	fit, _ := p.fit(tb)
	return map[string]*Fitted{"sample": p.posterior(tb, draws), "fit": fit}
}

// rowersDist returns the law of a rower in one draw, without this package.
func rowersDist(family string, named map[string][]float64, d int, leanMass float64) model.Dist {
	var theta []float64
	for _, name := range []string{"theta", "theta1", "theta2"} {
		if values := named[name]; values != nil {
			theta = append(theta, values[d])
		}
	}
	return must(model.NewDist(family, expit(named["b_Intercept"][d]+named["b_lean_mass"][d]*leanMass), named["phi"][d], theta...))
}

func near(tb testing.TB, what string, got, want, tolerance float64) {
	tb.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		tb.Errorf("%s = %.10g, want %.10g within %.2g", what, got, want, tolerance)
	}
}
