package postfit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// With 4,000 rows to fit and 5,000 new ones, the coverage has a standard error
// near 0.6%.
func TestPredictionIntervalsCoverNewRows(t *testing.T) {
	for _, family := range families {
		fresh := simulate(family, 5000, 2)
		for kind, f := range pose(family, simulate(family, 4000, 1), design.Request{Formula: "y ~ x + g"}).both(t, 200) {
			p, covered := must(f.Predict(t.Context(), fresh, Options{})), 0.0
			for i, y := range fresh.Column("y").Num {
				if p.Lower[i] <= y && y <= p.Upper[i] {
					covered++
				}
			}
			t.Logf("%s %s covers %.4f", family, kind, covered/5000)
			near(t, family+" "+kind+" coverage", covered/5000, 0.9, 0.02)
		}
	}
}

// The oracle is the mean of every draw's exact CDF. The rowers' posterior is
// wide, and a lean mass of 150 is twice the largest in the data. The lattice
// must stay within the Monte Carlo error that independent draws would have, plus
// what merging may cost.
func TestQuantilesInvertThePosteriorPredictive(t *testing.T) {
	masses, probs := []float64{45, 66, 150}, []float64{0.001, 0.05, 0.5, 0.95}
	for _, family := range families {
		f, named := rowers(family).sample(t, sampler.Options{Seed: 1})
		p := must(f.Predict(t.Context(), table.New(table.Numbers("lean_mass", masses)), Options{Quantiles: probs}))
		worst := 0.0
		for i, mass := range masses {
			values := make([]float64, f.Draws())
			for k, prob := range probs {
				for d := range values {
					values[d] = rowersDist(family, named, d, mass).CDF(p.Quantiles[k][i])
				}
				mean, sd := stat.MeanStdDev(values, nil)
				worst = max(worst, math.Abs(mean-prob))
				near(t, fmt.Sprint(family, " CDF at mass ", mass), mean, prob, 3*sd/math.Sqrt(4000)+min(0.0005, prob/20))
			}
			for d := range values {
				values[d] = rowersDist(family, named, d, mass).Mean()
			}
			slices.Sort(values)
			near(t, "mean", p.Mean[i], stat.Mean(values, nil), 1e-12)
			// A rejected move repeats a draw, so the two ends may be one value, rounded another way.
			between := func(x float64, k int) bool { return values[k-1]-1e-15 <= x && x <= values[k]+1e-15 }
			if !between(p.MeanLower[i], 200) || !between(p.MeanUpper[i], 3800) {
				t.Errorf("%s: the mean's interval is %v to %v", family, p.MeanLower[i], p.MeanUpper[i])
			}
		}
		t.Logf("%s: largest error in probability %.5f", family, worst)
	}
}

// everything is a model with every option, on the scale 1 to 7.
func everything(family string, bounds ...float64) problem {
	data := inflate(simulate(family, 300, 3), bounds...)
	for i, y := range data.Column("y").Num {
		data.Column("y").Num[i] = 1 + 6*y
	}
	p := pose(family, data, design.Request{
		Formula: "y ~ x + offset(z/10)", Phi: "~ z", Theta: "~ x", Zoi: "~ x", Coi: "~ z",
		Weights: "w", Range: []float64{1, 7}, Boundary: design.BoundaryInflate,
	})
	p.link = "cloglog"
	return p
}

// everythingAt gives row i of such a model in one draw, without this package.
func everythingAt(f *Fitted, named map[string][]float64, d, i int, fixedCoi float64) (dist model.Dist, zoi, coi float64) {
	x, z := f.Data.Table.Column("x").Num[i], f.Data.Table.Column("z").Num[i]
	line := func(prefix, name string, v float64) float64 {
		return named[prefix+"Intercept"][d] + named[prefix+name][d]*v
	}
	var theta []float64
	if f.Family() == "tpb" {
		theta = []float64{expit(line("b_theta1_", "x", x)), 1 + math.Exp(line("b_theta2_", "x", x))}
	} else {
		theta = []float64{math.Exp(line("b_theta_", "x", x))}
	}
	if coi = fixedCoi; named["b_coi_z"] != nil {
		coi = expit(line("b_coi_", "z", z))
	}
	mu := -math.Expm1(-math.Exp(line("b_", "x", x) + z/10))
	return must(model.NewDist(f.Family(), mu, math.Exp(line("b_phi_", "z", z)), theta...)), expit(line("b_zoi_", "x", x)), coi
}

