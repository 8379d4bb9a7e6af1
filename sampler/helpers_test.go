package sampler_test

import (
	"math"
	"slices"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

func load(tb testing.TB, file string, request design.Request, family, link string, priors ...string) model.Model {
	tb.Helper()
	data, err := design.Load(testkit.Data(tb, file), table.Options{}, request)
	if err != nil {
		tb.Fatal(err)
	}
	m, err := estimate.NewModel(data, estimate.Spec{Family: family, Link: link, Priors: priors})
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func rowers(tb testing.TB, family string, priors ...string) model.Model {
	tb.Helper()
	return load(tb, "ais_rowers.csv", design.Request{Formula: "body_fat ~ lean_mass"}, family, "", priors...)
}

func build(tb testing.TB, spec model.Spec) model.Model {
	tb.Helper()
	m, err := model.New(spec)
	if err != nil {
		tb.Fatal(err)
	}
	return m
}

func sample(tb testing.TB, m model.Model, opt sampler.Options) *sampler.Result {
	tb.Helper()
	result, err := sampler.Run(tb.Context(), m, opt)
	if err != nil {
		tb.Fatal(err)
	}
	return result
}

var probabilities = []float64{0.05, 0.5, 0.95}

// quantile is an estimate with what its Monte Carlo error depends on.
type quantile struct {
	p, value float64
	ess      float64 // of the indicator of lying below it
	sparsity float64 // the slope of the quantile function
}

func quantileOf(chains [][]float64, p float64) quantile {
	const h = 0.02
	q := order.Quantiles(slices.Concat(chains...), p-h, p, p+h)
	below := make([][]float64, len(chains))
	for i, chain := range chains {
		below[i] = make([]float64, len(chain))
		for j, x := range chain {
			if x <= q[1] {
				below[i][j] = 1
			}
		}
	}
	return quantile{p, q[1], diagnostics.ESS(below), (q[2] - q[0]) / (2 * h)}
}

// errors returns how many combined standard errors q lies from another estimate
// that is worth ess draws.
func (q quantile) errors(other, ess float64) float64 {
	return math.Abs(q.value-other) / (q.sparsity * math.Sqrt(q.p*(1-q.p)*(1/q.ess+1/ess)))
}

// checkSame compares the medians and the 5% and 95% quantiles of two runs.
func checkSame(t *testing.T, name string, a, b *sampler.Result) {
	t.Helper()
	for _, parameter := range a.Columns[:len(a.Summaries)] {
		for _, p := range probabilities {
			qa, qb := quantileOf(a.Column(parameter), p), quantileOf(b.Column(parameter), p)
			if z := qa.errors(qb.value, qb.ess); !(z < 4) {
				t.Errorf("%s: quantile %v of %s is %v and %v, %.1f standard errors apart", name, p, parameter, qa.value, qb.value, z)
			}
		}
	}
}
