package bsmmcmc_test

import (
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The inputs in testdata/faults are simulated. The right values are glmmTMB's, and
// betareg's for the cauchit link.

func fault(name string) bsmmcmc.File {
	return bsmmcmc.File{Path: testkit.Root("testdata", "faults", name+".csv")}
}

func parameter(t *testing.T, run *bsmmcmc.Run, name string) bsmmcmc.Parameter {
	t.Helper()
	for _, p := range run.Summary().Parameters {
		if p.Name == name {
			return p
		}
	}
	t.Fatalf("there is no parameter %s", name)
	return bsmmcmc.Parameter{}
}

// wantWarning looks for a warning of a kind that has all the given words.
func wantWarning(t *testing.T, list []warning.Warning, kind warning.Kind, words ...string) {
	t.Helper()
	for _, w := range list {
		if w.Kind == kind && !slices.ContainsFunc(words, func(word string) bool { return !strings.Contains(w.Message, word) }) {
			return
		}
	}
	t.Errorf("want a warning of kind %s with %q, got %q", kind, words, list)
}

func TestDefaultPriorsKeepHigherTerms(t *testing.T) {
	for _, c := range []struct {
		file, formula, name string
		want, se            float64
	}{
		{"year_by_group", "y ~ year * group", "b_year:grouptreated", 0.0875, 0.018},
		{"year_squared", "y ~ year + I(year^2)", "b_I(year^2)", -0.01216, 0.00094},
		{"year_squared", "y ~ poly(year, 2, raw = TRUE)", "b_poly(year, 2, raw = TRUE)2", -0.01216, 0.00094},
	} {
		for _, family := range []string{"beta", "igb"} {
			run := must(bsmmcmc.Sample(t.Context(), fault(c.file), bsmmcmc.Model{Formula: c.formula, Family: family}, bsmmcmc.SampleOptions{Seed: 1}))
			if got := parameter(t, run, c.name).Estimate; math.Abs(got-c.want) > c.se/4 || run.Summary().Warnings != nil {
				t.Errorf("%s under %s: %v, want %v; warnings %q", c.formula, family, got, c.want, run.Summary().Warnings)
			}
		}
	}
}

func TestPriorThatOutweighsTheDataIsNamed(t *testing.T) {
	m := bsmmcmc.Model{Formula: "y ~ x", Family: "beta", Link: "cauchit"}
	fit := must(bsmmcmc.Fit(t.Context(), fault("cauchit_small"), m, bsmmcmc.FitOptions{}))
	// betareg's error comes from the expected information, and ours from the observed.
	if b := parameter(t, fit, "b_x"); math.Abs(b.Estimate-2868) > 1 || !(math.Abs(b.SE/451-1) < 0.03) || fit.Summary().Warnings != nil {
		t.Errorf("b_x is %v ± %v, want 2868 ± 451; warnings %q", b.Estimate, b.SE, fit.Summary().Warnings)
	}
	wantWarning(t, must(bsmmcmc.Sample(t.Context(), fault("cauchit_small"), m, quick)).Summary().Warnings, warning.PriorConflict, `"b_x"`)
}

func TestStoredRunResumesUnderItsOwnPriors(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS(testkit.Root("testdata", "runs", "v1", "interaction"))); err != nil {
		t.Fatal(err)
	}
	run := must(bsmmcmc.Resume(t.Context(), dir, bsmmcmc.ResumeOptions{Draws: 1000}))
	if got := parameter(t, run, "b_year:grouptreated"); got.Lower > 0 || got.Upper > 0.005 {
		t.Errorf("the interaction is %+v, which is not what the recorded priors give", got)
	}
	wantWarning(t, run.Summary().Warnings, warning.PriorConflict, `"b_year:grouptreated"`)
}

