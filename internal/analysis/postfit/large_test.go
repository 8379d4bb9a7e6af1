package postfit

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// These rows of awkward are a leverage point, the two rows of a rare level and a gross outlier.
const farRow, rareRow, otherRareRow, grossRow = 10, 20, 30, 40

func awkward(family string) *table.Table {
	t := simulate(family, largeRows, 5)
	y, g, site := t.Column("y").Num, make([]string, t.Len()), make([]string, t.Len())
	for i := range y {
		if g[i], site[i] = t.Column("g").String(i), string(rune('a'+i%8)); i%100 == 99 {
			y[i] = (float64(i) + 0.5) / float64(len(y))
		}
	}
	t.Column("z").Num[farRow], y[grossRow] = 200, 1e-9
	g[rareRow], g[otherRareRow], site[rareRow], site[otherRareRow] = "rare", "rare", "rare", "rare"
	return table.New(append(t.Columns, table.Texts("level", g), table.Texts("site", site))...)
}

func (p problem) quickPosterior(tb testing.TB, draws int) *Fitted {
	f, _ := p.sample(tb, sampler.Options{Seed: 1, Chains: 1, Draws: draws, Warmup: 200, Thin: 1})
	return f
}

func TestQuadraticMatchesEveryDraw(t *testing.T) {
	const formula = "y ~ x + z + level"
	rounded := awkward("beta")
	for i, y := range rounded.Column("y").Num {
		rounded.Column("y").Num[i] = math.Round(100*y) / 100
	}
	for name, p := range map[string]problem{
		"beta":     pose("beta", awkward("beta"), design.Request{Formula: formula, Phi: "~ x"}),
		"igb":      pose("igb", awkward("igb"), design.Request{Formula: formula}),
		"weights":  pose("tpb", awkward("tpb"), design.Request{Formula: formula, Weights: "w"}),
		"inflated": pose("beta", inflate(awkward("beta"), 0, 1), design.Request{Formula: formula, Zoi: "~ x", Boundary: design.BoundaryInflate}),
		"ordered":  pose("beta", inflate(awkward("beta"), 0, 1), design.Request{Formula: formula, Boundary: design.BoundaryOrdered}),
		"rounded":  pose("beta", rounded, design.Request{Formula: formula, Rounded: 0.01}),
		"groups":   pose("beta", awkward("beta"), design.Request{Formula: "y ~ x + z + level + (1 | site)"}),
	} {
		t.Run(name, func(t *testing.T) {
			// Smoothing biases the oracle's p_loo, by 1.1% from 200 draws, 0.7% from 400 and 0.2% from 1,600.
			f := p.quickPosterior(t, 400)
			got := must(f.LargeFigures(t.Context(), Options{}))
			if got.LOO == nil {
				t.Fatalf("the approximation was not used: %+v", got.Outliers != nil)
			}
			compareLOO(t, f, got.LOO)
			compareOutliers(t, f, got.Outliers)
			for i, z := range must(f.Residuals(t.Context(), Options{})).Z {
				if math.Abs(z) < 3 { // the lattice's error is absolute, so it shows beyond
					near(t, "a residual", got.Residuals.Z[i], z, 0.02)
				}
			}
		})
	}
}

func compareLOO(t *testing.T, f *Fitted, got *LOO) {
	want := must(f.LOO(t.Context(), Options{MaxDraws: f.count}))
	if alone := must(f.LOO(t.Context(), Options{Threads: 1})); want.Approximated != 0 || got.Notes == nil || math.Abs(alone.ELPD-got.ELPD) > 1e-4 {
		t.Errorf("%d rows approximated under MaxDraws; notes %q; elpd %v, and alone %v", want.Approximated, got.Notes, got.ELPD, alone.ELPD)
	}
	monteCarlo := stat.StdDev(must(f.totalLogLik(t.Context(), Options{})), nil) / math.Sqrt(float64(f.count))
	// Ratios that hardly vary need no smoothing, so plain importance sampling is the sharper oracle.
	plain, l := want.ELPD, f.newLikelihood()
	for from := 0; from < len(f.Data.Y); from += f.chunkRows() {
		l.moveTo(from, min(from+f.chunkRows(), len(f.Data.Y)))
		for d := range f.count {
			l.evaluate(d)
		}
		for i := from; i < l.to; i++ {
			if math.Abs(got.Points[i].ParetoK-want.Points[i].ParetoK) > 1e-6 {
				ratios := Collect(l.byRow[i-from][:f.count], func(v float64) float64 { return math.Exp(-v) })
				plain += f.Data.Weight(i) * (-math.Log(stat.Mean(ratios, nil)) - want.Points[i].ELPD)
			}
		}
	}
	t.Logf("%d rows by PSIS; elpd is off by %.2g from plain importance sampling and %.2g from PSIS; its Monte Carlo error is %.2g",
		len(got.Points)-got.Approximated, got.ELPD-plain, got.ELPD-want.ELPD, monteCarlo)
	near(t, "elpd_loo", got.ELPD, plain, monteCarlo/4)
	near(t, "elpd_loo against PSIS", got.ELPD, want.ELPD, 0.01*want.PLoo)
	near(t, "elpd_waic", got.ELPDWAIC, want.ELPDWAIC, monteCarlo/4)
	near(t, "p_loo", got.PLoo, want.PLoo, 0.01*want.PLoo)
	near(t, "se", got.SE, want.SE, 1e-4*want.SE)
	for i, p := range want.Points {
		near(t, "a row's elpd", got.Points[i].ELPD, p.ELPD, 5e-4)
		// From few draws, some rows have a high k by chance although all their ratios are about equal.
		if p.PWAIC > 2*mostVariance && math.Abs(got.Points[i].ParetoK-p.ParetoK) > 1e-6 {
			t.Errorf("row %d has %+v, want %+v", i, got.Points[i], p)
		}
	}
	for _, i := range []int{farRow, rareRow, otherRareRow} {
		if !onBound(f.Data.Y[i]) {
			near(t, "the k of a row that sways the fit", got.Points[i].ParetoK, want.Points[i].ParetoK, 1e-6)
		}
	}
}

