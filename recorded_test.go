package bsmmcmc_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func TestRoundedAndOrderedFitsMeetTheirReferences(t *testing.T) {
	for _, ref := range slices.Concat(testkit.References(t, "ml_rounded.json"), testkit.References(t, "ml_ordered.json")) {
		t.Run(ref.String(), func(t *testing.T) {
			m := bsmmcmc.Model{Formula: ref.Formula, Family: ref.Family, Phi: ref.Flag("--phi"), Boundary: ref.Flag("--boundary")}
			if m.Rounded, _ = strconv.ParseFloat(ref.Flag("--rounded"), 64); ref.Flag("--range") == "0,100" {
				m.Range = []float64{0, 100}
			}
			fit := must(bsmmcmc.Fit(t.Context(), realData(t, ref.Data), m, bsmmcmc.FitOptions{}))
			switch checkFit(t, fit, ref); {
			case ref.Names == nil:
				wantWarning(t, fit.Warnings(), warning.MaximumOnBound, "theta2")
			case ref.SE == nil:
				wantWarning(t, fit.Warnings(), warning.ReducesToBeta)
			case fit.Warnings() != nil:
				t.Error(fit.Warnings())
			}
		})
	}
}

func TestRoundingRemovesTheJurorsSpike(t *testing.T) {
	m := bsmmcmc.Model{
		Formula: "I(round((confidence - 0.005) / 0.0099)) ~ C(verdict, sum)", Family: "tpb",
		Range: []float64{0, 100}, Rounded: 1, Priors: []string{"log(theta2-1)=normal(1.5,1.5)"},
	}
	if run := must(bsmmcmc.Sample(t.Context(), realData(t, "mock_jurors.csv"), m, bsmmcmc.SampleOptions{Seed: 1})); run.Warnings() != nil {
		t.Error(run.Warnings())
	}
}

func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

// scores simulates a latent beta response with precision 4. tenths has it rounded, lo and hi
// in classes, and slider under the ordered model.
func scores(rows int) *bsmmcmc.Table {
	rng, columns := rand.New(rand.NewPCG(14, 14)), map[string][]float64{}
	for i := range rows {
		x := rng.NormFloat64()
		eta := 0.3 + x
		y := distuv.Beta{Alpha: 4 * logistic(eta), Beta: 4 * logistic(-eta), Src: rng}.Rand()
		lo, hi, slider := math.Floor(4*y)/4, math.Floor(4*y+1)/4, y
		if lo == 0 {
			lo = math.NaN()
		}
		if u := rng.Float64(); u < logistic(-2-eta) {
			slider = 0
		} else if 1-u < logistic(eta-2.5) {
			slider = 1
		}
		for name, value := range map[string]float64{
			"x": x, "g": float64(i % 10), "w": float64(1 + i%2), "y": y, "tenths": math.Round(10*y) / 10, "lo": lo, "hi": hi, "slider": slider,
		} {
			columns[name] = append(columns[name], value)
		}
	}
	var list []bsmmcmc.Column
	for _, name := range strings.Fields("x g w y tenths lo hi slider") {
		list = append(list, bsmmcmc.Numbers(name, columns[name]))
	}
	return must(bsmmcmc.NewTable(list...))
}

func TestRecordedResponsesGoThroughEveryVerb(t *testing.T) {
	data := scores(60)
	for _, m := range []bsmmcmc.Model{
		{Formula: "tenths ~ x", Rounded: 0.1, Family: "tpb", Weights: "w", Theta: "~ x"},
		{Formula: "I(10 * tenths) ~ x + (1 | g)", Rounded: 1, Range: []float64{0, 10}, Family: "beta", Boundary: "inflate"},
		{Formula: "interval(lo, hi) ~ x", Family: "gb", Phi: "~ x", Link: "probit"},
		{Formula: "slider ~ x + (1 | g)", Boundary: "ordered", Family: "lnb", Weights: "w"},
		{Formula: "interval(pmax(slider - 0.1, 0), slider) ~ x", Boundary: "ordered", Family: "beta"},
	} {
		for _, run := range []*bsmmcmc.Run{must(bsmmcmc.Sample(t.Context(), data, m, quick)), must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{}))} {
			got := answers(t, must(bsmmcmc.Open(must(run.SaveTo(bsmmcmc.Folder{Dir: t.TempDir()})))))
			if got != answers(t, run) || strings.Contains(got, string(warning.MissingSection)) {
				t.Errorf("%+v answers otherwise once it has been saved and opened, or its report lacks a section", m)
			}
		}
	}
}

