package bsmmcmc_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func rowOf(byDraw [][]float64, i int) (values []float64) {
	for _, draw := range byDraw {
		values = append(values, draw[i])
	}
	return values
}

func TestDrawsAgreeWithLOOAndPredictions(t *testing.T) {
	for _, m := range []bsmmcmc.Model{
		{Formula: "invest ~ age + (1 | treatment)", Boundary: "ordered", Phi: "~ boy", Link: "probit"},
		{Formula: "I(100 * invest) ~ age + offset(boy / 5)", Family: "tpb", Range: []float64{0, 100}, Boundary: "inflate", Zoi: "~ age", Weights: "I(1 + boy)"},
		{Formula: "round(invest, 1) ~ grade", Family: "lnb", Rounded: 0.1, Theta: "~ boy"},
	} {
		t.Run(m.Formula, func(t *testing.T) {
			data := pupils(t, nil)
			run := must(bsmmcmc.Sample(t.Context(), data, m, quick))
			of := func(name string, rows bsmmcmc.Data, threads int) [][]float64 {
				return rowDraws(t, run, rows, bsmmcmc.DrawsOptions{Of: name, Seed: 5, Threads: threads})
			}
			logLik, means, replicates := of("log_lik", nil, 0), of("epred", nil, 0), of("y_rep", nil, 0)
			if !reflect.DeepEqual(logLik, of("log_lik", data, 1)) || !reflect.DeepEqual(replicates, of("y_rep", nil, 1)) {
				t.Error("the draws depend on the threads, or on whether the rows are new")
			}
			loo, predicted := must(run.LOO(t.Context(), bsmmcmc.LOOOptions{})), must(run.Predict(t.Context(), nil, bsmmcmc.PredictOptions{}))
			var errors []float64
			for i, want := range loo.Points {
				got := must(diagnostics.PSIS(slices.Collect(slices.Chunk(rowOf(logLik, i), quick.Draws))))
				if mean := stat.Mean(rowOf(means, i), nil); !(math.Abs(got.ELPD-want.ELPD) < 1e-9 && math.Abs(mean/predicted.Mean[i]-1) < 1e-9) {
					t.Fatalf("row %d has elpd %v and mean %v, want %v and %v", i, got.ELPD, mean, want.ELPD, predicted.Mean[i])
				}
				errors = append(errors, stat.Mean(rowOf(replicates, i), nil)-predicted.Mean[i])
			}
			if mean, sd := stat.MeanStdDev(errors, nil); !(math.Abs(mean) < 4*sd/math.Sqrt(float64(len(errors)))) {
				t.Errorf("the replicates are off their means by %v, with sd %v", mean, sd)
			}
		})
	}
}

func TestThinnedDrawsKeepTheirNumbers(t *testing.T) {
	run := must(bsmmcmc.Sample(t.Context(), rowers, line, quick))
	x := must(must(bsmmcmc.ReadFile(rowers.Path, bsmmcmc.ReadOptions{})).Numbers("lean_mass"))
	a, b, seen := must(run.Draws("b_Intercept")), must(run.Draws("b_lean_mass")), 0
	err := must(run.RowDraws(t.Context(), nil, bsmmcmc.DrawsOptions{Of: "linpred", MaxDraws: 14})).Each(t.Context(), func(chain, i, draw int, values []float64) error {
		if seen++; draw != (chain-1)*quick.Draws+i || !(math.Abs(values[3]-a[chain-1][i-1]-b[chain-1][i-1]*x[3]) < 1e-12) {
			t.Errorf("draw %d of chain %d is number %d, and has %v", i, chain, draw, values[3])
		}
		return nil
	})
	if err != nil || seen != 14 {
		t.Errorf("saw %d draws, and %v", seen, err)
	}
}

