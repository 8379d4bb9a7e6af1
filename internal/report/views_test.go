package report

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
)

// factorial is simulated data with factors of 2, 3 and 8 levels, and a number that is mostly 0.
func factorial() *table.Table {
	const n = 240
	t := simulated(n, 2, 0)
	two, three, eight, rare := make([]string, n), make([]string, n), make([]string, n), make([]float64, n)
	for i := range n {
		two[i], three[i], eight[i] = fmt.Sprint("a", i%2), fmt.Sprint("b", i%3), fmt.Sprint("c", i/30)
		if i%10 == 0 {
			rare[i] = float64(i)
		}
	}
	return table.New(append(t.Columns, table.Texts("two", two), table.Texts("three", three), table.Texts("eight", eight), table.Numbers("rare", rare))...)
}

func analysed(t *testing.T, formula string) *analysis {
	return must(analyse(t.Context(), plan{family: "beta", data: factorial, request: design.Request{Formula: formula}}.run(t), Options{}))(t)
}

func TestAnInteractionHasOnePlot(t *testing.T) {
	for formula, want := range map[string]string{
		"y ~ two * three":             "three by 2 of two",
		"y ~ two * (three + x1) + x2": "three by 2 of two, x1 by 2 of two, x2",
		"y ~ x1 * x2":                 "x1 by 3 of x2",
		"y ~ x1 * rare":               "x1 by 3 of rare",
		"y ~ x1 * eight":              "x1, eight",
		"y ~ two + x1":                "two, x1",
	} {
		a := analysed(t, formula)
		views, _ := a.views(a.covariates())
		got := postfit.Collect(views, func(v view) string {
			if v.by == nil {
				return v.Name
			}
			return fmt.Sprintf("%s by %d of %s", v.Name, len(v.layers), v.by.Name)
		})
		if strings.Join(got, ", ") != want {
			t.Errorf("%s: got %q, want %s", formula, got, want)
		}
	}
}

// places reads where each single dot of a class lies, from 0 to 1 across a plot.
func places(t *testing.T, page, class string) (x []float64) {
	for _, match := range regexp.MustCompile(`class="`+class+`" d="M(\d+) \d+h\.1"/>`).FindAllStringSubmatch(page, -1) {
		x = append(x, must(strconv.ParseFloat(match[1], 64))(t)/2000)
	}
	return x
}

func TestEachCellIsDrawnAtItsMean(t *testing.T) {
	a := analysed(t, "y ~ two * three")
	all := a.covariates()
	views, _ := a.views(all)
	c := must(a.plot(views[0], all))(t)
	plot, _, _ := strings.Cut(string(c.HTML()), `class="legend"`)
	b := a.run.Fit.Values() // the intercept, a1, b1, b2, a1:b1 and a1:b2
	for tint, etas := range [][]float64{
		{b[0], b[0] + b[2], b[0] + b[3]},
		{b[0] + b[1], b[0] + b[1] + b[2] + b[4], b[0] + b[1] + b[3] + b[5]},
	} {
		want := postfit.Collect(etas, func(eta float64) float64 { return c.X.At(1 / (1 + math.Exp(-eta))) })
		if got := places(t, plot, string(chart.Estimate.Tint(tint))); !floats.EqualApprox(got, want, 1.0/2000) {
			t.Errorf("a%d is drawn at %v, want %v", tint, got, want)
		}
	}
}

func TestTheForestDoesNotDependOnUnits(t *testing.T) {
	var sizes []float64
	for _, unit := range []float64{1, 5000} {
		data := factorial()
		x := data.Column("x1").Num
		floats.Scale(unit, x)
		a := must(analyse(t.Context(), plan{family: "beta", data: func() *table.Table { return data }, request: design.Request{Formula: "y ~ x1 + two"}}.run(t), Options{}))(t)
		slope := a.effects.value.Rows[0]
		sizes = append(sizes, a.standardized(slope).value, 100*slope.Estimate*stat.PopStdDev(x, nil))
	}
	if slices.Max(sizes) > slices.Min(sizes)*(1+1e-4) || sizes[0] < 5 {
		t.Errorf("sizes %v", sizes)
	}
}