func TestHeapsAreNamed(t *testing.T) {
	for _, family := range []string{"igb", "tpb", "lnb"} {
		m := bsmmcmc.Model{Formula: "y ~ x", Family: family}
		sampled := must(bsmmcmc.Sample(t.Context(), fault("heaped_at_half"), m, bsmmcmc.SampleOptions{Seed: 1, Chains: 2, Draws: 200, Warmup: 3000, Thin: 5}))
		for _, run := range []*bsmmcmc.Run{sampled, must(bsmmcmc.Fit(t.Context(), fault("heaped_at_half"), m, bsmmcmc.FitOptions{}))} {
			wantWarning(t, run.Summary().Warnings, warning.Spike, "67 ", "rows equal 0.5")
			if all := fmt.Sprint(run.Summary().Warnings); strings.Contains(all, "`sample`") || strings.Contains(all, "run longer") {
				t.Errorf("%s gives advice that cannot help: %s", family, all)
			}
		}
		m.Family = "beta"
		plain := must(bsmmcmc.Sample(t.Context(), fault("heaped_at_half"), m, bsmmcmc.SampleOptions{Seed: 1}))
		ranking := must(bsmmcmc.CompareRuns(t.Context(), []*bsmmcmc.Run{sampled, plain}, bsmmcmc.CompareRunsOptions{}))
		if ranking.Models[0].Family != "beta" || ranking.Models[1].Ranked {
			t.Errorf("%s is ranked on its spike: %q", family, ranking.Verdict)
		}
	}
}

func TestLevelWithEqualResponsesIsNamed(t *testing.T) {
	m := bsmmcmc.Model{Formula: "y ~ g | g", Family: "beta"}
	for _, run := range []*bsmmcmc.Run{
		must(bsmmcmc.Fit(t.Context(), fault("constant_level"), m, bsmmcmc.FitOptions{})),
		must(bsmmcmc.Sample(t.Context(), fault("constant_level"), m, bsmmcmc.SampleOptions{Seed: 1, Draws: 200, Warmup: 2000, Thin: 2})),
	} {
		wantWarning(t, run.Summary().Warnings, warning.Spike, `g = "c" are 0.01,`, `Take "g" out`)
		if all := fmt.Sprint(run.Summary().Warnings); strings.Contains(all, "`sample`") || strings.Contains(all, "run longer") {
			t.Errorf("advice that cannot help: %s", all)
		}
	}
}

func TestFitsOfAwkwardData(t *testing.T) {
	const sum = "I(grass + herbs + moss) ~ x"
	for _, c := range []struct {
		file     string
		model    bsmmcmc.Model
		name     string
		want, se float64
		kind     warning.Kind
		words    string
	}{
		{"almost_one", bsmmcmc.Model{Formula: sum}, "b_x", 0.2637, 0.152, warning.AlmostOnBound, "rows 7, 31 and 58"},
		{"almost_one", bsmmcmc.Model{Formula: sum, Boundary: "inflate"}, "b_x", 0.629, 0.050, warning.AlmostOnBound, "rows 7, 31 and 58"},
		{"weights_sum_to_one", bsmmcmc.Model{Formula: "y ~ x", Weights: "share", Boundary: "squeeze"}, "b_x", 0.5409, 0.86, warning.NotFrequencies, "I(share / mean(share))"},
		{"weights_sum_to_one", bsmmcmc.Model{Formula: "y ~ x", Weights: "I(share / mean(share))", Boundary: "squeeze"}, "b_x", 0.5409, 0.086, warning.Squeezed, "n = 100"},
		{"empty_cell", bsmmcmc.Model{Formula: "y ~ soil * water"}, "b_soilloam:waterwet", -0.5177, 0.2475, warning.AliasedColumns, `no row has soil = "sand" and water = "wet"`},
		{"level_of_zeros", bsmmcmc.Model{Formula: "y ~ x + g", Boundary: "inflate", Zoi: "~ g"}, "b_gb", 0.8225, 0.1456, warning.AliasedColumns, `every response where g = "c" is 0`},
		{"level_of_zeros", bsmmcmc.Model{Formula: "y ~ x + g + I(2 * x)", Boundary: "inflate"}, "b_x", 0.4956, 0.0796, warning.AliasedColumns, `"I(2 * x)" is a linear combination of "x"`},
	} {
		c.model.Family = "beta"
		dir := t.TempDir()
		must(bsmmcmc.Fit(t.Context(), fault(c.file), c.model, bsmmcmc.FitOptions{Folder: bsmmcmc.Folder{Dir: dir}}))
		run := must(bsmmcmc.Open(dir))
		if p := parameter(t, run, c.name); math.Abs(p.Estimate-c.want) > 0.02*c.se || !(math.Abs(p.SE/c.se-1) < 0.01) {
			t.Errorf("%s, %+v: %s is %v ± %v, want %v ± %v", c.file, c.model, c.name, p.Estimate, p.SE, c.want, c.se)
		}
		wantWarning(t, run.Summary().Warnings, c.kind, c.words)
		if report := must(run.Report(t.Context(), bsmmcmc.ReportOptions{})); warn.Has(report.Warnings, warning.MissingSection) || strings.Contains(report.HTML, "NaN") {
			t.Errorf("%s, %+v: the report is damaged: %q", c.file, c.model, report.Warnings)
		}
	}
}

