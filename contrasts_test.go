package bsmmcmc_test

import (
	"encoding/json"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// pupils returns the loss aversion data with a 0/1 column, and with some columns at one value.
func pupils(t *testing.T, set map[string]string) *bsmmcmc.Table {
	all := must(bsmmcmc.ReadFile(testkit.Data(t, "loss_aversion.csv"), bsmmcmc.ReadOptions{}))
	boy := make([]float64, all.Len())
	for i, male := range must(all.Texts("male")) {
		boy[i] = map[string]float64{"yes": 1}[male]
	}
	columns := []bsmmcmc.Column{bsmmcmc.Numbers("boy", boy), bsmmcmc.Numbers("invest", must(all.Numbers("invest"))), bsmmcmc.Numbers("age", must(all.Numbers("age")))}
	for _, name := range []string{"grade", "arrangement", "treatment"} {
		values := must(all.Texts(name))
		if set[name] != "" {
			values = slices.Repeat([]string{set[name]}, len(values))
		}
		columns = append(columns, bsmmcmc.Texts(name, values))
	}
	return must(bsmmcmc.NewTable(columns...))
}

func TestEffectsEqualMarginaleffects(t *testing.T) {
	type entry struct {
		Term, Contrast, Grade string
		Estimate              float64
		SE                    float64 `json:"std.error"`
	}
	var reference map[string][]entry
	if err := json.Unmarshal(must(os.ReadFile(testkit.Root("testdata", "reference", "marginaleffects.json"))), &reference); err != nil {
		t.Fatal(err)
	}
	check := func(want entry, estimate, se float64) {
		if !(math.Abs(estimate-want.Estimate) < 1e-3*want.SE && math.Abs(se/want.SE-1) < 1e-3) {
			t.Errorf("got %v with SE %v, want %+v", estimate, se, want)
		}
	}
	ctx := t.Context()
	investing := must(bsmmcmc.Fit(ctx, pupils(t, nil), bsmmcmc.Model{Formula: "I(invest * 0.98 + 0.01) ~ grade * (arrangement + age) + boy", Family: "beta"}, bsmmcmc.FitOptions{}))
	yielding := must(bsmmcmc.Fit(ctx, realData(t, "gasoline_yield.csv"), bsmmcmc.Model{Formula: "yield ~ factor(batch) + log(temp)", Family: "beta", Link: "probit"}, bsmmcmc.FitOptions{}))
	for name, found := range map[string]*bsmmcmc.Effects{
		"all":      must(investing.Effects(ctx, bsmmcmc.EffectsOptions{})),
		"by":       must(investing.Effects(ctx, bsmmcmc.EffectsOptions{By: []string{"grade"}})),
		"at":       must(investing.Effects(ctx, bsmmcmc.EffectsOptions{At: []string{"age=15"}})),
		"pairwise": must(yielding.Effects(ctx, bsmmcmc.EffectsOptions{Pairwise: true})),
	} {
		if len(reference[name]) == 0 {
			t.Fatalf("no reference for %s", name)
		}
		for _, want := range reference[name] {
			k := slices.IndexFunc(found.Rows, func(e bsmmcmc.Effect) bool {
				return e.Variable == want.Term && e.By["grade"] == want.Grade && (e.Level == "" && want.Contrast == "dY/dX" || want.Contrast == e.Level+" - "+e.Baseline)
			})
			if k < 0 {
				t.Fatalf("%s: no effect for %+v in %v", name, want, found.Table())
			}
			check(want, found.Rows[k].Estimate, found.Rows[k].SE)
		}
	}
	names := yielding.Summary().Parameters
	h := must(yielding.Hypotheses(ctx, []string{"exp(" + names[1].Name + " - " + names[2].Name + ") = " + names[10].Name}, bsmmcmc.HypothesisOptions{})).Rows[0]
	check(reference["hypothesis"][0], h.Estimate, h.SE)
}

// rowDraws returns a quantity by draw and row.
func rowDraws(t *testing.T, run *bsmmcmc.Run, rows bsmmcmc.Data, opt bsmmcmc.DrawsOptions) (out [][]float64) {
	t.Helper()
	err := must(run.RowDraws(t.Context(), rows, opt)).Each(t.Context(), func(_, _, _ int, values []float64) error {
		out = append(out, slices.Clone(values))
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func TestContrastsEqualSumsOfDraws(t *testing.T) {
	m := bsmmcmc.Model{Formula: "invest ~ grade * arrangement * treatment + boy", Boundary: "ordered", Weights: "I(1 + boy)"}
	data := pupils(t, nil)
	run := must(bsmmcmc.Sample(t.Context(), data, m, quick))
	found := must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{By: []string{"grade"}, At: []string{"treatment=long,short"}}))
	grades, boys, checked := must(data.Texts("grade")), must(data.Numbers("boy")), 0
	for _, e := range found.Rows {
		if e.Variable != "arrangement" {
			continue
		}
		at := func(level string) [][]float64 {
			return rowDraws(t, run, pupils(t, map[string]string{"arrangement": level, "treatment": e.At["treatment"]}), bsmmcmc.DrawsOptions{Of: "epred"})
		}
		weights := make([]float64, len(grades))
		for i, grade := range grades {
			if grade == e.By["grade"] {
				weights[i] = 1 + boys[i]
			}
		}
		var changes []float64
		before, after := at(e.Baseline), at(e.Level)
		for d := range before {
			changes = append(changes, stat.Mean(after[d], weights)-stat.Mean(before[d], weights))
		}
		if mean, sd := stat.MeanStdDev(changes, nil); !(math.Abs(e.Estimate-mean) < 1e-10 && math.Abs(e.SE-sd) < 1e-10) {
			t.Errorf("got %+v, want %v with sd %v", e, mean, sd)
		}
		checked++
	}
	if checked != 4 {
		t.Errorf("got %v", found.Table())
	}
}

func TestContrastsThatNeedCare(t *testing.T) {
	ctx := t.Context()
	run := must(bsmmcmc.Fit(ctx, pupils(t, nil), bsmmcmc.Model{Formula: "invest ~ grade + age:boy", Family: "beta", Boundary: "inflate"}, bsmmcmc.FitOptions{}))
	flat := must(run.Effects(ctx, bsmmcmc.EffectsOptions{At: []string{"boy=0"}}))
	if e := flat.Rows[1]; e.Variable != "age" || e.Estimate != 0 || slices.ContainsFunc(flat.Warnings, func(w warning.Warning) bool { return w.Kind == warning.NoSlope }) {
		t.Errorf("age has a slope of 0 for girls, and got %+v with %v", e, flat.Warnings)
	}
	wantWarning(t, must(run.Effects(ctx, bsmmcmc.EffectsOptions{At: []string{"age=40"}})).Warnings, warning.Extrapolation, "age = 40")
	for _, e := range must(run.Effects(ctx, bsmmcmc.EffectsOptions{By: []string{"grade"}, At: []string{"age=12"}})).Rows {
		if want := e.Variable == "grade" || e.By["grade"] == "10-12"; e.Extrapolated != want {
			t.Errorf("no pupil of 12 is in grades 10-12, and got %+v", e)
		}
	}
	for want, opt := range map[string]bsmmcmc.EffectsOptions{
		"too many to split": {By: []string{"age"}}, "did you mean grade": {By: []string{"grad"}}, "its levels are": {At: []string{"grade=7"}},
		"is not one": {At: []string{"age=old"}}, "COLUMN=VALUE": {At: []string{"age"}}, "not a covariate": {At: []string{"invest=0.5"}},
	} {
		_, err := run.Effects(ctx, opt)
		wantError(t, err, want)
	}
}

func TestPairsWithAnEmptyCellAreEstimatedWhereTheyCanBe(t *testing.T) {
	var y []float64
	var a, b []string
	for i := range 90 {
		if j, k := i%3, i/3%2; j != 0 || k != 1 {
			y, a, b = append(y, 0.2+0.1*float64(j*(1+k))+0.05*float64(i/6%3-1)), append(a, "abc"[j:j+1]), append(b, "uv"[k:k+1])
		}
	}
	data := must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y), bsmmcmc.Texts("a", a), bsmmcmc.Texts("b", b)))
	run := must(bsmmcmc.Fit(t.Context(), data, bsmmcmc.Model{Formula: "y ~ a * b", Family: "beta"}, bsmmcmc.FitOptions{}))
	// Only b to c has both values of b: 0.1 in 45 rows, and 0.2 in 30.
	for k, want := range []float64{0.1, 0.2, 0.14} {
		if e := must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{Pairwise: true})).Rows[k]; !(math.Abs(e.Estimate-want) < 0.005) {
			t.Errorf("got %+v, want %v", e, want)
		}
	}
}

