package prior

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"
)

func mustNew(tb testing.TB, text string, s Scale) Prior {
	tb.Helper()
	d, err := Parse(text)
	if err != nil {
		tb.Fatal(err)
	}
	p, err := New(d, s)
	if err != nil {
		tb.Fatal(err)
	}
	return p
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// everyPrior calls check for each law on each scale where it has mass.
func everyPrior(t *testing.T, check func(t *testing.T, p Prior)) {
	for _, text := range []string{
		"normal(0.3, 2)", "normal(-12, 1)", "normal(15, 1)", "student_t(3, -1, 2.5)", "student_t(0.5, 2, 0.1)",
		"lognormal(0.5, 1.5)", "gamma(2, 0.5)", "gamma(1, 40)", "exponential(3)", "beta(4, 1)", "beta(2, 30)",
	} {
		for s, name := range []string{"identity", "exp", "logistic", "one plus exp"} {
			if Scale(s) != OnePlusExp || !strings.HasPrefix(text, "beta") {
				t.Run(text+" on "+name, func(t *testing.T) { check(t, mustNew(t, text, Scale(s))) })
			}
		}
	}
}

func TestLogProbMatchesMpmath(t *testing.T) {
	for _, c := range []struct {
		text            string
		scale           Scale
		t, value, slope float64
	}{
		{"normal(-2, 2.5)", Identity, 1, -2.555229265078828, -0.48},
		{"normal(-2, 2.5)", Exp, -800, -800.603377945891, 1.0},
		{"normal(0, 1)", Exp, 300, -1.8865101504649698e+260, -3.7730203009299397e+260},
		{"student_t(3, 0, 2.5)", Identity, -7, -4.486440996184446, 0.4132841328413284},
		{"student_t(3, 0, 2.5)", Exp, 400, -1195.361644896105, -3.0},
		{"student_t(3, 0, 2.5)", OnePlusExp, 900, -2695.027479212907, -3.0},
		{"student_t(1e12, 1, 2)", Identity, 3, -2.112085713765118, -0.5},
		{"lognormal(0, 1.5)", Exp, -900, -180001.3244036413, 400.0},
		{"lognormal(0, 1.5)", OnePlusExp, 900, -180000.63125646077, -400.0},
		{"gamma(2, 0.5)", Identity, 3, -1.787682072451781, -0.16666666666666666},
		{"gamma(2, 0.5)", Logistic, -900, -1798.9806129697595, 2.0},
		{"exponential(3)", OnePlusExp, 0.5, -3.3475515234322746, -3.9461638121003846},
		{"beta(4, 1)", Logistic, 900, -898.6137056388801, -1.0},
		{"beta(2, 3)", Logistic, -900, -1797.515093350212, 2.0},
		{"beta(2, 3)", Exp, -1e-30, -135.67019892985473, -1.9999999999999998e+30},
	} {
		p := mustNew(t, c.text, c.scale)
		if value, slope := p.LogProb(c.t); !near(value, c.value, 1e-12) || !near(slope, c.slope, 1e-12) {
			t.Errorf("%+v: got %v, %v", c, value, slope)
		}
	}
}

// The density between two quantiles integrates to the difference of their
// levels, which checks the constant, the Jacobian and the truncation.
func TestDensityIntegratesBetweenQuantiles(t *testing.T) {
	everyPrior(t, func(t *testing.T, p Prior) {
		density := func(t float64) float64 {
			value, _ := p.LogProb(t)
			return math.Exp(value)
		}
		levels := []float64{1e-4, 1e-3, 0.01, 0.1, 0.3, 0.5, 0.7, 0.9, 0.99, 0.999, 0.9999}
		for i, u := range levels[1:] {
			got := quad.Fixed(density, p.Quantile(levels[i]), p.Quantile(u), 200, nil, 0)
			if !near(got/(u-levels[i]), 1, 1e-7) {
				t.Errorf("mass %v between the quantiles at %v and %v", got, levels[i], u)
			}
		}
	})
}

func TestSlopeMatchesDifferences(t *testing.T) {
	everyPrior(t, func(t *testing.T, p Prior) {
		for _, u := range []float64{0.01, 0.3, 0.8, 0.99} {
			at := p.Quantile(u)
			h := 1e-3 * (p.Quantile(u+0.001) - at)
			up, _ := p.LogProb(at + h)
			down, _ := p.LogProb(at - h)
			if _, slope := p.LogProb(at); !near(slope, (up-down)/(2*h), 1e-6) {
				t.Errorf("at %v: slope %v, by differences %v", at, slope, (up-down)/(2*h))
			}
		}
	})
}

func TestLogProbIsNeverNaN(t *testing.T) {
	everyPrior(t, func(t *testing.T, p Prior) {
		lo, hi := p.Bounds()
		for _, size := range []float64{0, 1e-320, 1e-20, 1, 40, 300, 720, 1e4, 1e200, math.MaxFloat64, math.Inf(1), math.NaN()} {
			for _, at := range []float64{size, -size} {
				value, slope := p.LogProb(at)
				inside := lo < at && at < hi
				if math.IsNaN(value) || math.IsNaN(slope) || math.IsInf(value, 1) ||
					!inside && !math.IsInf(value, -1) || inside && size <= 300 && math.IsInf(value, -1) {
					t.Errorf("LogProb(%v) = %v, %v", at, value, slope)
				}
			}
		}
	})
}

// These laws have much of their mass where the natural value underflows or
// overflows. The expected values are from the leading term of each tail.
func TestQuantilesOfVaguePriors(t *testing.T) {
	logGamma, _ := math.Lgamma(1.001)
	for _, c := range []struct {
		text    string
		scale   Scale
		u, want float64
	}{
		{"gamma(0.001, 0.001)", Exp, 0.1, (math.Log(0.1)+logGamma)/0.001 - math.Log(0.001)},
		{"beta(0.001, 1)", Logistic, 0.1, math.Log(0.1) / 0.001},
		{"beta(1, 0.001)", Logistic, 0.9, -math.Log(0.1) / 0.001},
		{"student_t(1, 0, 1)", Identity, 1e-200, -1e200 / math.Pi},
	} {
		if got := mustNew(t, c.text, c.scale).Quantile(c.u); !near(got, c.want, 1e-11) {
			t.Errorf("%+v: got %v", c, got)
		}
	}
}

func TestBounds(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text   string
		scale  Scale
		lo, hi float64
	}{
		{"normal(0, 1)", Identity, -inf, inf},
		{"normal(0, 1)", Logistic, -inf, inf},
		{"gamma(2, 1)", Identity, 0, inf},
		{"gamma(2, 1)", OnePlusExp, -inf, inf},
		{"beta(2, 1)", Identity, 0, 1},
		{"beta(2, 1)", Exp, -inf, 0},
	} {
		p := mustNew(t, c.text, c.scale)
		if lo, hi := p.Bounds(); lo != c.lo || hi != c.hi || p.Quantile(0) != lo || p.Quantile(1) != hi {
			t.Errorf("%+v: got (%v, %v)", c, lo, hi)
		}
		if !math.IsNaN(p.Quantile(1.5)) || p.String() != c.text {
			t.Errorf("%+v: Quantile(1.5) = %v, String = %v", c, p.Quantile(1.5), p)
		}
	}
}