func TestResponsesAlmostOnABound(t *testing.T) {
	for _, c := range []struct {
		scale float64
		odd   []float64
		want  bool
	}{
		{1, []float64{0x1p-52}, true}, {1, []float64{1e-300, 3e-17}, true}, {1, []float64{1e-6}, true}, {1, []float64{0.999999, 0.999999}, true},
		{1, []float64{1 - 0x1p-24, 1 - 0x1p-24}, true}, {1, []float64{3.7219e-7}, false}, {1, []float64{1e-4}, false},
		{1e-6, nil, false}, {1e-15, nil, false}, {1e-5, []float64{1e-6, 1e-6}, false},
	} {
		y := slices.Clone(c.odd)
		for i := range 40 {
			y = append(y, c.scale*(0.2+float64(i)/70))
		}
		run := must(bsmmcmc.Fit(t.Context(), must(bsmmcmc.NewTable(bsmmcmc.Numbers("y", y))), bsmmcmc.Model{Formula: "y ~ 1", Family: "beta"}, bsmmcmc.FitOptions{}))
		if warn.Has(run.Summary().Warnings, warning.AlmostOnBound) != c.want {
			t.Errorf("%+v: %q", c, run.Summary().Warnings)
		}
	}
}

func TestSeparationKeepsTheOtherIntervals(t *testing.T) {
	m := bsmmcmc.Model{Formula: "y ~ x + g", Family: "beta", Boundary: "inflate", Zoi: "~ g"}
	run := must(bsmmcmc.Fit(t.Context(), fault("level_without_zeros"), m, bsmmcmc.FitOptions{}))
	effects := must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{}))
	for k, want := range [][2]float64{{0.0684, 0.0124}, {0.1475, 0.0424}, {0.1281, 0.0323}} {
		if e := effects.Rows[k]; !(math.Abs(e.Estimate-want[0]) < 1e-4 && math.Abs(e.SE-want[1]) < 1e-4) {
			t.Errorf("%+v, want %v", e, want)
		}
	}
	if slices.ContainsFunc(must(run.Predict(t.Context(), nil, bsmmcmc.PredictOptions{})).MeanLower, math.IsNaN) {
		t.Error("some mean has no interval")
	}
}