func compareOutliers(t *testing.T, f *Fitted, got *Outliers) {
	want := &Outliers{Rows: must(f.weighRows(t.Context(), Options{}, f.tailLimit()))}
	// The lattice is coarser on many rows than on a few, which shows for a row that sways the fit.
	for _, i := range []int{farRow, rareRow, otherRareRow} {
		if f.family.Smooth != nil {
			want.Rows[i].Tail = exactTail(f, i)
		}
	}
	f.finishOutliers(want)
	byIndex := func(a, b Outlier) int { return a.Index - b.Index }
	slices.SortFunc(want.Rows, byIndex)
	slices.SortFunc(got.Rows, byIndex)
	differ := 0
	for i, w := range want.Rows {
		g := got.Rows[i]
		for k, pair := range [][3]float64{
			{g.Y, w.Y, 0}, {g.Mean, w.Mean, 1e-5}, {g.MeanW, w.MeanW, 1e-3 * w.MeanW}, {g.RelativeW, w.RelativeW, 1e-3 * w.RelativeW},
			{g.Reference, w.Reference, 1e-3}, {g.Tail, w.Tail, min(0.003, 0.05*w.Tail)},
		} {
			if !math.IsNaN(pair[0]) || !math.IsNaN(pair[1]) {
				near(t, []string{"y", "mean", "mean_w", "relative_w", "reference", "tail"}[k], pair[0], pair[1], pair[2])
			}
		}
		if g.Flagged != w.Flagged {
			differ++
		}
	}
	// Given those tolerances, only a row on the edge of the rule can differ.
	t.Logf("%d of %d flags differ", differ, want.Flagged)
	if differ > 1+want.Flagged/100 || got.Approximation == nil {
		t.Errorf("%d of %d flags differ, and the note is %q", differ, want.Flagged, got.Approximation)
	}
}

// exactTail averages each draw's CDF, with the row left out by importance sampling.
func exactTail(f *Fitted, i int) float64 {
	r := f.newRow(&f.Data.Matrices)
	r.load(i)
	var below, total float64
	for d, loglik := range f.rowLogLik(i) {
		below += math.Exp(-loglik) * r.dist(d).CDF(f.Data.Y[i])
		total += math.Exp(-loglik)
	}
	return 2 * min(below/total, 1-below/total)
}

// Under plain beta data, log θ has a long left tail, over which a quadratic holds for few rows.
func TestAPosteriorFarFromNormalKeepsItsLOO(t *testing.T) {
	f := pose("gb", simulate("beta", largeRows, 5), design.Request{Formula: "y ~ x + g"}).quickPosterior(t, 1000)
	got, want := must(f.LOO(t.Context(), Options{})), must(f.LOO(t.Context(), Options{MaxDraws: f.count}))
	if !f.Large() || got.Approximated > largeRows/2 {
		t.Errorf("large: %v; rows approximated: %d", f.Large(), got.Approximated)
	}
	near(t, "elpd_loo", got.ELPD, want.ELPD, 0.01*want.PLoo)
}

func TestAStrayDrawIsNotHidden(t *testing.T) {
	f := pose("beta", simulate("beta", largeRows, 5), design.Request{Formula: "y ~ x + g"}).quickPosterior(t, 200)
	f.values[0][7] += 0.5
	got, want := must(f.LOO(t.Context(), Options{})), must(f.LOO(t.Context(), Options{MaxDraws: f.count}))
	near(t, "elpd_loo", got.ELPD, want.ELPD, 0.05)
	near(t, "the largest k", got.MaxParetoK, want.MaxParetoK, 1e-6)
}

func TestNormalDrawsStandInForAPosterior(t *testing.T) {
	p := pose("tpb", simulate("tpb", largeRows, 5), design.Request{Formula: "y ~ x + g"})
	_, fit := p.fit(t)
	var estimates []float64
	for _, e := range fit.Parameters {
		estimates = append(estimates, e.Value)
	}
	got := must(FromNormal(p.model(), p.data, estimates, fit.Covariance).LargeLOO(t.Context(), Options{}))
	// Under a true model, elpd is the maximum of the log-likelihood less the number of parameters.
	// That is good to about 1 from these draws, whose variances are each off by an eighth.
	if got == nil {
		t.Fatal("the approximation was not used")
	}
	near(t, "elpd_loo", got.ELPD, fit.LogLik-float64(len(estimates)), 1)
}