func TestEveryOptionAtOnce(t *testing.T) {
	for family, bounds := range map[string][]float64{"tpb": {0, 1}, "igb": {0, 1}, "gb": {1}, "lnb": {0}} {
		f, named := everything(family, bounds...).sample(t, sampler.Options{Seed: 1, Chains: 2, Draws: 200})
		probs := []float64{0.01, 0.4, 0.6, 0.99}
		p := must(f.Predict(t.Context(), nil, Options{Quantiles: probs}))
		loo := must(f.LOO(t.Context(), Options{}))
		n := float64(f.Draws())
		for i := 0; i < 300; i += 23 {
			var mean, zero, one, likelihood float64
			cdf, y := make([]float64, len(probs)), f.Data.Y[i]
			for d := range f.Draws() {
				dist, zoi, coi := everythingAt(f, named, d, i, bounds[0])
				mean, zero, one = mean+((1-zoi)*dist.Mean()+zoi*coi)/n, zero+zoi*(1-coi)/n, one+zoi*coi/n
				likelihood += (1 - zoi) * dist.Prob(y) / n
				for k := range probs {
					cdf[k] += (zoi*(1-coi) + (1-zoi)*dist.CDF((p.Quantiles[k][i]-1)/6)) / n
				}
			}
			if onBound(y) {
				likelihood = (1-y)*zero + y*one
			}
			near(t, family+" mean", p.Mean[i], 1+6*mean, 1e-11)
			near(t, family+" mass at 1", p.AtLower[i], zero, 1e-12)
			near(t, family+" mass at 7", p.AtUpper[i], one, 1e-12)
			near(t, family+" log predictive density", loo.Points[i].ELPD+loo.Points[i].PLoo, math.Log(likelihood), 1e-8)
			for k, prob := range probs {
				switch q := p.Quantiles[k][i]; {
				case prob <= zero:
					near(t, family+" quantile in the lower mass", q, 1, 0)
				case prob >= 1-one:
					near(t, family+" quantile in the upper mass", q, 7, 0)
				default:
					near(t, family+" CDF at a quantile", cdf[k], prob, 0.002)
				}
			}
		}
	}
}

func TestFitPredictsFromEstimatesAndCovariance(t *testing.T) {
	f, result := rowers("tpb").fit(t)
	p := must(f.Predict(t.Context(), table.New(table.Numbers("lean_mass", []float64{70})), Options{Level: 0.95}))
	e, v := result.Parameters, result.Covariance
	eta, se := e[0].Value+70*e[1].Value, math.Sqrt(v[0][0]+2*70*v[0][1]+70*70*v[1][1])
	near(t, "mean", p.Mean[0], expit(eta), 1e-13)
	near(t, "mean_lower", p.MeanLower[0], expit(eta-1.959963984540054*se), 1e-10)
	near(t, "mean_upper", p.MeanUpper[0], expit(eta+1.959963984540054*se), 1e-10)
	dist := must(model.NewDist("tpb", expit(eta), e[2].Value, e[3].Value, e[4].Value))
	near(t, "lower", dist.CDF(p.Lower[0]), 0.025, 1e-9)
	near(t, "upper", dist.CDF(p.Upper[0]), 0.975, 1e-9)
}

// With many rows the posterior is near normal, so the two kinds of interval
// agree: an end has a Monte Carlo error near 0.02 widths with 2,000 draws.
func TestDeltaMethodMatchesPosteriorUnderInflation(t *testing.T) {
	data := inflate(simulate("beta", 2000, 4), 0, 1)
	both := pose("beta", data, design.Request{Formula: "y ~ x * g", Zoi: "~ x", Boundary: design.BoundaryInflate}).both(t, 2000)
	rows := data.Take([]int{0, 1, 2})
	a, b := must(both["fit"].Predict(t.Context(), rows, Options{})), must(both["sample"].Predict(t.Context(), rows, Options{}))
	for i := range a.Rows {
		width := b.MeanUpper[i] - b.MeanLower[i]
		near(t, "mean_lower", a.MeanLower[i], b.MeanLower[i], 0.08*width)
		near(t, "mean_upper", a.MeanUpper[i], b.MeanUpper[i], 0.08*width)
	}
	drawn := must(both["sample"].Effects(t.Context(), Options{})).Rows
	for k, e := range must(both["fit"].Effects(t.Context(), Options{})).Rows {
		near(t, e.Variable+" se", e.SE, drawn[k].SE, 0.08*e.SE)
		near(t, e.Variable+" lower", e.Lower, drawn[k].Lower, 0.08*(e.Upper-e.Lower))
	}
}