func TestRefitAgreesWithBruteForce(t *testing.T) {
	ctx, m := t.Context(), bsmmcmc.Model{Formula: line.Formula, Family: "beta"}
	all := must(bsmmcmc.ReadFile(rowers.Path, bsmmcmc.ReadOptions{}))
	x, y := must(all.Numbers("lean_mass")), must(all.Numbers("body_fat"))
	// So few draws have a low limit for k, which several rows exceed.
	run := must(bsmmcmc.Sample(ctx, all, m, bsmmcmc.SampleOptions{Seed: 1, Draws: 50}))
	plain, loo := must(run.LOO(ctx, bsmmcmc.LOOOptions{})), must(run.LOO(ctx, bsmmcmc.LOOOptions{Refit: true}))
	if !slices.Contains(loo.RefittedRows, 30) || !slices.Equal(loo.RefittedRows, plain.HighRows) || loo.HighRows != nil {
		t.Fatalf("refitted %v of %v, and left %v", loo.RefittedRows, plain.HighRows, loo.HighRows)
	}
	for _, row := range loo.RefittedRows {
		i := row - 1
		rest := must(bsmmcmc.NewTable(bsmmcmc.Numbers("lean_mass", slices.Concat(x[:i], x[row:])), bsmmcmc.Numbers("body_fat", slices.Concat(y[:i], y[row:]))))
		other := must(bsmmcmc.Sample(ctx, rest, m, bsmmcmc.SampleOptions{Seed: 2, Draws: 25_000}))
		draws := func(name string) []float64 { return slices.Concat(must(other.Draws(name))...) }
		a, b, phi := draws("b_Intercept"), draws("b_lean_mass"), draws("phi")
		density := make([]float64, len(a))
		for d := range density {
			density[d] = must(model.NewDist("beta", 1/(1+math.Exp(-a[d]-b[d]*x[i])), phi[d])).Prob(y[i])
		}
		// The bridge is at least as precise as the plain mean of 2,000 draws, half of them effective.
		mean, sd := stat.MeanStdDev(density, nil)
		if got, se := loo.Points[i].ELPD, sd/mean/math.Sqrt(1000); !(math.Abs(got-math.Log(mean)) < 4*se) {
			t.Errorf("row %d has elpd %v, want %v with SE %v", row, got, math.Log(mean), se)
		}
	}
}

func TestRefitOfRowsThatAreAlone(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var y []float64
	var g []string
	for i := range 41 { // the last level has one row
		y, g = append(y, 0.2+0.06*float64(i/8)+0.004*rng.NormFloat64()), append(g, strconv.Itoa(i/8))
	}
	data := must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y), bsmmcmc.Texts("g", g)))
	refit := func(formula string) (*bsmmcmc.Run, *bsmmcmc.LOO) {
		run := must(bsmmcmc.Sample(t.Context(), data, bsmmcmc.Model{Formula: formula, Family: "beta"}, bsmmcmc.SampleOptions{Seed: 1}))
		return run, must(run.LOO(t.Context(), bsmmcmc.LOOOptions{Refit: true}))
	}
	_, fixed := refit("y ~ factor(g)")
	wantWarning(t, fixed.Warnings, warning.HighParetoK, "row 41", "rests on that row alone")

	// Left out, it is a row of a new level, whose logit is nearly normal.
	_, grouped := refit("y ~ (1 | g)")
	rest := must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y[:40]), bsmmcmc.Texts("g", g[:40])))
	other := must(bsmmcmc.Sample(t.Context(), rest, bsmmcmc.Model{Formula: "y ~ (1 | g)", Family: "beta"}, bsmmcmc.SampleOptions{Seed: 2, Draws: 5000}))
	sds, density := slices.Concat(must(other.Draws("sd_g__Intercept"))...), 0.0
	for d, centre := range slices.Concat(must(other.Draws("b_Intercept"))...) {
		z := (math.Log(y[40]/(1-y[40])) - centre) / sds[d]
		density += math.Exp(-z*z/2) / (sds[d] * math.Sqrt(2*math.Pi) * y[40] * (1 - y[40]) * float64(len(sds)))
	}
	// About 20 of the 2,000 draws of the new level fall near the row, so the standard error is 0.2.
	if got := grouped.Points[40].ELPD; !slices.Contains(grouped.RefittedRows, 41) || !(math.Abs(got-math.Log(density)) < 0.8) {
		t.Errorf("refitted %v, and got %v, want %v", grouped.RefittedRows, got, math.Log(density))
	}
}

func TestSensitivityTellsConflictFromWeakData(t *testing.T) {
	for prior, want := range map[string]string{
		"normal(0, 1)": "-", "normal(0, 0.004)": "potential prior-data conflict", "normal(-0.038, 0.0002)": "potential strong prior / weak likelihood",
	} {
		m := bsmmcmc.Model{Formula: line.Formula, Family: "beta", Priors: []string{"b_lean_mass=" + prior}}
		run := must(bsmmcmc.Sample(t.Context(), rowers, m, bsmmcmc.SampleOptions{Seed: 1}))
		if got := must(run.Sensitivity(t.Context(), bsmmcmc.SensitivityOptions{})).Rows[1]; got.Diagnosis != want {
			t.Errorf("%s: got %+v", prior, got)
		}
	}
	_, err := must(bsmmcmc.Fit(t.Context(), rowers, bsmmcmc.Model{Formula: line.Formula, Family: "beta"}, bsmmcmc.FitOptions{})).Sensitivity(t.Context(), bsmmcmc.SensitivityOptions{})
	wantError(t, err, "no priors")
}
