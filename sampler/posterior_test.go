package sampler_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/simulate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

var seeds = flag.Uint64("seeds", 5, "seeds with which each default run must converge")

func modelOf(t *testing.T, r testkit.Reference) model.Model {
	return load(t, r.Data, design.Request{Formula: r.Formula, Phi: r.Flag("--phi"), Theta: r.Flag("--theta"),
		Weights: r.Flag("--weights"), Boundary: r.Flag("--boundary")}, r.Family, r.Flag("--link"))
}

func TestPosteriorsMatchStan(t *testing.T) {
	testkit.EachPath(t, func(t *testing.T) {
		for _, r := range testkit.References(t, "posterior.json") {
			t.Run(r.String(), func(t *testing.T) {
				run := sample(t, modelOf(t, r), sampler.Options{Seed: 1})
				for _, p := range r.Parameters {
					for i, want := range []float64{p.Q5, p.Median, p.Q95} {
						q := quantileOf(run.Column(p.Name), probabilities[i])
						if z := q.errors(want, r.MinESS); !(z < 4) {
							t.Errorf("quantile %v of %s is %v; Stan has %v, %.1f standard errors away", q.p, p.Name, q.value, want, z)
						}
					}
				}
			})
		}
	})
}

func checkDefaultRuns(t *testing.T, name string, newModel func(*testing.T) model.Model) {
	t.Run(name, func(t *testing.T) {
		m := newModel(t)
		rhat, ess := 0.0, math.Inf(1)
		for seed := uint64(1); seed <= *seeds; seed++ {
			run := sample(t, m, sampler.Options{Seed: seed})
			for j, s := range run.Summaries {
				if !(s.Rhat < 1.01 && s.ESSBulk >= 1000 && s.ESSTail >= 1000) {
					t.Errorf("seed %d, %s: R-hat %.4f, ESS %.0f and %.0f", seed, run.Columns[j], s.Rhat, s.ESSBulk, s.ESSTail)
				}
				rhat, ess = max(rhat, s.Rhat), min(ess, s.ESSBulk, s.ESSTail)
			}
			if len(run.Warnings) > 0 {
				t.Errorf("seed %d warns: %q", seed, run.Warnings)
			}
		}
		t.Logf("greatest R-hat %.4f, least ESS %.0f", rhat, ess)
	})
}

func TestDefaultRunsConverge(t *testing.T) {
	extended := testkit.References(t, "ml_extended.json")
	cases := slices.Concat(testkit.References(t, "posterior.json"), extended, extended[:2])
	for i := range 2 { // the two models with a formula for φ, under igb too
		cases[len(cases)-1-i].Family = "igb"
	}
	for _, r := range cases {
		checkDefaultRuns(t, r.String(), func(t *testing.T) model.Model { return modelOf(t, r) })
	}
	pure, err := simulate.Draw(simulate.Settings{Family: "beta", Rows: 500, Coefficients: []float64{0.5, 1}, Phi: 0.1}, 1, 1)
	if err != nil {
		t.Fatal(err)
	}
	for _, family := range latent.Families() {
		checkDefaultRuns(t, "pure beta data "+family, func(t *testing.T) model.Model {
			return build(t, model.Spec{Family: family, Y: pure.Y, Mean: pure.Mean})
		})
	}
}

func TestPlainSamplerAgrees(t *testing.T) {
	for _, family := range latent.Families() {
		m := rowers(t, family)
		checkSame(t, family, sample(t, m, sampler.Options{Seed: 1}), sample(t, m, sampler.Options{Seed: 2, Plain: true, Thin: 60}))
	}
	m := build(t, scenario.Scenario{Family: "gb", Features: "phi theta inflate weights", Rows: 40}.Simulate(1))
	checkSame(t, "submodels", sample(t, m, sampler.Options{Seed: 1}), sample(t, m, sampler.Options{Seed: 2, Plain: true, Thin: 40}))
}

