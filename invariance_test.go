package bsmmcmc_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// observation is a simulated row that occurs count times.
type observation struct {
	y, x, count float64
	level       int
}

// arrangement is a way of writing observations down that must not matter.
type arrangement struct {
	name                       string
	shift, scale               float64
	reverse, relabel, repeated bool
}

// write returns a table, and the place among the observations of each of its rows.
func (a arrangement) write(all []observation) (*bsmmcmc.Table, []int) {
	var y, x, w []float64
	var g []string
	var places []int
	for i := range all {
		if a.reverse {
			i = len(all) - 1 - i
		}
		o, copies, labels := all[i], 1, "abc"
		if a.repeated {
			copies, o.count = int(o.count), 1
		}
		if a.relabel {
			labels = "cab"
		}
		for range copies {
			y, x, w = append(y, o.y), append(x, a.shift+a.scale*o.x), append(w, o.count)
			g, places = append(g, labels[o.level:o.level+1]), append(places, i)
		}
	}
	return must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y), bsmmcmc.Numbers("x", x), bsmmcmc.Numbers("w", w), bsmmcmc.Texts("g", g))), places
}

// observe simulates heavy-tailed rows. Some seeds add zeros, a wave that the model
// lacks, or a level whose covariate lies apart, so that there are warnings to compare.
func observe(seed uint64) (all []observation) {
	rng := rand.New(rand.NewPCG(seed, 12))
	for i := range 150 {
		o := observation{x: 4*rng.Float64() - 2, level: i % 3, count: 1}
		if i%5 == 0 {
			o.count = 2
		}
		if seed%4 == 3 && o.level == 2 {
			o.x = o.x/4 + 3
		}
		eta := 0.3*o.x*float64(o.level-1) - 0.1*o.x*o.x
		if seed%4 == 2 {
			eta += math.Sin(4 * o.x)
		}
		o.y = must(model.NewDist("igb", 1/(1+math.Exp(-eta)), 0.03, 1)).Rand(rng)
		if seed%2 == 1 && rng.Float64() < 0.15 {
			o.y = 0
		}
		all = append(all, o)
	}
	return all
}

func TestAnswersDoNotDependOnHowTheDataAreWritten(t *testing.T) {
	const draws = 4000
	arrangements := []arrangement{
		{name: "plain", scale: 1}, {name: "shifted", shift: 2015, scale: 1}, {name: "rescaled", scale: -1e4},
		{name: "reversed", scale: 1, reverse: true}, {name: "relabelled", scale: 1, relabel: true}, {name: "repeated", scale: 1, repeated: true},
	}
	seen := map[warning.Kind]bool{}
	for seed, family := range latent.Families() {
		all := observe(uint64(seed))
		m := bsmmcmc.Model{Formula: "y ~ x * g + I(x^2)", Family: family, Weights: "w"}
		if seed%2 == 1 {
			m.Boundary, m.Zoi, m.Phi = "inflate", "~ x + I(x^2)", "~ x"
		}
		for _, sampled := range []bool{false, true} {
			var first *bsmmcmc.Predictions
			var firstKinds []warning.Kind
			for k, a := range arrangements {
				data, places := a.write(all)
				var run *bsmmcmc.Run
				if sampled {
					run = must(bsmmcmc.Sample(t.Context(), data, m, bsmmcmc.SampleOptions{Seed: uint64(k + 1)}))
				} else {
					run = must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{}))
				}
				p := must(run.Predict(t.Context(), nil, bsmmcmc.PredictOptions{}))
				// These three compare a Monte Carlo estimate with a threshold.
				kinds := slices.DeleteFunc(warn.Kinds(must(run.Report(t.Context(), bsmmcmc.ReportOptions{})).Warnings), func(kind warning.Kind) bool {
					return sampled && (kind == warning.HighParetoK || kind == warning.OrdinaryOutliers || kind == warning.UnflaggedRows)
				})
				if k == 0 {
					first, firstKinds = p, kinds
				}
				if !slices.Equal(kinds, firstKinds) {
					t.Errorf("%s, sampled %v, %s: warnings %v, not %v", family, sampled, a.name, kinds, firstKinds)
				}
				for _, kind := range kinds {
					seen[kind] = true
				}
				worst := 0.0
				for row, i := range places {
					limit := 1e-5
					if sampled { // five errors of a difference, with an ESS of half the draws
						limit = 5 * (first.MeanUpper[i] - first.MeanLower[i]) / 3.29 * math.Sqrt(4.0/draws)
					}
					worst = max(worst, math.Abs(p.Mean[row]-first.Mean[i])/limit)
				}
				if !(worst < 1) {
					t.Errorf("%s, sampled %v, %s: a mean moves by %.2f times its limit", family, sampled, a.name, worst)
				}
			}
		}
	}
	if !seen[warning.MeanTrend] || !seen[warning.Extrapolation] {
		t.Errorf("the data gave only the warnings %v", seen)
	}
}