func TestHypothesesAboutAPosterior(t *testing.T) {
	run := must(bsmmcmc.Sample(t.Context(), pupils(t, nil), bsmmcmc.Model{Formula: "invest ~ grade * boy + (1 | treatment)", Family: "beta", Boundary: "ordered"}, quick))
	draws := func(name string) []float64 { return slices.Concat(must(run.Draws(name))...) }
	a, b, r := draws("b_grade6-8:boy"), draws("b_boy"), draws("r_treatment[long,Intercept]")
	for source, value := range map[string]func(d int) float64{
		"b_grade6-8:boy + b_boy > 0.3":       func(d int) float64 { return a[d] + b[d] - 0.3 },
		"`b_grade6-8:boy`^2 >= exp(-boy)/20": func(d int) float64 { return a[d]*a[d] - math.Exp(-b[d])/20 },
		"r_treatment[long,Intercept]<0":      func(d int) float64 { return r[d] },
		"plogis(b_boy)=1/2":                  func(d int) float64 { return 1/(1+math.Exp(-b[d])) - 0.5 },
	} {
		values, share := make([]float64, len(a)), 0.0
		for d := range values {
			if values[d] = value(d); values[d] > 0 == strings.Contains(source, ">") {
				share += 1 / float64(len(a))
			}
		}
		mean, sd := stat.MeanStdDev(values, nil)
		h := must(run.Hypotheses(t.Context(), []string{source}, bsmmcmc.HypothesisOptions{})).Rows[0]
		if !(math.Abs(h.Estimate-mean) < 1e-12 && math.Abs(h.SE-sd) < 1e-12 && h.Lower < mean && mean < h.Upper) ||
			strings.ContainsAny(source, "<>") != (math.Abs(h.Probability-share) < 1e-12) || !math.IsNaN(h.PValue) {
			t.Errorf("got %+v, want %v, %v and %v", h, mean, sd, share)
		}
	}
	for source, want := range map[string]string{
		"b_boys > 0": "did you mean b_boy", "0 < b_boy < 1": "more than one comparison", "1 > 0": "names no parameter", "b_boy >": "not an expression",
		"log(b_boy - 9) > 0": "not a finite number", "sin(b_boy)": "cannot compute", "b_boy != 0": "cannot compute", "": "not an expression", "`b_boy\\": "not an expression",
	} {
		_, err := run.Hypotheses(t.Context(), []string{source}, bsmmcmc.HypothesisOptions{})
		wantError(t, err, want)
	}
}

func TestWaldTestsEqualTheSummary(t *testing.T) {
	fit := must(bsmmcmc.Fit(t.Context(), rowers, bsmmcmc.Model{Formula: "body_fat ~ sqrt(lean_mass) + lean_mass", Family: "beta"}, bsmmcmc.FitOptions{}))
	p := parameter(t, fit, "b_lean_mass")
	rows := must(fit.Hypotheses(t.Context(), []string{"b_lean_mass = 0", "b_lean_mass > 0", "b_lean_mass < 0", "phi = 0"}, bsmmcmc.HypothesisOptions{})).Rows
	likelier := map[bool]int{true: 1, false: 2}[p.Estimate > 0]
	if !(math.Abs(rows[0].PValue-p.P) < 1e-12 && math.Abs(rows[likelier].PValue-p.P/2) < 1e-12 && math.Abs(rows[1].PValue+rows[2].PValue-1) < 1e-12) || !math.IsNaN(rows[3].PValue) {
		t.Errorf("got %+v for %+v", rows, p)
	}
}