func TestOverlaidDensity(t *testing.T) {
	const n = 5000
	grid, onBound := floats.Span(make([]float64, overlayPoints), 0, 1), func(y float64) bool { return y == 0 || y == 1 }
	for _, dist := range []distuv.Beta{{Alpha: 1, Beta: 1}, {Alpha: 4, Beta: 6}} {
		y := slices.Repeat([]float64{0, 1}, n/8) // a fifth of all rows
		for i := range n {
			y = append(y, dist.Quantile((float64(i)+0.5)/n))
		}
		got := smoothDensity(y, onBound, grid, 0.01)
		if area := integrate.Trapezoidal(grid, got); math.Abs(area-0.8) > 1e-4 {
			t.Errorf("the area is %v, want 0.8", area)
		}
		for k, x := range grid {
			// The kernel's bias is f″h²/2, which is below 0.01 here.
			if want := 0.8 * dist.Prob(min(max(x, 1e-9), 1-1e-9)); math.Abs(got[k]-want) > 0.01 {
				t.Errorf("%v at %v: got %v, want %v", dist, x, got[k], want)
			}
		}
	}
}

func TestRoundedResponsesAreNotSmoothedIntoRipples(t *testing.T) {
	for step, want := range map[float64]string{0.1: "% of rows at each value", 0.01: "density"} {
		data := simulated(300, 1, 0)
		for i, y := range data.Columns[0].Num {
			data.Columns[0].Num[i] = math.Round(y/step) * step
		}
		run := plan{family: "beta", data: func() *table.Table { return data }, request: design.Request{Formula: "y ~ x1", Rounded: step}}.run(t)
		page := must(Make(t.Context(), run, Options{}))(t).HTML
		if !strings.Contains(page, `class="ylabel">`+want+"<") || strings.Count(page, `class="replicate"`) != mostOverlaid+1 { // one is the key
			t.Errorf("a step of %v gives no overlay of the %s", step, want)
		}
	}
}

func TestCalibrationIsJudged(t *testing.T) {
	for noise, want := range map[float64]string{0: "stays within the band", 0.2: "leaves the band"} {
		run := plan{family: "beta", settings: draws(100), request: design.Request{Formula: "y ~ x1"}, data: func() *table.Table { return simulated(1000, 1, noise) }}.run(t)
		if !strings.Contains(must(Make(t.Context(), run, Options{}))(t).HTML, "Here it "+want) {
			t.Errorf("with %v noise the page does not say that LOO-PIT %s", noise, want)
		}
	}
}

func TestLevelSetsEveryInterval(t *testing.T) {
	for name, p := range map[string]plan{"posterior": {settings: draws(500)}, "fit": {}} {
		p.family, p.data, p.request = "beta", factorial, design.Request{Formula: "y ~ x1 + two + (1 | eight)"}
		run := p.run(t)
		page := must(Make(t.Context(), run, Options{Level: 0.5}))(t).HTML
		if stale := regexp.MustCompile(`.{0,40}([^.\d][19]0% |in ten|of ten).{0,40}`).FindString(page); stale != "" || !strings.Contains(page, "50% interval") {
			t.Errorf("%s: the page has %q", name, stale)
		}
		a := open(t.Context(), run, Options{Level: 0.5})
		got, _ := a.estimate(1)
		var want float64
		if run.Fit != nil {
			want = run.Fit.Estimates[1].Estimate + distuv.UnitNormal.Quantile(0.75)*run.Fit.Estimates[1].SE
		} else {
			sorted := slices.Sorted(slices.Values(slices.Concat(run.Draws.Column("b_x1")...)))
			want = 0.75*sorted[1499] + 0.25*sorted[1500] // R's default quantile
		}
		if math.Abs(got.hi-want) > 1e-9 {
			t.Errorf("%s: the upper bound is %v, want %v", name, got.hi, want)
		}
	}
}