func TestFitAtABoundOrWithoutErrors(t *testing.T) {
	plain, result := rowers("beta").fit(t)
	want := must(plain.Predict(t.Context(), nil, Options{}))
	e, nan := result.Parameters, math.NaN()
	for family, theta := range map[string][]float64{"gb": {0}, "lnb": {0}, "igb": {0}, "tpb": {1, 1}} {
		p := rowers(family)
		estimates := append([]float64{e[0].Value, e[1].Value, e[2].Value}, theta...)
		covariance := make([][]float64, len(estimates))
		for j := range covariance {
			if covariance[j] = slices.Repeat([]float64{nan}, len(estimates)); j < 3 {
				copy(covariance[j], result.Covariance[j])
			}
		}
		f := must(FromEstimates(p.model(), p.data, estimates, covariance))
		if diff := cmp.Diff(want, must(f.Predict(t.Context(), nil, Options{})), cmpopts.EquateApprox(1e-8, 0)); diff != "" {
			t.Errorf("%s at its bound differs from beta:\n%s", family, diff)
		}
		if got, want := must(f.Outliers(t.Context(), Options{})), must(plain.Outliers(t.Context(), Options{})); got.Rows[0].Row != want.Rows[0].Row {
			t.Errorf("%s at its bound puts row %d first, and beta row %d", family, got.Rows[0].Row, want.Rows[0].Row)
		}

		f = must(FromEstimates(p.model(), p.data, estimates, nil))
		got := must(f.Predict(t.Context(), nil, Options{}))
		near(t, "lower without errors", got.Lower[0], want.Lower[0], 1e-8)
		if !math.IsNaN(got.MeanLower[0]) || len(got.Warnings) != 1 || !math.IsNaN(must(f.Effects(t.Context(), Options{})).Rows[0].SE) {
			t.Errorf("%s: an interval without standard errors, or no warning: %v", family, got.Warnings)
		}
	}
}

func TestNewRowsUseTheStoredRecipe(t *testing.T) {
	data := simulate("beta", 200, 5)
	f, _ := pose("beta", data, design.Request{Formula: "y ~ poly(x, 2) + scale(z) + g"}).fit(t)
	all := must(f.Predict(t.Context(), nil, Options{}))
	some := data.Take([]int{7, 8, 9})
	some.Column("z").Num[1] = math.NaN()
	p := must(f.Predict(t.Context(), some, Options{}))
	near(t, "first", p.Mean[0], all.Mean[7], 1e-14)
	near(t, "last", p.Upper[2], all.Upper[9], 1e-12)
	if !math.IsNaN(p.Mean[1]) || !math.IsNaN(p.Lower[1]) || len(p.Warnings) != 1 {
		t.Errorf("a row without z got %v, with warnings %q", p.Mean[1], p.Warnings)
	}
	unseen := must(design.SetLevel(some, "g", "d"))
	if _, err := f.Predict(t.Context(), unseen, Options{}); err == nil || !strings.Contains(err.Error(), `"g"`) || !strings.Contains(err.Error(), `"d"`) {
		t.Errorf("an unseen level gave %v", err)
	}
}

func TestFarRowsAndPriorsGiveOrderedNumbers(t *testing.T) {
	rows := table.New(table.Numbers("lean_mass", []float64{-1e300, -1e6, -900, 0, 60, 900, 1e6, 1e300}))
	for _, family := range families {
		all := rowers(family).both(t, 400)
		all["prior"], _ = rowers(family).sample(t, sampler.Options{Seed: 1, Draws: 100, PriorOnly: true})
		for kind, f := range all {
			p := must(f.Predict(t.Context(), rows, Options{Quantiles: []float64{1e-9, 0.5}}))
			for i := range p.Rows {
				for _, rising := range [][]float64{{0, p.Quantiles[0][i], p.Lower[i], p.Quantiles[1][i], p.Upper[i], 1}, {0, p.MeanLower[i], p.MeanUpper[i], 1}, {0, p.Mean[i], 1}} {
					if !slices.IsSorted(rising) { // NaN sorts first
						t.Errorf("%s %s, row %d: %v", family, kind, i+1, rising)
					}
				}
			}
		}
	}
}

func TestThreadsChangeNothingAndContextsStop(t *testing.T) {
	f := everything("igb", 0, 1).posterior(t, 200)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	for name, job := range map[string]func(context.Context, Options) (any, error){
		"loo":        func(ctx context.Context, o Options) (any, error) { return f.LOO(ctx, o) },
		"outliers":   func(ctx context.Context, o Options) (any, error) { return f.Outliers(ctx, o) },
		"predict":    func(ctx context.Context, o Options) (any, error) { return f.Predict(ctx, nil, o) },
		"effects":    func(ctx context.Context, o Options) (any, error) { return f.Effects(ctx, o) },
		"residuals":  func(ctx context.Context, o Options) (any, error) { return f.Residuals(ctx, o) },
		"replicates": func(ctx context.Context, o Options) (any, error) { return f.Replicates(ctx, 7, o) },
	} {
		if diff := cmp.Diff(must(job(t.Context(), Options{Threads: 1})), must(job(t.Context(), Options{Threads: 5})), cmpopts.EquateNaNs()); diff != "" {
			t.Errorf("%s depends on the threads:\n%s", name, diff)
		}
		if _, err := job(stopped, Options{}); !errors.Is(err, context.Canceled) {
			t.Errorf("%s after cancellation: %v", name, err)
		}
	}
}
