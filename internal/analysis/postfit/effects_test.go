package postfit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func TestEffectsEqualDifferencesOfPredictions(t *testing.T) {
	scored := func(t *table.Table) *table.Table {
		for i := range t.Column("y").Num {
			t.Column("y").Num[i] *= 100
		}
		return t
	}
	for _, c := range []struct {
		link    string
		data    *table.Table
		request design.Request
		effects int
	}{
		{"logit", simulate("beta", effectRows+77, 1), design.Request{Formula: "y ~ x * g + log(z) * flag"}, 5},
		{"probit", simulate("beta", 200, 2), design.Request{Formula: "y ~ poly(x, 3) + scale(z):x + factor(w)", Phi: "~ g"}, 4},
		{"cauchit", scored(simulate("beta", 200, 3)), design.Request{Formula: "y ~ 0 + C(g, sum) + I(x^2) + sqrt(z) + offset(x/3)", Weights: "w", Range: []float64{0, 100}}, 4},
		{"loglog", inflate(simulate("beta", 400, 4), 0, 1), design.Request{Formula: "y ~ x", Zoi: "~ x + g", Coi: "~ z + flag", Boundary: design.BoundaryInflate}, 5},
		{"cloglog", inflate(simulate("beta", 200, 5), 1), design.Request{Formula: `y ~ x + C(g, ref="b")`, Zoi: "~ x", Coi: "~ z", Boundary: design.BoundaryInflate}, 3},
	} {
		p := pose("beta", c.data, c.request)
		p.link = c.link
		for kind, f := range p.both(t, 100) {
			average := func(rows *table.Table, err error) float64 {
				return stat.Mean(must(f.Predict(t.Context(), must(rows, err), Options{})).Mean, f.Data.Weights)
			}
			effects := must(f.Effects(t.Context(), Options{}))
			if len(effects.Rows) != c.effects || effects.Warnings != nil {
				t.Errorf("%s: got %+v", c.request.Formula, effects)
			}
			for _, e := range effects.Rows {
				var want float64
				if e.Level == "" {
					const h = 1e-4
					want = (average(design.Shift(c.data, e.Variable, h)) - average(design.Shift(c.data, e.Variable, -h))) / (2 * h)
				} else {
					want = average(design.SetLevel(c.data, e.Variable, e.Level)) - average(design.SetLevel(c.data, e.Variable, e.Baseline))
				}
				near(t, kind+" "+c.request.Formula+": "+e.Variable+e.Level, e.Estimate, want, 1e-6*math.Abs(want)+1e-9)
				if !(e.Lower < e.Estimate && e.Estimate < e.Upper) {
					t.Errorf("%s: the interval of %+v", kind, e)
				}
			}
		}
	}
}

// Each term has a slope known in closed form, and values at which a fixed step
// fails. A slope of NaN marks a row that has none.
func TestSlopesAtAwkwardValues(t *testing.T) {
	sign := func(v float64) float64 { return math.Copysign(min(math.Abs(v), 1), v) }
	for _, c := range []struct {
		term  string
		value func(x float64) float64
		slope func(v float64) float64
	}{
		{"v", func(x float64) float64 { return 1e9 + x }, func(float64) float64 { return 1 }},
		{"I((v - 1e9)^3)", func(x float64) float64 { return 1e9 + x }, func(v float64) float64 { return 3 * (v - 1e9) * (v - 1e9) }},
		{"log(v)", func(x float64) float64 { return 1e9 + 1e7*x }, func(v float64) float64 { return 1 / v }},
		{"I(v^2)", func(x float64) float64 { return 1e-12 * math.Round(x+1) }, func(v float64) float64 { return 2 * v }},
		{"log(v)", func(x float64) float64 { return 1e-12 * math.Exp(8*x) }, func(v float64) float64 { return 1 / v }},
		{"log(v - 5)", func(x float64) float64 { return 5 + math.Exp(4*x) }, func(v float64) float64 { return 1 / (v - 5) }},
		{"I(v + 100)", func(x float64) float64 { return x * x * x * x * x * x * x }, func(float64) float64 { return 1 }},
		{"abs(v)", func(x float64) float64 { return math.Round(x + 1) }, sign},
		{"I(v + (v > 1))", func(x float64) float64 { return math.Round(x + 1) }, func(float64) float64 { return 1 }},
		{"sqrt(v)", func(x float64) float64 { return max(x+1, 0) }, func(v float64) float64 { return math.Sqrt(v) / (2 * v) }},
	} {
		data := simulate("beta", 300, 8)
		v := make([]float64, data.Len())
		for i, x := range data.Column("x").Num {
			v[i] = c.value(x)
		}
		data.Columns = append(data.Columns, table.Numbers("v", v))
		f, result := pose("beta", data, design.Request{Formula: "y ~ " + c.term}).fit(t)
		var slopes []float64
		for i, mu := range must(f.Predict(t.Context(), nil, Options{})).Mean {
			if slope := c.slope(v[i]); !math.IsNaN(slope) {
				slopes = append(slopes, mu*(1-mu)*result.Parameters[1].Value*slope)
			}
		}
		effects, want := must(f.Effects(t.Context(), Options{})), stat.Mean(slopes, nil)
		near(t, c.term, effects.Rows[0].Estimate, want, 1e-5*math.Abs(want))
		if warned := slices.Contains(warn.Kinds(effects.Warnings), warning.InfiniteSlope); warned != (len(slopes) < len(v)) {
			t.Errorf("%s: warnings %q", c.term, effects.Warnings)
		}
	}
}

func TestVariablesWithoutAnEffect(t *testing.T) {
	f, _ := pose("beta", simulate("beta", 200, 9), design.Request{Formula: "y ~ I(w > 2) + offset(x)", Phi: "~ z"}).fit(t)
	e := must(f.Effects(t.Context(), Options{}))
	if len(e.Rows) != 1 || !math.IsNaN(e.Rows[0].Estimate) || len(e.Notes) != 2 || len(e.Warnings) != 1 {
		t.Errorf("got %+v", e)
	}
}