func TestKnownParametersAreRecovered(t *testing.T) {
	scenarios := scenario.Each(600, "phi offset", "theta", "inflate", "probit", "cloglog", "loglog", "cauchit")
	models, comparisons := make([]model.Model, len(scenarios)), 0
	for i, s := range scenarios {
		models[i] = build(t, s.Simulate(uint64(i)))
		comparisons += len(models[i].Parameters())
	}
	// By Bonferroni's rule a correct sampler fails once in a thousand sets of seeds.
	limit := -distuv.UnitNormal.Quantile(0.001 / 2 / float64(comparisons))
	for i, m := range models {
		if name, miss := largestMiss(t, m, 1000); !(miss < limit) {
			t.Errorf("%v: %s is %v posterior standard deviations from the truth, and the limit is %v", scenarios[i], name, miss, limit)
		}
	}
}

// largestMiss returns the parameter whose posterior mean lies furthest from the
// truth, in standard deviations on its free scale: on their own, φ and θ are skewed.
func largestMiss(t *testing.T, m model.Model, draws int) (name string, miss float64) {
	run := sample(t, m, sampler.Options{Seed: 1, Chains: 2, Draws: draws})
	for _, p := range regression.Of(m).Layout {
		var free []float64
		for _, x := range slices.Concat(run.Column(p.Name)...) {
			free = append(free, p.Scale.Free(x))
		}
		mean, sd := stat.MeanStdDev(free, nil)
		if z := math.Abs(mean-p.Scale.Free(scenario.Truth()[p.Name])) / sd; z > miss || math.IsNaN(z) {
			name, miss = p.Name, z
		}
	}
	return name, miss
}

func TestWeightsEqualRepeatedRows(t *testing.T) {
	for _, s := range scenario.Each(40, "weights phi inflate") {
		spec := s.Simulate(1)
		checkSame(t, s.String(), sample(t, build(t, spec), sampler.Options{Seed: 1}),
			sample(t, build(t, scenario.Repeated(spec)), sampler.Options{Seed: 2}))
	}
}

// The mean of W over the draws must equal the mean over them of E[W | y], which
// the quadrature gives without any latent state.
func TestLatentWeightsMatchQuadrature(t *testing.T) {
	for _, s := range scenario.Each(30, "weights") {
		spec := s.Simulate(2)
		m := build(t, spec)
		run, core := sample(t, m, sampler.Options{Seed: 1, Chains: 1, Draws: 4000}), regression.Of(m).NewRowLikelihood()
		core.SetResponses(spec.Y, nil, nil)
		want, meanW, unused := make([]float64, s.Rows), make([]float64, s.Rows), make([]float64, s.Rows)
		for i := range 4000 {
			values := scenario.Values{}
			for j, name := range m.Parameters() {
				values[name] = run.Chains[0].Draws[j][i]
			}
			core.Weigh(unused, meanW, nil, values.Predictors(spec))
			for row, w := range meanW {
				want[row] += w / 4000
			}
		}
		for row, got := range run.MeanW {
			if !(math.Abs(got-want[row]) <= 4*run.SDW[row]/math.Sqrt(4000)+1e-3*want[row]) {
				t.Errorf("%v, row %d: the mean of W is %v ± %v, by quadrature %v", s, row, got, run.SDW[row]/math.Sqrt(4000), want[row])
			}
		}
	}
}