// Each figure is written out here from the draws, with gonum's beta law.
func TestRoundedRowsAreIntervalsAfterTheFit(t *testing.T) {
	data := scores(200)
	run := must(bsmmcmc.Sample(t.Context(), data, bsmmcmc.Model{Formula: "tenths ~ x", Rounded: 0.1, Family: "beta"}, bsmmcmc.SampleOptions{Seed: 1, Draws: 250}))
	draws := func(name string) []float64 { return slices.Concat(must(run.Draws(name))...) }
	a, b, phi, x, y := draws("b_Intercept"), draws("b_x"), draws("phi"), must(data.Numbers("x")), must(data.Numbers("tenths"))
	loo, predicted := must(run.LOO(t.Context(), bsmmcmc.LOOOptions{})), must(run.Predict(t.Context(), nil, bsmmcmc.PredictOptions{}))
	for _, o := range must(run.Outliers(t.Context(), bsmmcmc.OutliersOptions{})).Rows {
		i := o.Row - 1
		var inverse, below, above, one float64
		for d := range a {
			mu := logistic(a[d] + b[d]*x[i])
			law := distuv.Beta{Alpha: mu / phi[d], Beta: (1 - mu) / phi[d]}
			lo, hi := law.CDF(y[i]-0.05), law.CDF(y[i]+0.05)
			inverse, below, above, one = inverse+1/(hi-lo), below+hi/(hi-lo), above+(1-lo)/(hi-lo), one+law.Survival(0.95)/float64(len(a))
		}
		// Smoothing the largest weights moves the first two a little.
		if want := -math.Log(inverse / float64(len(a))); math.Abs(loo.Points[i].ELPD-want) > 0.01 {
			t.Errorf("row %d has the elpd %v, want %v", o.Row, loo.Points[i].ELPD, want)
		}
		if want := min(2*min(below, above)/inverse, 1); math.Abs(o.Tail/want-1) > 0.03 || o.Y != y[i] {
			t.Errorf("row %d is %+v, want the tail %v", o.Row, o, want)
		}
		if math.Abs(predicted.ProbOne[i]-one) > 0.002 {
			t.Errorf("row %d has a chance %v of being rounded to 1, want %v", o.Row, predicted.ProbOne[i], one)
		}
	}
	if report := must(run.Report(t.Context(), bsmmcmc.ReportOptions{})); report.Warnings != nil {
		t.Errorf("a true model gets %q", report.Warnings)
	}
}

