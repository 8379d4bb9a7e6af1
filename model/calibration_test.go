package model_test

import (
	"flag"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// Simulation-based calibration (Talts et al. 2018): draw parameters from the
// prior and data from them. If the sampler is exact, the rank of each true value
// among its posterior draws is uniform. It lives beside the likelihood core
// because its control has to break that core.

var replicates = flag.Int("replicates", 100, "replicates of simulation-based calibration")

// Each replicate ranks the truth among rankDraws draws, rankGap stored draws apart.
const rankDraws, rankGap = 99, 3

// narrowPrior returns a parameter's prior, as text and as a generator. Under the
// defaults, simulated responses would often round to 0 or 1.
func narrowPrior(s scenario.Scenario, name string, rng *rand.Rand) (string, distuv.Rander) {
	centre := scenario.Truth()[name]
	if name == "phi" && strings.Contains(s.Features, "fifths") { // so that both bounds occur
		centre = 0.4
	}
	switch name {
	case "phi", "theta", "theta2":
		sd := map[string]float64{"phi": 0.4, "theta": 0.6, "theta2": 0.3}[name]
		return fmt.Sprintf("lognormal(%v, %v)", math.Log(centre), sd), distuv.LogNormal{Mu: math.Log(centre), Sigma: sd, Src: rng}
	case "sd_a__Intercept", "sd_a__z", "sd_b__Intercept":
		return fmt.Sprintf("gamma(2, %v)", 2/centre), distuv.Gamma{Alpha: 2, Beta: 2 / centre, Src: rng}
	case "cor_a__Intercept__z":
		return "lkj(2)", correlation{distuv.Beta{Alpha: 2, Beta: 2, Src: rng}}
	case "theta1", "coi":
		return "beta(6, 3)", distuv.Beta{Alpha: 6, Beta: 3, Src: rng}
	}
	return fmt.Sprintf("normal(%v, 0.4)", centre), distuv.Normal{Mu: centre, Sigma: 0.4, Src: rng}
}

// correlation stretches a law on (0, 1) to (−1, 1).
type correlation struct{ distuv.Beta }

func (c correlation) Rand() float64 { return 2*c.Beta.Rand() - 1 }

// drawReplicate returns a model and the values that made its data. It discards
// data that lack a bound or that a float64 could not hold; a choice that depends
// on the data alone leaves the ranks uniform.
func drawReplicate(s scenario.Scenario, names []string, rng *rand.Rand) (model.Model, model.Spec, scenario.Values, error) {
	for {
		spec, truth := s.Design(rng), scenario.Values{}
		for _, name := range names {
			text, prior := narrowPrior(s, name, rng)
			spec.Priors, truth[name] = append(spec.Priors, name+"="+text), prior.Rand()
		}
		truth.DrawEffects(spec, rng)
		truth.Respond(&spec, rng)
		s.Record(&spec)
		rounded := slices.ContainsFunc(spec.Y, func(y float64) bool { return y > 0 && y < 1e-300 || y < 1 && y > 1-1e-13 })
		bounds := slices.Contains(spec.Y, 0) && slices.Contains(spec.Y, 1) || !spec.Inflate && !spec.Ordered
		if strings.Contains(s.Features, "fifths") {
			bounds = slices.Contains(spec.Lower, 0) && slices.Contains(spec.Upper, 1)
		}
		if !rounded && bounds && slices.Min(spec.Y) < slices.Max(spec.Y) {
			m, err := model.New(spec)
			return m, spec, truth, err
		}
	}
}

// logLikelihood is that of the rows inside (0,1) or, under the ordered model, of all.
func logLikelihood(core *regression.RowLikelihood, spec model.Spec, values scenario.Values) (sum float64) {
	terms, predictors := make([]float64, len(spec.Y)), values.Predictors(spec)
	if spec.Ordered {
		predictors = append(predictors, []float64{values["cutzero"]}, []float64{values["cutone"]})
	}
	core.SetResponses(spec.Y, spec.Lower, spec.Upper)
	core.Weigh(terms, nil, nil, predictors)
	for i, term := range terms {
		if y := spec.Y[i]; spec.Ordered || y > 0 && y < 1 {
			sum += term
		}
	}
	return sum
}

// calibrate returns the ranks of each parameter, of the log-likelihood, and of any first group effect.
func calibrate(t *testing.T, s scenario.Scenario) map[string][]int {
	names := newCore(t, scenario.Scenario{Family: s.Family, Features: s.Features, Rows: 500}.Simulate(1)).Parameters()
	ranks := map[string][]int{"loglik": make([]int, *replicates)}
	for _, name := range names {
		ranks[name] = make([]int, *replicates)
	}
	if len(s.Design(rand.New(rand.NewPCG(0, 0))).Groups) > 0 {
		ranks["r_a[0,Intercept]"] = make([]int, *replicates)
	}
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for r := range *replicates {
		group.Go(func() error {
			m, spec, truth, err := drawReplicate(s, names, rand.New(rand.NewPCG(2018, uint64(r))))
			if err != nil {
				return err
			}
			run, err := sampler.Run(t.Context(), m, sampler.Options{Chains: 1, Draws: rankDraws * rankGap, Seed: uint64(r), Threads: 1})
			if err != nil {
				return err
			}
			core := regression.Of(m).NewRowLikelihood()
			effects := sampler.EffectNames(m)
			truth["loglik"] = logLikelihood(core, spec, truth)
			for i := range rankDraws {
				draw := scenario.Values{}
				for j, name := range names {
					draw[name] = run.Chains[0].Draws[j][i*rankGap]
				}
				for j, name := range effects {
					draw[name] = run.Chains[0].Effects[i*rankGap][j]
				}
				draw["loglik"] = logLikelihood(core, spec, draw)
				for name := range ranks {
					if draw[name] < truth[name] {
						ranks[name][r]++
					}
				}
			}
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		t.Fatal(err)
	}
	return ranks
}

// uniformity returns the p-value of ranks under uniformity. It is the lesser of
// two tests, doubled: chi-squared in ten bins, and Neyman's smooth test of the
// ranks' centre and spread, which is the stronger against a bias.
func uniformity(ranks []int) float64 {
	n := float64(len(ranks))
	var counts [10]float64
	var linear, quadratic, chi float64
	for _, rank := range ranks {
		counts[10*rank/(rankDraws+1)]++
		u := (2*float64(rank)+1)/(rankDraws+1) - 1
		linear, quadratic = linear+math.Sqrt(3)*u, quadratic+math.Sqrt(5)*(3*u*u-1)/2
	}
	for _, count := range counts {
		chi += (count - n/10) * (count - n/10) / (n / 10)
	}
	smooth := (linear*linear + quadratic*quadratic) / n
	return min(1, 2*min(distuv.ChiSquared{K: 9}.Survival(chi), distuv.ChiSquared{K: 2}.Survival(smooth)))
}

// worst returns the least p-value, and its quantity.
func worst(t *testing.T, s scenario.Scenario) (name string, p float64) {
	ranks := calibrate(t, s)
	p = 2
	for _, quantity := range slices.Sorted(maps.Keys(ranks)) {
		if value := uniformity(ranks[quantity]); value < p {
			name, p = quantity, value
		}
	}
	t.Logf("%v: %d replicates, %d quantities, least p-value %.3g (%s)", s, *replicates, len(ranks), p, name)
	return name, p
}

// rejectBelow gives the 39 quantities together a false alarm rate of 1%.
const rejectBelow = 0.01 / 39

func TestCalibration(t *testing.T) {
	// These models are quick enough for the full check in every run of the tests.
	defer func(usual int) { *replicates = usual }(*replicates)
	*replicates = max(*replicates, 1000)
	submodels := scenario.Scenario{Family: "igb", Features: "phi theta inflate", Rows: 80}
	nearNormal := scenario.Scenario{Family: "beta", Rows: 200} // rows enough for the antithetic moves
	for _, s := range append(scenario.Each(40, ""), submodels, nearNormal) {
		if name, p := worst(t, s); p < rejectBelow {
			t.Errorf("%v: the ranks of %s are not uniform (p = %.2g)", s, name, p)
		}
	}
}

var slow = flag.Bool("slow", false, "also calibrate the scenarios that have many rows")

func TestCalibrationWithGroups(t *testing.T) {
	list := scenario.Each(40, "intercepts")
	for _, features := range []string{"slopes", "crossed", "offcentre"} {
		list = append(list, scenario.Scenario{Family: "igb", Features: features, Rows: 60})
	}
	if *slow { // With over 100 levels, b gets a step of its own.
		list = append(list, scenario.Scenario{Family: "beta", Features: "crossed", Rows: 660}, scenario.Scenario{Family: "beta", Features: "nested", Rows: 1050})
	}
	for _, s := range list {
		if name, p := worst(t, s); p < 0.01/61 { // for the 61 quantities of the usual list
			t.Errorf("%v: the ranks of %s are not uniform (p = %.2g)", s, name, p)
		}
	}
}

func TestCalibrationOfRecordedResponses(t *testing.T) {
	for _, s := range scenario.Each(40, "hundredths", "fifths", "classes", "ordered intercepts") {
		if s.Family == "gb" || s.Family == "lnb" { // They share all of igb's code but its law.
			continue
		}
		if name, p := worst(t, s); p < 0.01/72 { // for 72 quantities
			t.Errorf("%v: the ranks of %s are not uniform (p = %.2g)", s, name, p)
		}
	}
}

func TestCalibrationFailsWithoutTheJacobian(t *testing.T) {
	density.Carry = func(law engine.Smooth, v, logSlope, e, a, b, kappa []float64) {
		// What is left is the Jacobian's change with e, but not its change with the parameters.
		atZero := vec.Column(len(v))
		law.Carry(vec.Column(len(v)), atZero, vec.Column(len(v)), a, b, kappa)
		law.Carry(v, logSlope, e, a, b, kappa)
		vec.Sub(logSlope[:len(v)], logSlope, atZero)
	}
	t.Cleanup(func() { density.Carry = engine.Smooth.Carry })
	for _, family := range []string{"gb", "lnb", "igb"} {
		if _, p := worst(t, scenario.Scenario{Family: family, Rows: 40}); p >= rejectBelow {
			t.Errorf("%s: calibration passed a sampler that is wrong", family)
		}
	}
}
