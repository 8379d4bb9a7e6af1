package bsmmcmc_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func realData(t *testing.T, name string) bsmmcmc.File {
	return bsmmcmc.File{Path: testkit.Data(t, name)}
}

// checkFit holds a fit to a reference's log-likelihood, estimates and standard errors.
func checkFit(t *testing.T, fit *bsmmcmc.Run, ref testkit.Reference) {
	t.Helper()
	if got := fit.Summary().LogLik; !(math.Abs(got-ref.Loglik) < 0.002) {
		t.Errorf("the log-likelihood is %v, want %v", got, ref.Loglik)
	}
	for j, se := range ref.SE {
		got, want := parameter(t, fit, ref.Names[j]), ref.Leading[j]
		if se == 0 && (got.Estimate != want || !math.IsNaN(got.SE)) || se != 0 && !(math.Abs(got.Estimate-want) < 0.02*se && math.Abs(got.SE/se-1) < 0.03) {
			t.Errorf("%s is %v with SE %v, want %v with %v", got.Name, got.Estimate, got.SE, want, se)
		}
	}
}

func TestGroupFitsMeetGlmmTMBAndQuadrature(t *testing.T) {
	for _, ref := range testkit.References(t, "ml_groups.json") {
		t.Run(ref.String()+" "+ref.Method, func(t *testing.T) {
			var opt bsmmcmc.FitOptions
			if ref.Method == "quadrature" && ref.Family == "beta" {
				opt.Nodes = 15
			}
			fit := must(bsmmcmc.Fit(t.Context(), realData(t, ref.Data), bsmmcmc.Model{Formula: ref.Formula, Family: ref.Family, Phi: ref.Flag("--phi")}, opt))
			if checkFit(t, fit, ref); slices.Contains(ref.SE, 0) {
				wantWarning(t, fit.Warnings(), warning.SingularFit, "at zero")
			}
			found := 0
			for _, e := range must(fit.GroupEffects(t.Context(), bsmmcmc.GroupEffectsOptions{})).Rows {
				if want, ok := ref.Modes[e.Name]; ok {
					if found++; math.Abs(e.Estimate-want) > 0.02*e.SE+1e-6 {
						t.Errorf("%s is %v, want %v", e.Name, e.Estimate, want)
					}
				}
			}
			if found != len(ref.Modes) {
				t.Errorf("only %d of %v are among the effects", found, ref.Modes)
			}
		})
	}
}

func TestGroupPosteriorsMeetStan(t *testing.T) {
	for line := range strings.Lines(string(must(os.ReadFile(testkit.Root("testdata", "reference", "posterior_groups.jsonl"))))) {
		var ref struct {
			Data, Formula, Family string
			Divergent             int
			Parameters            map[string]struct {
				Q5, Median, Q95 float64
				Bulk            float64 `json:"ess_bulk"`
				Tail            float64 `json:"ess_tail"`
			}
		}
		if err := json.Unmarshal([]byte(line), &ref); err != nil {
			t.Fatal(err)
		}
		if ref.Divergent > 1 { // Stan's own draws are in doubt.
			continue
		}
		t.Run(ref.Formula+" "+ref.Family, func(t *testing.T) {
			run := must(bsmmcmc.Sample(t.Context(), realData(t, ref.Data), bsmmcmc.Model{Formula: ref.Formula, Family: ref.Family}, bsmmcmc.SampleOptions{Seed: 1}))
			for name, want := range ref.Parameters {
				chains := must(run.Draws(name))
				got, all := diagnostics.Summarize(chains), slices.Concat(chains...)
				if !(got.Rhat < 1.01 && got.ESSBulk > 400) {
					t.Errorf("%s has R-hat %v and ESS %v", name, got.Rhat, got.ESSBulk)
				}
				tails := 1/got.ESSTail + 1/want.Tail
				for _, c := range [][3]float64{{0.05, want.Q5, tails}, {0.5, want.Median, 1/got.ESSBulk + 1/want.Bulk}, {0.95, want.Q95, tails}} {
					const h = 0.02
					p := c[0]
					q := order.Quantiles(all, p-h, p, p+h)
					if z := (q[1] - c[1]) / ((q[2] - q[0]) / (2 * h) * math.Sqrt(p*(1-p)*c[2])); !(math.Abs(z) < 4) {
						t.Errorf("quantile %v of %s is %v, %.1f standard errors from %v", p, name, q[1], z, c[1])
					}
				}
			}
		})
	}
}