func TestOrderedMeansAndChances(t *testing.T) {
	data := scores(200)
	run := must(bsmmcmc.Sample(t.Context(), data, bsmmcmc.Model{Formula: "slider ~ x + (1 | g)", Boundary: "ordered", Family: "beta"}, quick))
	draws := func(name string) []float64 { return slices.Concat(must(run.Draws(name))...) }
	a, b, sd, cutZero, cutOne, x := draws("b_Intercept"), draws("b_x"), draws("sd_g__Intercept"), draws("cutzero"), draws("cutone"), must(data.Numbers("x"))
	for _, groups := range []string{"zero", "new"} {
		// figures returns the mean and the chances of 0 and 1.
		figures := func(x float64) (sums [3]float64) {
			for d := range a {
				for e := -6.0; e <= 6; e += 0.5 {
					eta, weight := a[d]+b[d]*x, 0.5*distuv.UnitNormal.Prob(e)/float64(len(a))
					if groups == "new" {
						eta += sd[d] * e
					}
					zero, one := logistic(cutZero[d]-eta), logistic(eta-cutOne[d])
					sums = [3]float64{sums[0] + weight*((1-zero-one)*logistic(eta)+one), sums[1] + weight*zero, sums[2] + weight*one}
				}
			}
			return sums
		}
		p := must(run.Predict(t.Context(), nil, bsmmcmc.PredictOptions{Groups: groups}))
		e := must(run.Effects(t.Context(), bsmmcmc.EffectsOptions{Groups: groups}))
		var slopes [3][]float64
		for _, at := range x {
			above, below := figures(at+1e-4), figures(at-1e-4)
			for k := range slopes {
				slopes[k] = append(slopes[k], (above[k]-below[k])/2e-4)
			}
		}
		for k, got := range [][2]float64{{p.Mean[0], e.Rows[0].Estimate}, {p.ProbZero[0], e.ProbZero[0].Estimate}, {p.ProbOne[0], e.ProbOne[0].Estimate}} {
			if want := [2]float64{figures(x[0])[k], stat.Mean(slopes[k], nil)}; math.Abs(got[0]-want[0]) > 1e-5 || math.Abs(got[1]-want[1]) > 1e-5 {
				t.Errorf("%s: figure %d and its slope are %v, want %v", groups, k, got, want)
			}
		}
	}
}

func TestAnUnlikelyBoundIsAnOutlier(t *testing.T) {
	data := scores(200)
	x, y := must(data.Numbers("x")), must(data.Numbers("slider"))
	x[7], y[7] = 12, 0
	data = must(bsmmcmc.NewTable(bsmmcmc.Numbers("x", x), bsmmcmc.Numbers("y", y)))
	for _, family := range []string{"tpb", "igb"} {
		run := must(bsmmcmc.Sample(t.Context(), data, bsmmcmc.Model{Formula: "y ~ x", Boundary: "ordered", Family: family}, quick))
		if rows := must(run.Outliers(t.Context(), bsmmcmc.OutliersOptions{})).Rows; !slices.ContainsFunc(rows, func(o bsmmcmc.Outlier) bool { return o.Row == 8 && o.Flagged }) {
			t.Errorf("%s does not flag row 8", family)
		}
	}
}

func TestOnlyLikeIsRankedAgainstLike(t *testing.T) {
	data := scores(400)
	fit := func(formula, boundary string, step float64) *bsmmcmc.Run {
		return must(bsmmcmc.Fit(t.Context(), data, bsmmcmc.Model{Formula: formula, Family: "beta", Boundary: boundary, Rounded: step}, bsmmcmc.FitOptions{}))
	}
	rank := func(runs ...*bsmmcmc.Run) error {
		_, err := bsmmcmc.CompareRuns(t.Context(), runs, bsmmcmc.CompareRunsOptions{})
		return err
	}
	ordered, inflated := fit("slider ~ x", "ordered", 0), fit("slider ~ x", "inflate", 0)
	if err := rank(ordered, inflated); err != nil || ordered.Summary().AIC > inflated.Summary().AIC {
		t.Errorf("the true model does not win: %v", err)
	}
	wantError(t, rank(fit("tenths ~ x", "ordered", 0.1), fit("tenths ~ x", "ordered", 0)), "a probability cannot be ranked against a density")
	wantError(t, rank(fit("tenths ~ x", "", 0.1), fit("tenths ~ x", "", 0.05)), "different intervals")
	// Both give a probability to each of the eleven scores.
	if err := rank(fit("tenths ~ x", "", 0.1), fit("tenths ~ x", "ordered", 0.1)); err != nil {
		t.Error(err)
	}
}

