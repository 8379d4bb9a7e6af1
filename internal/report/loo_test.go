package report

import (
	"flag"
	"math"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/compare"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

var seeds = flag.Int("seeds", 3, "how many seeds of the rowers to try")

func TestTheRowersNeedNoCare(t *testing.T) {
	for _, name := range []string{"tpb", "igb"} {
		for seed := range *seeds {
			a := must(analyse(t.Context(), plan{family: name, settings: draws(1000), seed: uint64(seed + 1)}.run(t), Options{}))(t)
			t.Log(name, seed+1, a.loo.value.Refitted)
			if f := a.verdict()[0]; f.Answer != "Yes." {
				t.Errorf("%s, seed %d: %+v", name, seed+1, f)
			}
		}
	}
}

func TestARowOfHighKIsRefitted(t *testing.T) {
	r := made(t, "gross error")
	if !strings.Contains(r.HTML, "Under beta, Pareto k was too high for row 7. So the report sampled again without it") ||
		strings.Contains(strings.Join(r.Verdict[0].Points, " "), "Pareto") {
		t.Errorf("the page does not speak of a refit, or the verdict is %+v", r.Verdict[0])
	}
}

func TestPriorSensitivityIsPutInWords(t *testing.T) {
	strong := plan{family: "beta", settings: draws(1000), priors: []string{"b_lean_mass ~ normal(0, 0.005)"}}
	for _, c := range []struct {
		r     *Report
		words []string
	}{
		{made(t, "tpb"), []string{"No coefficient would move much", "That is usual for a mixture"}},
		{made(t, "beta"), []string{"No estimate would move much"}},
		{made(t, "unconverged"), []string{"cannot be judged until"}},
		{must(Make(t.Context(), strong.run(t), Options{}))(t), []string{"b_lean_mass", "partly on the priors", "may disagree"}},
	} {
		_, rest, _ := strings.Cut(c.r.HTML, "Do the estimates rest on the priors?")
		line, _, _ := strings.Cut(rest, "</p>")
		t.Log(line)
		for _, words := range c.words {
			if !strings.Contains(line, words) {
				t.Errorf("%q lacks %q", line, words)
			}
		}
	}
	if f := made(t, "tpb").Verdict[0]; f.Status != statusOK {
		t.Errorf("the verdict is %+v", f)
	}
}

func TestALargePosteriorIsApproximated(t *testing.T) {
	p := plan{family: "tpb", settings: draws(400), request: design.Request{Formula: "y ~ x1"}, data: func() *table.Table { return simulated(20_000, 1, 0.05) }}
	run := p.run(t)
	a := must(analyse(t.Context(), run, Options{}))(t)
	if a.rival.err != nil || !a.rival.value.Normal || a.loo.value.Approximated == 0 || !a.knowsK() {
		t.Fatalf("the rival is %+v, and %d rows are approximated", a.rival, a.loo.value.Approximated)
	}
	sampling := &estimate.Sampling{Settings: *draws(250), Seed: 1, FirstChain: 1, Chains: 4}
	sampled, _, err := compare.Refit(t.Context(), run.Data, "", estimate.Spec{Family: "beta"}, compare.Method{Sampling: sampling})
	// p_loo is about 20 under this wrong model, and either set of draws gives it to about a tenth.
	if got, want := a.rival.value.Gain, a.loo.value.ELPD-must(sampled, err)(t).LOO.ELPD; math.Abs(got-want) > 5 {
		t.Errorf("the gain is %v, and %v by sampling", got, want)
	}
	page := must(Make(t.Context(), run, Options{}))(t).HTML
	if strings.Count(page, "come from a quadratic approximation") != 2 || !strings.Contains(page, "stands in for its posterior") {
		t.Error("the page does not say what was approximated")
	}
}

func TestLargeBetaDataAreSetAgainstAMixture(t *testing.T) {
	for _, c := range []struct {
		noise          float64
		answer, method string
	}{{0, "There is no sign of it.", "compared them by AIC"}, {0.05, "Yes.", "stands in for its posterior"}} {
		p := plan{family: "beta", settings: draws(400), request: design.Request{Formula: "y ~ x1"}, data: func() *table.Table { return simulated(20_000, 1, c.noise) }}
		r := must(Make(t.Context(), p.run(t), Options{}))(t)
		if r.Verdict[1].Answer != c.answer || !strings.Contains(r.HTML, c.method) || len(r.Omitted) > 0 {
			t.Errorf("noise %v: the verdict is %+v, and %v is omitted; the page should say %q", c.noise, r.Verdict[1], r.Omitted, c.method)
		}
	}
}