func simulatedGroups(rows int, levels ...int) *bsmmcmc.Table {
	return must(bsmmcmc.Simulate(bsmmcmc.SimulateOptions{Family: "beta", Phi: 0.03, Rows: rows, Groups: levels, Seed: 1})).Data
}

// withColumns returns a table of some columns of numbers from another, and more.
func withColumns(data *bsmmcmc.Table, names string, more ...bsmmcmc.Column) *bsmmcmc.Table {
	for name := range strings.FieldsSeq(names) {
		more = append(more, bsmmcmc.Numbers(name, must(data.Numbers(name))))
	}
	return must(bsmmcmc.NewTable(more...))
}

func TestFitRecoversSimulatedGroups(t *testing.T) {
	data := must(bsmmcmc.Simulate(bsmmcmc.SimulateOptions{Family: "beta", Rows: 4000, Groups: []int{200, 80}, SD: []float64{0.8, 0.3}, Seed: 1})).Data
	fit := must(bsmmcmc.Fit(t.Context(), data, bsmmcmc.Model{Formula: "y ~ x + (1 | g1) + (1 | g2)", Family: "beta"}, bsmmcmc.FitOptions{}))
	for name, want := range map[string]float64{"b_Intercept": 0.5, "b_x": 1, "phi": 0.1, "sd_g1__Intercept": 0.8, "sd_g2__Intercept": 0.3} {
		if got := parameter(t, fit, name); !(math.Abs(got.Estimate-want) < 4*got.SE) {
			t.Errorf("%s is %v with SE %v, want %v", name, got.Estimate, got.SE, want)
		}
	}
}

func TestThreadsMergingAndExtendingKeepGroupDraws(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, data := t.Context(), simulatedGroups(3000, 150, 4)
	m := bsmmcmc.Model{Formula: "y ~ x + (x | g1) + (1 | g2)"}
	sample := func(dir string, first, chains, draws, threads int) *bsmmcmc.Run {
		return must(bsmmcmc.Sample(ctx, data, m, bsmmcmc.SampleOptions{
			Seed: 1, FirstChain: first, Chains: chains, Draws: draws, Warmup: 100, Thin: 1, Threads: threads, Folder: bsmmcmc.Folder{Dir: dir},
		}))
	}
	sample("whole", 1, 2, 40, 1)
	sample("first", 1, 1, 40, 3)
	must(sample("", 2, 1, 25, 2).SaveTo(bsmmcmc.Folder{Dir: "second"}))
	must(bsmmcmc.Resume(ctx, "second", bsmmcmc.ResumeOptions{Draws: 40}))
	must(bsmmcmc.Merge(ctx, []string{"second", "first"}, bsmmcmc.Folder{Dir: "merged"}))
	sameFiles(t, "whole", "merged", 5)
}

func TestSavedGroupRunsAnswerAlike(t *testing.T) {
	data, m := simulatedGroups(120, 12), bsmmcmc.Model{Formula: "y ~ x + (1 | g)", Family: "tpb"}
	for _, run := range []*bsmmcmc.Run{must(bsmmcmc.Sample(t.Context(), data, m, quick)), must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{}))} {
		got := answers(t, must(bsmmcmc.Open(must(run.SaveTo(bsmmcmc.Folder{Dir: t.TempDir()})))))
		if got != answers(t, run) || !strings.Contains(got, "Share of variance") {
			t.Error("the run answers otherwise once it has been saved and opened, or its report has no groups")
		}
	}
}

// The three means are written out here from the draws, the last by the trapezoid rule.
func TestPredictionsForFittedTypicalAndNewLevels(t *testing.T) {
	run := must(bsmmcmc.Sample(t.Context(), simulatedGroups(120, 12), bsmmcmc.Model{Formula: "y ~ x + (1 | g)", Family: "beta"}, quick))
	draws := func(name string) []float64 { return slices.Concat(must(run.Draws(name))...) }
	a, b, sd, r := draws("b_Intercept"), draws("b_x"), draws("sd_g__Intercept"), draws("r_g[7,Intercept]")
	want := map[string]float64{}
	for i := range a {
		mean := func(effect float64) float64 { return 1 / (1 + math.Exp(-a[i]-1.5*b[i]-effect)) / float64(len(a)) }
		want["fitted"] += mean(r[i])
		want["zero"] += mean(0)
		for e := -8.0; e <= 8; e += 0.125 {
			want["new"] += 0.125 * mean(sd[i]*e) * math.Exp(-e*e/2) / math.Sqrt(2*math.Pi)
		}
	}
	row := must(bsmmcmc.NewTable(bsmmcmc.Numbers("x", []float64{1.5}), bsmmcmc.Numbers("g", []float64{7})))
	for groups, mean := range want {
		if got := must(run.Predict(t.Context(), row, bsmmcmc.PredictOptions{Groups: groups})).Mean[0]; math.Abs(got-mean) > 1e-5 {
			t.Errorf("%s: the mean is %v, want %v", groups, got, mean)
		}
	}
	_, err := run.Predict(t.Context(), withColumns(row, "x", bsmmcmc.Numbers("g", []float64{13})), bsmmcmc.PredictOptions{})
	wantError(t, err, `the level "13"`)
}