func TestEmptyCellIsNotPredicted(t *testing.T) {
	run := must(bsmmcmc.Fit(t.Context(), fault("empty_cell"), bsmmcmc.Model{Formula: "y ~ soil * water", Family: "beta"}, bsmmcmc.FitOptions{}))
	rows := must(bsmmcmc.NewTable(bsmmcmc.Texts("soil", []string{"clay", "sand", "sand"}), bsmmcmc.Texts("water", []string{"dry", "dry", "wet"})))
	p := must(run.Predict(t.Context(), rows, bsmmcmc.PredictOptions{}))
	wantWarning(t, p.Warnings, warning.NotEstimable, "row 3")
	sand := must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{})).Rows[1]
	if !math.IsNaN(p.Mean[2]) || !(math.Abs(sand.Estimate-(p.Mean[1]-p.Mean[0])) < 1e-12) {
		t.Errorf("the means are %v, and the effect of sand, which only dry rows can show, is %v", p.Mean, sand.Estimate)
	}
}

func TestExtrapolationIsNoFinding(t *testing.T) {
	m := bsmmcmc.Model{Formula: "invest ~ grade * (arrangement + age) + male", Family: "beta", Boundary: "inflate"}
	run := must(bsmmcmc.Fit(t.Context(), bsmmcmc.File{Path: testkit.Data(t, "loss_aversion.csv")}, m, bsmmcmc.FitOptions{}))
	for _, e := range must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{})).Rows {
		if e.Extrapolated != (e.Variable == "grade") {
			t.Errorf("%+v", e)
		}
	}
	report := must(run.Report(t.Context(), bsmmcmc.ReportOptions{}))
	wantWarning(t, report.Warnings, warning.Extrapolation, `"grade"`, `"age"`)
	if headline := fmt.Sprint(report.Verdict[3].Points); strings.Contains(headline, "grade") || strings.Contains(report.HTML, "partly extrapolated") {
		t.Errorf("a curve leaves the data, or the headline does: %s", headline)
	}
	same := func(word string) []string { return []string{word, word, word} }
	p := must(run.Predict(t.Context(), must(bsmmcmc.NewTable(bsmmcmc.Numbers("age", []float64{12, 18, 40}),
		bsmmcmc.Texts("grade", same("6-8")), bsmmcmc.Texts("arrangement", same("team")), bsmmcmc.Texts("male", same("no")))), bsmmcmc.PredictOptions{}))
	wantWarning(t, p.Warnings, warning.BoundTrend, `"grade"`)
	if len(p.Warnings) != 3 || !slices.Equal(slices.Concat(p.Warnings[1].Rows, p.Warnings[2].Rows), []int{3, 2}) {
		t.Errorf("want rows 3 and 2 named, got %q", p.Warnings)
	}
}

func TestOtherSamplersDraws(t *testing.T) {
	divergent := must(bsmmcmc.SummarizeFiles([]string{fault("divergent_1").Path, fault("divergent_2").Path}, bsmmcmc.ReadOptions{}))
	wantWarning(t, divergent.Warnings, warning.Divergences, "123 of the 800")
	if fixed := must(bsmmcmc.SummarizeFiles([]string{fault("fixed_parameter").Path}, bsmmcmc.ReadOptions{})); fixed.Warnings != nil || len(fixed.Notes) != 1 {
		t.Errorf("a fixed parameter gives the warnings %q and the notes %q", fixed.Warnings, fixed.Notes)
	}
}

func TestCountsWarnAsRowsDo(t *testing.T) {
	rows := must(bsmmcmc.ReadFile(testkit.Data(t, "mock_jurors.csv"), bsmmcmc.ReadOptions{}))
	counts := map[float64]float64{}
	for _, y := range must(rows.Numbers("confidence")) {
		counts[y]++
	}
	y := slices.Sorted(maps.Keys(counts))
	n := make([]float64, len(y))
	for i := range y {
		n[i] = counts[y[i]]
	}
	m := bsmmcmc.Model{Formula: "confidence ~ 1", Family: "tpb", Priors: []string{"log(theta2-1)=normal(1.5,1.5)"}}
	asRows := must(bsmmcmc.Sample(t.Context(), rows, m, bsmmcmc.SampleOptions{Seed: 1})).Summary().Warnings
	m.Weights = "n"
	tallied := must(bsmmcmc.NewTable(bsmmcmc.Numbers("confidence", y), bsmmcmc.Numbers("n", n)))
	asCounts := must(bsmmcmc.Sample(t.Context(), tallied, m, bsmmcmc.SampleOptions{Seed: 1})).Summary().Warnings
	if !warn.Has(asRows, warning.Spike, warning.SpikeRisk) || !warn.Has(asCounts, warning.Spike, warning.SpikeRisk) {
		t.Errorf("as rows: %q; as counts: %q", asRows, asCounts)
	}
}