func TestNewRefuses(t *testing.T) {
	for _, c := range []struct {
		d    Dist
		s    Scale
		want string
	}{
		{Beta(2, 2), OnePlusExp, "no mass in (1, +Inf)"},
		{Normal(-100, 1), Exp, "no mass in (0, +Inf)"},
		{Normal(0, 0), Identity, "sd must be positive"},
		{Normal(0, math.Inf(1)), Identity, "sd must be a finite number"},
		{Normal(0, 1e-320), Identity, "less extreme"},
	} {
		if _, err := New(c.d, c.s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("New(%v, %v): error %v, want %q", c.d, c.s, err, c.want)
		}
	}
}

func TestScales(t *testing.T) {
	for s := Identity; s <= OnePlusExp; s++ {
		for _, at := range []float64{-5, 0, 0.7, 5} {
			difference := (s.Natural(at+1e-5) - s.Natural(at-1e-5)) / 2e-5
			if !near(s.Free(s.Natural(at)), at, 1e-12) || !near(s.Slope(at), difference, 1e-9) {
				t.Errorf("scale %v at %v: back to %v, slope %v against %v", s, at, s.Free(s.Natural(at)), s.Slope(at), difference)
			}
		}
		if lo, hi := s.Range(); s.Natural(math.Inf(-1)) != lo || s.Natural(math.Inf(1)) != hi {
			t.Errorf("scale %v does not cover (%v, %v)", s, lo, hi)
		}
	}
}

func TestLogProbDoesNotAllocate(t *testing.T) {
	p := mustNew(t, "beta(4, 1)", Logistic)
	if n := testing.AllocsPerRun(10, func() { p.LogProb(0.3) }); n != 0 {
		t.Errorf("%v allocations", n)
	}
}

func BenchmarkLogProb(b *testing.B) {
	for _, p := range []Prior{
		mustNew(b, "normal(0, 1)", Identity), mustNew(b, "student_t(3, 0, 2.5)", Identity),
		mustNew(b, "lognormal(0, 1.5)", Exp), mustNew(b, "beta(4, 1)", Logistic),
	} {
		b.Run(p.String(), func(b *testing.B) {
			for b.Loop() {
				p.LogProb(0.3)
			}
		})
	}
}