func TestEqualEndsAreExactAndAnAbsentBoundHasNoCut(t *testing.T) {
	data := scores(100)
	fit := func(m bsmmcmc.Model) *bsmmcmc.Summary {
		m.Family = "beta"
		return must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{})).Summary()
	}
	if got, want := fit(bsmmcmc.Model{Formula: "interval(y, y) ~ x"}).LogLik, fit(bsmmcmc.Model{Formula: "y ~ x"}).LogLik; got != want {
		t.Errorf("the log-likelihood is %v, want %v", got, want)
	}
	// Turning the response over turns the cut over.
	zeros := fit(bsmmcmc.Model{Formula: "pmin(slider, 0.9) ~ x", Boundary: "ordered"}).Parameters
	ones := fit(bsmmcmc.Model{Formula: "I(1 - pmin(slider, 0.9)) ~ x", Boundary: "ordered"}).Parameters
	if a, b := zeros[len(zeros)-1], ones[len(ones)-1]; len(zeros) != 4 || a.Name != "cutzero" || b.Name != "cutone" || math.Abs(a.Estimate+b.Estimate) > 1e-4 {
		t.Errorf("the cuts are %+v and %+v", a, b)
	}
}

func TestDefaultCutsAreDirichlet(t *testing.T) {
	run := must(bsmmcmc.Sample(t.Context(), scores(100), bsmmcmc.Model{Formula: "slider ~ x", Boundary: "ordered"}, bsmmcmc.SampleOptions{Seed: 1, PriorOnly: true}))
	for name, sign := range map[string]float64{"cutzero": 1, "cutone": -1} {
		draws, below := slices.Concat(must(run.Draws(name))...), 0.0
		for _, cut := range draws {
			if logistic(sign*cut) < 0.5 {
				below++
			}
		}
		// Each chance is Beta(1, 2), and so below ½ three times in four.
		if n := float64(len(draws)); math.Abs(below-0.75*n) > 4*math.Sqrt(0.75*0.25*n) {
			t.Errorf("%s gives a chance below ½ in %v of %v draws", name, below, n)
		}
	}
}

func TestTheToolFindsTheCaseAndNamesBadInput(t *testing.T) {
	data := scores(100)
	fit := func(m bsmmcmc.Model) (*bsmmcmc.Run, error) {
		m.Family = "beta"
		return bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{})
	}
	for formula, want := range map[string]bool{"tenths ~ x": true, "slider ~ x": false} {
		if notes := must(fit(bsmmcmc.Model{Formula: formula, Boundary: "ordered"})).Summary().Notes; strings.Contains(strings.Join(notes, ""), "`Model.Rounded` 0.1") != want {
			t.Errorf("%s has the notes %q", formula, notes)
		}
	}
	for _, c := range []struct {
		m    bsmmcmc.Model
		want string
	}{
		{bsmmcmc.Model{Formula: "tenths ~ x"}, "`Model.Rounded` 0.1, if"},
		{bsmmcmc.Model{Formula: "slider ~ x"}, "`Model.Boundary` ordered, if"},
		{bsmmcmc.Model{Formula: "y | cens(w) ~ x"}, "interval(lo, hi)"},
		{bsmmcmc.Model{Formula: "tenths ~ x", Rounded: -0.1}, "positive step"},
		{bsmmcmc.Model{Formula: "tenths ~ x", Rounded: math.NaN()}, "positive step"},
		{bsmmcmc.Model{Formula: "tenths ~ x", Rounded: 0.25}, "off the grid of `Model.Rounded` 0.25 in rows"},
		{bsmmcmc.Model{Formula: "tenths ~ x", Rounded: 0.1, Boundary: "squeeze"}, "leave out"},
		{bsmmcmc.Model{Formula: "interval(hi, lo) ~ x"}, "out of order in rows"},
		{bsmmcmc.Model{Formula: "interval(lo, 2 * hi) ~ x"}, "outside 0 to 1 in rows"},
		{bsmmcmc.Model{Formula: "interval(lo, lo) ~ x"}, "both ends empty in rows"},
		{bsmmcmc.Model{Formula: "interval(lo) ~ x"}, "a lower and then an upper end"},
		{bsmmcmc.Model{Formula: "interval(lo, hi) ~ x", Rounded: 0.25}, "already gives"},
		{bsmmcmc.Model{Formula: "y ~ interval(lo, hi)"}, "whole response"},
		{bsmmcmc.Model{Formula: "slider ~ x", Boundary: "ordered", Zoi: "~ x"}, "need `Model.Boundary` inflate"},
	} {
		_, err := fit(c.m)
		wantError(t, err, c.want)
	}
}