func TestPriorOnlyGivesThePriors(t *testing.T) {
	type law interface{ Quantile(float64) float64 }
	for _, c := range []struct {
		family string
		priors []string
		want   map[string]law
	}{
		{"igb", nil, map[string]law{"phi": distuv.LogNormal{Mu: -2, Sigma: 2.5}, "theta": distuv.LogNormal{Sigma: 1.5}}},
		{"tpb", []string{"b_Intercept=student_t(4, 1, 2)", "b=exponential(3)", "phi=gamma(2, 10)"}, map[string]law{
			"b_Intercept": distuv.StudentsT{Nu: 4, Mu: 1, Sigma: 2}, "b_lean_mass": distuv.Exponential{Rate: 3},
			"phi": distuv.Gamma{Alpha: 2, Beta: 10}, "theta1": distuv.Beta{Alpha: 4, Beta: 1}}},
	} {
		run := sample(t, rowers(t, c.family, c.priors...), sampler.Options{Seed: 1, PriorOnly: true})
		for name, want := range c.want {
			for _, p := range probabilities {
				if q := quantileOf(run.Column(name), p); !(q.errors(want.Quantile(p), math.Inf(1)) < 4) {
					t.Errorf("%s: quantile %v of %s is %v, want %v", c.family, p, name, q.value, want.Quantile(p))
				}
			}
		}
	}
}

// A prior with a bounded support changes the sampler's coordinates. Where it is
// all but equal to one without, so must the posterior be.
func TestBoundedPriorsGiveTheSamePosterior(t *testing.T) {
	spec := scenario.Scenario{Family: "igb", Rows: 60}.Simulate(1)
	spec.Priors = []string{"b_x=normal(0, 1e4)", "phi=exponential(1e-4)"}
	flat := sample(t, build(t, spec), sampler.Options{Seed: 1})
	spec.Priors = []string{"b_x=exponential(1e-4)", "phi=beta(1, 1)"}
	checkSame(t, "bounded", flat, sample(t, build(t, spec), sampler.Options{Seed: 2}))
}

func TestScaleDoesNotMatter(t *testing.T) {
	for _, s := range scenario.Each(200, "") {
		for name, change := range map[string]func(*model.Spec, int){
			"timestamp":      func(spec *model.Spec, i int) { spec.Mean.Columns[0][i] += 1e9 },
			"tiny covariate": func(spec *model.Spec, i int) { spec.Mean.Columns[0][i] *= 1e-12 },
			"near a bound":   func(spec *model.Spec, i int) { spec.Y[i%2] = math.Abs(float64(i%2) - 1e-12) },
			"precise":        func(spec *model.Spec, i int) { spec.Y[i] = 0.4 + 5e-4*spec.Y[i] },
			"all tiny":       func(spec *model.Spec, i int) { spec.Y[i] *= 1e-9 },
		} {
			spec := s.Simulate(1)
			for i := range spec.Y {
				change(&spec, i)
			}
			if run := sample(t, build(t, spec), sampler.Options{Seed: 1}); len(run.Warnings) > 0 {
				t.Errorf("%v, %s: %q", s, name, run.Warnings)
			}
		}
	}
}

func TestTroubleIsWarnedOf(t *testing.T) {
	tied := scenario.Scenario{Family: "tpb", Rows: 80}.Simulate(1)
	for i := range 50 {
		tied.Y[i] = 0.5
	}
	jurors := design.Request{Formula: "confidence ~ verdict"}
	for i, c := range []struct {
		want  string
		model func(*testing.T) model.Model
		opt   sampler.Options
	}{
		{"not converged", func(t *testing.T) model.Model { return rowers(t, "igb") }, sampler.Options{Plain: true, Thin: 1, Draws: 100}},
		{"degenerate fit", func(t *testing.T) model.Model { return build(t, tied) }, sampler.Options{Thin: 2, Warmup: 1000}},
		{"wider than the defaults", func(t *testing.T) model.Model {
			return load(t, "mock_jurors.csv", jurors, "tpb", "", "log(theta2-1)=normal(1.5, 1.5)")
		}, sampler.Options{}},
	} {
		t.Run(fmt.Sprint(i), func(t *testing.T) {
			if got := strings.Join(sample(t, c.model(t), c.opt).Warnings, "\n"); !strings.Contains(got, c.want) {
				t.Errorf("want a warning with %q, got %q", c.want, got)
			}
		})
	}
}
