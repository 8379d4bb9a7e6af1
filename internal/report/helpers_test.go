package report

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// plan describes a run to make. Without data it is of the rowers.
type plan struct {
	data         func() *table.Table
	request      design.Request
	family, link string
	// settings is nil for a fit.
	settings *runs.Settings
	chains   int
	seed     uint64
	priors   []string
}

func draws(n int) *runs.Settings { return &runs.Settings{Draws: n, Sampler: runs.Carried} }

// odd is text that would break a page in which it was not escaped.
const odd = `</text></svg><img src=x>&"'`

var plans = map[string]plan{
	// Row 30 has a Pareto k of 0.56, which the noise of fewer draws can take past 0.7.
	"tpb":          {family: "tpb", settings: draws(10_000)},
	"beta":         {family: "beta", settings: draws(1000)},
	"fit":          {family: "tpb"},
	"prior":        {family: "igb", settings: &runs.Settings{Draws: 500, Sampler: runs.Carried, PriorOnly: true}},
	"unconverged":  {family: "igb", settings: &runs.Settings{Draws: 12, Sampler: runs.Plain, Warmup: new(0), Thin: new(1)}},
	"one draw":     {family: "lnb", settings: draws(1), chains: 1},
	"no covariate": {family: "gb", settings: draws(200), chains: 8, request: design.Request{Formula: "body_fat ~ 1"}},
	"gross error": {family: "beta", settings: draws(1000), request: design.Request{Formula: "y ~ x1"}, data: func() *table.Table {
		t := simulated(40, 1, 0)
		t.Column("y").Num[6] = 1e-4
		return t
	}},
	"reduced": {family: "gb", request: design.Request{Formula: "y ~ x"}, data: func() *table.Table {
		// Evenly spread responses have lighter tails than any beta law.
		x, y := make([]float64, 60), make([]float64, 60)
		for i := range x {
			x[i], y[i] = float64(i/10), 0.3+0.01*float64(i/10)+0.02*float64(i%10)
		}
		return table.New(table.Numbers("x", x), table.Numbers("y", y))
	}},
	"every option": {family: "igb", link: "probit", settings: draws(1000), data: everyOption, request: design.Request{
		Formula: "score ~ poly(x1, 2) + log(size) * group + flag + offset(x2 / 10)", Phi: "~ group", Theta: "~ flag", Zoi: "~ x1",
		Weights: "times", ID: "name", Range: []float64{1, 7}, Boundary: design.BoundaryInflate,
	}},
	"odd text": {family: "tpb", settings: draws(300), data: oddText, request: design.Request{
		Formula: "`y" + odd + "` ~ `x" + odd + "` * `g" + odd + "`", ID: "id" + odd,
	}},
	"many coefficients": {family: "beta", settings: draws(500), request: design.Request{Formula: "y ~ ."}, data: func() *table.Table {
		t, sites := simulated(300, 22, 0), make([]string, 300)
		for i := range sites {
			sites[i] = fmt.Sprint("site ", i%24)
		}
		return table.New(append(t.Columns, table.Texts("site", sites))...)
	}},
}

// simulated returns y and some standard normal covariates. The logit of the mean
// is x1/2, and a share of the responses are replaced by uniform noise.
func simulated(n, covariates int, noise float64) *table.Table {
	rng := rand.New(rand.NewPCG(1, 1))
	columns := []*table.Column{table.Numbers("y", make([]float64, n))}
	for j := range covariates {
		x := make([]float64, n)
		for i := range x {
			x[i] = rng.NormFloat64()
		}
		columns = append(columns, table.Numbers(fmt.Sprint("x", j+1), x))
	}
	for i, x := range columns[1].Num {
		law, _ := model.NewDist("beta", 1/(1+math.Exp(-x/2)), 0.01)
		if columns[0].Num[i] = law.Rand(rng); rng.Float64() < noise {
			columns[0].Num[i] = rng.Float64()
		}
	}
	return table.New(columns...)
}

func everyOption() *table.Table {
	const n = 120
	t := simulated(n, 3, 0.05)
	score, size, times := make([]float64, n), make([]float64, n), make([]float64, n)
	group, name, flag := make([]string, n), make([]string, n), make([]bool, n)
	for i := range n {
		score[i], size[i], times[i] = 1+6*t.Column("y").Num[i], 1000*math.Exp(2*t.Column("x3").Num[i]), float64(1+i%2)
		group[i], name[i], flag[i] = []string{"control", "low dose", "high dose"}[i%3], fmt.Sprint("case ", i+1), i%5 < 2
		if i%13 == 0 {
			score[i] = float64(1 + 6*(i%2))
		}
	}
	return table.New(append(t.Columns, table.Numbers("score", score), table.Numbers("size", size), table.Numbers("times", times),
		table.Texts("group", group), table.Texts("name", name), table.Bools("flag", flag))...)
}

func oddText() *table.Table {
	const n = 80
	t := simulated(n, 1, 0.1)
	group, id := make([]string, n), make([]string, n)
	for i := range n {
		group[i] = []string{"<img src=x>", "対照群の参加者で、とても長い名前を持つもの", "WWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWWW", "قيمة\u202e"}[i%4]
		id[i] = fmt.Sprint("<img src=x>", i)
	}
	return table.New(table.Numbers("y"+odd, t.Columns[0].Num), table.Numbers("x"+odd, t.Columns[1].Num), table.Texts("g"+odd, group), table.Texts("id"+odd, id))
}

func must[T any](value T, err error) func(testing.TB) T {
	return func(tb testing.TB) T {
		tb.Helper()
		if err != nil {
			tb.Fatal(err)
		}
		return value
	}
}

// run samples or fits the model.
func (p plan) run(tb testing.TB) *estimate.Run {
	tb.Helper()
	p.request.Formula = cmp.Or(p.request.Formula, "body_fat ~ lean_mass")
	var d *design.Data
	if p.data == nil {
		d = must(design.Load(testkit.Data(tb, "ais_rowers.csv"), table.Options{}, p.request))(tb)
	} else {
		d = must(design.Build(p.data(), p.request))(tb)
	}
	ctx := frontend.With(tb.Context(), frontend.Hooks{Command: []string{"bsmmcmc", "sample", odd + ".csv", p.request.Formula}})
	r := must(estimate.New(ctx, d, odd+".csv", estimate.Spec{Family: p.family, Link: p.link, Priors: p.priors}))(tb)
	var err error
	if p.settings == nil {
		err = r.Maximize(ctx, mle.Options{})
	} else if err = r.Plan(estimate.Sampling{Settings: *p.settings, Seed: cmp.Or(p.seed, 1), FirstChain: 1, Chains: cmp.Or(p.chains, 4)}); err == nil {
		_, err = r.Sample(ctx, nil, estimate.Pace{})
	}
	return must(r, err)(tb)
}

var reports = map[string]*Report{}

// made returns the report of one of the plans, which it makes only once.
func made(t *testing.T, name string) *Report {
	t.Helper()
	if reports[name] == nil {
		reports[name] = must(Make(t.Context(), plans[name].run(t), Options{}))(t)
	}
	return reports[name]
}
