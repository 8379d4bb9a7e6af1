package diagnostics

import (
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"
)

func TestSummarizeMatchesPosterior(t *testing.T) {
	for _, c := range readCases(t, "posterior.json") {
		t.Run(c.Name, func(t *testing.T) {
			s := Summarize(c.Chains)
			checkReason(t, s)
			got := figures(s)
			got["ESS"] = ESS(c.Chains)
			c.check(t, got, 1e-8)
		})
	}
}

// checkReason requires a reason exactly when a figure is missing.
func checkReason(t *testing.T, s Summary) {
	t.Helper()
	missing := false
	for _, v := range figures(s) {
		missing = missing || math.IsNaN(v) || math.IsInf(v, 0)
	}
	if missing != (s.Reason != "") {
		t.Errorf("the reason does not match the figures: %+v", s)
	}
}

func TestScaleDoesNotMatter(t *testing.T) {
	// An odd total, because rounding decides whether the two middle draws of an
	// even one are equally far from the median.
	chains := simulate(1, 3, 501, 0.5)
	want := figures(Summarize(chains))
	for _, scale := range []float64{1e-300, 1e-20, 1e-12, 1e9, 1e300} {
		scaled := transform(chains, func(v float64) float64 { return v * scale })
		for name, got := range figures(Summarize(scaled)) {
			if name != "Rhat" && !strings.HasPrefix(name, "ESS") {
				got /= scale
			}
			if !near(got, want[name], 1e-8) {
				t.Errorf("scale %g: %s = %v, want %v", scale, name, got, want[name])
			}
		}
		if got, want := ESS(scaled), ESS(chains); !near(got, want, 1e-8) {
			t.Errorf("scale %g: ESS = %v, want %v", scale, got, want)
		}
	}
}

func TestOffsetDoesNotMatter(t *testing.T) {
	// Multiples of 2⁻²⁰ take the offset without rounding.
	chains := transform(simulate(2, 4, 500, 0.5), func(v float64) float64 { return math.Round(v*0x1p20) / 0x1p20 })
	want := figures(Summarize(chains))
	got := figures(Summarize(transform(chains, func(v float64) float64 { return v + 1e9 })))
	for _, name := range []string{"SD", "Rhat", "ESSBulk", "ESSTail", "MCSEMean"} {
		if !near(got[name], want[name], 1e-8) {
			t.Errorf("%s = %v, want %v", name, got[name], want[name])
		}
	}
}

func TestBadChainsGetAReason(t *testing.T) {
	good := simulate(3, 1, 30, 0)[0]
	flat := slices.Repeat([]float64{0.1}, 30)
	jump := slices.Concat(flat[:15], make([]float64, 15))
	with := func(v float64) []float64 { return slices.Concat(good[:4], []float64{v}, good[5:]) }
	for _, c := range []struct {
		chains    [][]float64
		reason    string
		estimates bool
	}{
		{nil, "no draws", false},
		{[][]float64{{}, {}}, "no draws", false},
		{[][]float64{good, with(math.NaN())}, "draw 5 of chain 2 is not finite", false},
		{[][]float64{with(math.Inf(1))}, "draw 5 of chain 1 is not finite", false},
		{[][]float64{{math.Inf(-1)}}, "draw 1 of chain 1 is not finite", false},
		{[][]float64{good, good[:29]}, "chain 2 has 29", true},
		{[][]float64{{}, good}, "differ in length", true},
		{[][]float64{good[:3], good[3:6]}, "too few draws", true},
		{[][]float64{flat, flat}, "same value", true},
		{[][]float64{good, good, flat}, "chain 3 is stuck", true},
		{[][]float64{jump, jump}, "each half", true},
	} {
		t.Run(c.reason, func(t *testing.T) {
			s := Summarize(c.chains)
			if !strings.Contains(s.Reason, c.reason) {
				t.Errorf("the reason is %q", s.Reason)
			}
			for _, v := range []float64{s.Rhat, s.ESSBulk, s.ESSTail, s.MCSEMean, ESS(c.chains)} {
				if !math.IsNaN(v) {
					t.Errorf("a diagnostic is %v, want NaN", v)
				}
			}
			for _, v := range []float64{s.Mean, s.SD, s.Q5, s.Median, s.Q95} {
				if math.IsNaN(v) == c.estimates {
					t.Errorf("an estimate is %v", v)
				}
			}
			p, err := PSIS(c.chains)
			if err == nil || !strings.Contains(err.Error(), c.reason) {
				t.Errorf("the error of PSIS is %v", err)
			}
			checkAllNaN(t, p)
		})
	}
}

func checkAllNaN(t *testing.T, result any) {
	t.Helper()
	for name, v := range figures(result) {
		if !math.IsNaN(v) {
			t.Errorf("%s = %v, want NaN", name, v)
		}
	}
}

func TestConstantEstimatesAreExact(t *testing.T) {
	s := Summarize([][]float64{slices.Repeat([]float64{0.1}, 1000)})
	if s.Mean != 0.1 || s.SD != 0 || s.Q5 != 0.1 || s.Median != 0.1 || s.Q95 != 0.1 {
		t.Errorf("got %+v", s)
	}
}

// Short chains of few distinct values reach every degenerate branch.
func TestCoarseChains(t *testing.T) {
	for seed := range 5000 {
		step := 1 + float64(seed%7)/2
		chains := transform(simulate(uint64(seed), 1+seed%3, 1+seed%29, 0.6), func(v float64) float64 { return math.Round(v / step) })
		checkReason(t, Summarize(chains))
		if p, err := PSIS(chains); err == nil && math.IsNaN(p.ELPD+p.PLoo+p.ParetoK+p.ELPDWAIC+p.PWAIC) {
			t.Errorf("PSIS(%v) = %+v", chains, p)
		}
	}
}

func TestConcurrentCallsAgreeAndKeepInput(t *testing.T) {
	var group sync.WaitGroup
	for _, n := range []int{50, 301, 1000} {
		chains := simulate(4, 4, n, 0.99)
		summary, ess, point := Summarize(chains), ESS(chains), mustPSIS(t, chains)
		for range 4 {
			group.Go(func() {
				for range 10 {
					p, err := PSIS(chains)
					if err != nil || p != point || Summarize(chains) != summary || ESS(chains) != ess {
						t.Errorf("results for %d draws changed", n)
					}
				}
				if !reflect.DeepEqual(chains, simulate(4, 4, n, 0.99)) {
					t.Error("the input was changed")
				}
			})
		}
	}
	group.Wait()
}

func BenchmarkSummarize(b *testing.B) { benchmark(b, func(x [][]float64) { Summarize(x) }) }

func BenchmarkESS(b *testing.B) { benchmark(b, func(x [][]float64) { ESS(x) }) }