func TestOutliersTellARowFromAGroup(t *testing.T) {
	data := simulatedGroups(400, 40)
	y := must(data.Numbers("y"))
	for i := range 10 { // level 1
		y[i] = 1 / (1 + (1/y[i]-1)*math.Exp(4))
	}
	y[205] = 1e-4
	run := must(bsmmcmc.Sample(t.Context(), withColumns(data, "x g", bsmmcmc.Numbers("y", y)), bsmmcmc.Model{Formula: "y ~ x + (1 | g)"}, quick))
	found := must(run.Outliers(t.Context(), bsmmcmc.OutliersOptions{}))
	if row := found.Rows[0]; row.Row != 206 || !row.Flagged {
		t.Errorf("the most atypical row is %+v", row)
	}
	if first := found.Groups[0]; first.Level != "1" || !first.Flagged || first.FlaggedRows > 0 || found.Groups[1].Flagged {
		t.Errorf("the most atypical levels are %+v", found.Groups[:2])
	}
}

func TestSlopesOnYears(t *testing.T) {
	data, rng := simulatedGroups(480, 40), rand.New(rand.NewPCG(1, 2))
	year := make([]float64, 480)
	for i := range year {
		year[i] = float64(2000 + rng.IntN(12))
	}
	data = withColumns(data, "y x g", bsmmcmc.Numbers("year", year))
	model := func(slope string) bsmmcmc.Model {
		return bsmmcmc.Model{Formula: fmt.Sprintf("y ~ x + year + (%s | g)", slope), Family: "beta"}
	}
	run := must(bsmmcmc.Sample(t.Context(), data, model("year"), bsmmcmc.SampleOptions{Seed: 1}))
	wantWarning(t, run.Warnings(), warning.UncentredSlope, "I(year -200")
	if p := parameter(t, run, "b_year"); !(p.Rhat < 1.01 && math.Abs(p.Estimate) < 4*p.SE) {
		t.Errorf("got %+v", p)
	}
	logLik := func(slope string) float64 {
		return must(bsmmcmc.Fit(t.Context(), data, model(slope), bsmmcmc.FitOptions{})).Summary().LogLik
	}
	if raw, centred := logLik("year"), logLik("I(year - 2005)"); math.Abs(raw-centred) > 1e-4 {
		t.Errorf("the log-likelihood is %v, and %v with the year centred", raw, centred)
	}
}

func TestBadGroupsAreNamed(t *testing.T) {
	data := simulatedGroups(60, 6)
	gaps := must(data.Numbers("g"))
	gaps[3] = math.NaN()
	data = withColumns(data, "y x g", bsmmcmc.Numbers("one", slices.Repeat([]float64{1}, 60)), bsmmcmc.Numbers("gaps", gaps))
	fit := func(formula string, nodes int) (*bsmmcmc.Run, error) {
		return bsmmcmc.Fit(t.Context(), data, bsmmcmc.Model{Formula: formula, Family: "beta"}, bsmmcmc.FitOptions{Nodes: nodes})
	}
	for formula, want := range map[string]string{
		"y ~ (1 | one)": "only one level", "y ~ (1 | x)": "only one row", "y ~ (log(g) | g)": "constant within every level",
		"y ~ (1 | g) + (x | g)": "twice", "y ~ diag(x | g)": "(1 + x || g)", "y ~ (x | g)": "quadrature needs",
	} {
		_, err := fit(formula, 5)
		wantError(t, err, want)
	}
	wantWarning(t, must(fit("y ~ x + (1 | gaps)", 0)).Warnings(), warning.MissingValues, "dropped 1 of 60")
	_, err := bsmmcmc.Simulate(bsmmcmc.SimulateOptions{Groups: []int{500}})
	wantError(t, err, "from 2 to 499")
}
