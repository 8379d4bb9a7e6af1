package postfit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

func TestLOOUsesTheMarginalDensity(t *testing.T) {
	for _, family := range families {
		f, named := rowers(family).sample(t, sampler.Options{Seed: 1, Draws: 100})
		loo := must(f.LOO(t.Context(), Options{}))
		var high []int
		for i, y := range f.Data.Y {
			loglik := make([]float64, f.Draws())
			for d := range loglik {
				loglik[d] = rowersDist(family, named, d, f.Data.Mean.Columns[0][i]).LogProb(y)
			}
			want := must(diagnostics.PSIS(slices.Collect(slices.Chunk(loglik, 100))))
			near(t, family+" elpd", loo.Points[i].ELPD, want.ELPD, 1e-7)
			near(t, family+" k", loo.Points[i].ParetoK, want.ParetoK, 1e-6)
			if want.ParetoK > 1-1/math.Log10(400) {
				high = append(high, i+1)
			}
		}
		if !slices.Equal(loo.High, high) || (high == nil) != (loo.Warnings == nil) {
			t.Errorf("%s: high k in rows %v, want %v; warnings %q", family, loo.High, high, loo.Warnings)
		}
	}
}

// meanAndError returns the mean of draws in four chains, and its relative Monte
// Carlo error.
func meanAndError(values []float64) (mean, relative float64) {
	s := diagnostics.Summarize(slices.Collect(slices.Chunk(values, len(values)/4)))
	return s.Mean, s.MCSEMean / s.Mean
}

// Each rower is left out in turn, and predicted by a new run on the others. The
// two outliers and every fifth row are tried.
func TestLOOMatchesExactRefits(t *testing.T) {
	for _, family := range families {
		whole := rowers(family)
		f, named := whole.sample(t, sampler.Options{Seed: 1})
		loo, tried := must(f.LOO(t.Context(), Options{})), 0
		tails := map[int]float64{}
		for _, o := range must(f.Outliers(t.Context(), Options{})).Rows {
			tails[o.Index] = o.Tail
		}
		for i, y := range f.Data.Y {
			if i%5 != 0 && i != 29 || loo.Points[i].ParetoK > 0.5 {
				continue
			}
			tried++
			var others []int
			for k := range f.Data.Y {
				if k != i {
					others = append(others, k)
				}
			}
			without := pose(family, f.Data.Table.Take(others), f.Data.Recipe.Request)
			_, refit := without.sample(t, sampler.Options{Seed: uint64(2 + i), Draws: 500})
			mass := f.Data.Mean.Columns[0][i]
			density, tail, ratio := make([]float64, 2000), make([]float64, 2000), make([]float64, 4000)
			for d := range density {
				dist := rowersDist(family, refit, d, mass)
				density[d], tail[d] = dist.Prob(y), dist.CDF(y)
			}
			for d := range ratio {
				ratio[d] = 1 / rowersDist(family, named, d, mass).Prob(y)
			}
			_, importanceError := meanAndError(ratio)
			exact, exactError := meanAndError(density)
			near(t, fmt.Sprint(family, " elpd of row ", i+1), loo.Points[i].ELPD, math.Log(exact), 4*math.Hypot(importanceError, exactError))

			if below, _ := meanAndError(tail); below > 0.5 {
				for d := range tail {
					tail[d] = 1 - tail[d]
				}
			}
			exact, exactError = meanAndError(tail) // the full run's error is taken to be as large
			near(t, fmt.Sprint(family, " log tail of row ", i+1), math.Log(tails[i]), math.Log(2*exact), 4*math.Hypot(importanceError, math.Sqrt2*exactError))
		}
		if tried < 5 {
			t.Errorf("%s: only %d rows had a low k", family, tried)
		}
	}
}

func TestWeightsCountAsRepeatedRows(t *testing.T) {
	data := simulate("igb", 60, 6)
	var repeats []int
	for i, w := range data.Column("w").Num {
		repeats = append(repeats, slices.Repeat([]int{i}, int(w))...)
	}
	weighted, named := pose("igb", data, design.Request{Formula: "y ~ x * g", Weights: "w"}).sample(t, sampler.Options{Seed: 1, Chains: 2, Draws: 200})
	p := pose("igb", data.Take(repeats), design.Request{Formula: "y ~ x * g"})
	var draws [][][]float64
	for _, name := range p.model().Parameters() {
		draws = append(draws, slices.Collect(slices.Chunk(named[name], 200)))
	}
	repeated := must(FromDraws(p.model(), p.data, draws, false))
	a, b := must(weighted.LOO(t.Context(), Options{})), must(repeated.LOO(t.Context(), Options{}))
	near(t, "elpd", a.ELPD, b.ELPD, 1e-7)
	near(t, "se", a.SE, b.SE, 1e-7)
	want := must(repeated.Effects(t.Context(), Options{})).Rows
	for k, e := range must(weighted.Effects(t.Context(), Options{})).Rows {
		near(t, e.Variable, e.Estimate, want[k].Estimate, 1e-10)
	}
}

func TestQuestionsWithoutAnAnswer(t *testing.T) {
	fit, _ := rowers("beta").fit(t)
	prior, _ := rowers("beta").sample(t, sampler.Options{Draws: 50, PriorOnly: true})
	_, ofFit := fit.LOO(t.Context(), Options{})
	_, ofPrior := prior.LOO(t.Context(), Options{})
	_, ofFew := rowers("beta").posterior(t, 10).LOO(t.Context(), Options{})
	_, outliers := prior.Outliers(t.Context(), Options{})
	_, level := fit.Effects(t.Context(), Options{Level: 90})
	_, quantile := fit.Predict(t.Context(), nil, Options{Quantiles: []float64{math.NaN()}})
	for want, err := range map[string]error{
		"needs posterior draws": ofFit, "`SampleOptions.PriorOnly`": ofPrior, "too few draws": ofFew, "drew from the prior": outliers, "level is 90": level, "quantile NaN": quantile,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestAdviceOnHighK(t *testing.T) {
	for _, c := range []struct {
		family string
		draws  int
		want   string
	}{
		{"tpb", 1000, "2,200 draws"},
		{"tpb", 4000, "Refit"},
		{"beta", 20_000, "heavier tails"},
	} {
		f := Fitted{family: must(family.Lookup(c.family)), count: c.draws}
		if got := f.highAdvice(diagnostics.ParetoThreshold(c.draws)); !strings.Contains(got, c.want) {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