func TestEverydayTerms(t *testing.T) {
	fit := func(file, formula string) (*bsmmcmc.Run, error) {
		return bsmmcmc.Fit(t.Context(), fault(file), bsmmcmc.Model{Formula: formula, Family: "beta"}, bsmmcmc.FitOptions{})
	}
	for right, want := range map[string]float64{ // by betareg
		"sin(2*pi*month/12) + cos(2*pi*month/12)": 89.2355, "cut(x, c(0,3,6,10))": 84.6109, "ifelse(x > 5, 1, 0)": 83.9244,
		"I(x - stats::median(x))": 87.3691, "round(x, 1)": 87.3439,
	} {
		run := must(fit("everyday_terms", "y ~ "+right))
		if got := run.Summary().LogLik; math.Abs(got-want) > 1e-4 {
			t.Errorf("%s has the log-likelihood %v, want %v", right, got, want)
		}
		if opened := must(bsmmcmc.Open(must(run.SaveTo(bsmmcmc.Folder{Dir: t.TempDir()})))); answers(t, opened) != answers(t, run) {
			t.Errorf("%s answers otherwise once it has been saved and opened", right)
		}
	}
	for right, want := range map[string]string{
		"cut(x, c(3, 6, 10))": "has no class for rows", "cut(x, c(0, 5, 5))": "distinct", "cut(x, quantile(month))": "list of numbers",
		"ns(x, knots = 50)": "strictly between", "bs(x, df = 2)": "whole df from 3", "ns(x, 3, knots = 5)": "both df and knots",
		"I(2 * ns(x))": "term of its own", "s(x)": "ns(x, df = 4)", "I(x - quantile(x))": "one probability", "interaction(x)": "2 columns or more",
		"ifelse(x > 5, log(x - 6), 0)": "undefined",
	} {
		_, err := fit("everyday_terms", "y ~ "+right)
		wantError(t, err, want)
	}
	_, err := fit("numeric_ref", "y ~ relevel(factor(dose), ref = 2)")
	wantError(t, err, `write ref = "1" or ref = "2"`)
	if got := parameter(t, must(fit("numeric_ref", `y ~ relevel(factor(dose), ref = "1")`)), "b_dose0").Estimate; math.Abs(got+0.4329) > 1e-4 {
		t.Errorf("b_dose0 is %v", got)
	}
}

func TestSplinesMeetBetaregAndKeepTheirKnots(t *testing.T) {
	for _, ref := range testkit.References(t, "splines.json") {
		t.Run(ref.Formula, func(t *testing.T) {
			fit := must(bsmmcmc.Fit(t.Context(), realData(t, ref.Data), bsmmcmc.Model{Formula: ref.Formula, Family: ref.Family}, bsmmcmc.FitOptions{}))
			checkFit(t, fit, ref)
			var columns []bsmmcmc.Column
			for name, values := range ref.New {
				columns = append(columns, bsmmcmc.Numbers(name, values))
			}
			opened := must(bsmmcmc.Open(must(fit.SaveTo(bsmmcmc.Folder{Dir: t.TempDir()}))))
			for i, got := range must(opened.Predict(t.Context(), must(bsmmcmc.NewTable(columns...)), bsmmcmc.PredictOptions{})).Mean {
				if math.Abs(got-ref.PredictedMean[i]) > 1e-5 {
					t.Errorf("new row %d has the mean %v, want %v", i+1, got, ref.PredictedMean[i])
				}
			}
		})
	}
}
