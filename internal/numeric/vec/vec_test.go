package vec_test

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

var kernels = map[string]any{
	"Accept": vec.Accept, "Accumulate": vec.Accumulate, "Add": vec.Add, "AddScaled": vec.AddScaled,
	"AddScaled4": vec.AddScaled4, "Beta": vec.Beta, "BetaScore": vec.BetaScore, "CoshPenalty": vec.CoshPenalty,
	"CoshPlace": vec.CoshPlace, "Divergence": vec.Divergence, "Dot": vec.Dot, "Exp": vec.Exp, "Expm1": vec.Expm1,
	"Fill": vec.Fill, "GammaPenalty": vec.GammaPenalty, "GammaPlace": vec.GammaPlace, "Gather": vec.Gather,
	"IfLess": vec.IfLess, "Integral": vec.Integral, "Joint": vec.Joint, "LogSum": vec.LogSum, "Logistic": vec.Logistic,
	"Logit": vec.Logit, "Mul": vec.Mul, "NormalPenalty": vec.NormalPenalty, "NormalPlace": vec.NormalPlace,
	"Precision": vec.Precision, "PrecisionScore": vec.PrecisionScore, "Scale": vec.Scale, "Shift": vec.Shift,
	"Spacing": vec.Spacing, "Stirling": vec.Stirling, "Sub": vec.Sub, "Tilt": vec.Tilt, "Transport": vec.Transport,
	"Pivot": vec.Pivot, "Deduct": vec.Deduct, "Cumulant": vec.Cumulant, "Node": vec.Node, "NodeScore": vec.NodeScore,
	"Exceeds": vec.Exceeds, "Orient": vec.Orient, "FractionStart": vec.FractionStart, "FractionStep": vec.FractionStep, "Tail": vec.Tail,
	"GammaCarry": vec.GammaCarry, "NormalCarry": vec.NormalCarry, "CoshCarry": vec.CoshCarry, "Blend": vec.Blend,
	"CoshPlaceWide": vec.CoshPlaceWide, "Between": vec.Between, "Widen": vec.Widen, "Ordered": vec.Ordered, "OrderedScore": vec.OrderedScore, "Inside": vec.Inside,
}

// call runs a kernel on n rows of seeded values in (0,1), which suit every
// argument. It returns all columns, each with Lanes rows to spare, and the total.
func call(kernel any, n int) []float64 {
	f, rng := reflect.ValueOf(kernel), rand.New(rand.NewPCG(1, uint64(n)))
	var args []reflect.Value
	var columns [][]float64
	for i := range f.Type().NumIn() {
		if f.Type().In(i).Kind() == reflect.Float64 {
			args = append(args, reflect.ValueOf(rng.Float64()))
			continue
		}
		column := make([]float64, n+vec.Lanes)
		for j := range column {
			column[j] = rng.Float64()
		}
		args, columns = append(args, reflect.ValueOf(column[:n])), append(columns, column)
	}
	for _, total := range f.Call(args) {
		columns = append(columns, []float64{total.Float()})
	}
	return slices.Concat(columns...)
}

func TestAssemblyAgreesWithGo(t *testing.T) {
	for name, kernel := range kernels {
		for _, n := range []int{0, 5, 16, 32, 48, 64, 80, 256} {
			restore := vec.Use(vec.Go)
			want := call(kernel, n)
			for _, path := range vec.Paths()[1:] {
				vec.Use(path)
				for i, got := range call(kernel, n) {
					if !near(got, want[i], 1e-13) {
						t.Fatalf("%s on %d rows, value %d: %v gives %v, Go gives %v", name, n, i, path, got, want[i])
					}
				}
			}
			restore()
		}
	}
}

func TestVectorPathsAgreeInEveryBit(t *testing.T) {
	if len(vec.Paths()) < 3 {
		t.Skip("the processor lacks AVX-512")
	}
	defer vec.Use(vec.Current())()
	for name, kernel := range kernels {
		for _, n := range []int{16, 48, 256} {
			vec.Use(vec.AVX2)
			narrow := call(kernel, n)
			vec.Use(vec.AVX512)
			if !slices.Equal(narrow, call(kernel, n)) {
				t.Errorf("%s differs on %d rows", name, n)
			}
		}
	}
}

func near(got, want, tolerance float64) bool {
	return math.Abs(got-want) <= tolerance*max(1, math.Abs(want))
}

// spaced returns a column from lo to hi, evenly spaced in f's argument.
func spaced(lo, hi float64, f func(float64) float64) []float64 {
	x := vec.Column(4096)
	for i := range x {
		x[i] = f(lo + (hi-lo)*float64(i)/float64(len(x)-1))
	}
	return x
}

func TestExponentialsMatchMath(t *testing.T) {
	testkit.EachPath(t, func(t *testing.T) {
		x := spaced(-24, 24, func(u float64) float64 { return math.Sinh(u) * 5e-8 })
		value, minusOne, penalty := vec.Column(len(x)), vec.Column(len(x)), vec.Column(len(x))
		vec.Exp(value, x)
		vec.Expm1(minusOne, x)
		vec.GammaPenalty(penalty, x)
		for i, v := range x {
			want := v - math.Expm1(v)
			if math.Abs(v) < 1e-3 {
				want = -v * v / 2 * (1 + v/3*(1+v/4*(1+v/5)))
			}
			if !near(value[i]/math.Exp(v), 1, 1e-15) || !near(minusOne[i]/math.Expm1(v), 1, 1e-15) ||
				v < 300 && !near(penalty[i]/want, 1, 1e-12) {
				t.Fatalf("at %v: exp %v, expm1 %v, penalty %v", v, value[i], minusOne[i], penalty[i])
			}
		}
	})
}

func TestStirlingMatchesLogGamma(t *testing.T) {
	testkit.EachPath(t, func(t *testing.T) {
		x := spaced(-7, 5.8, func(u float64) float64 { return math.Exp(math.Sinh(u)) })
		r, rho := vec.Column(len(x)), vec.Column(len(x))
		vec.Stirling(r, rho, x)
		for i, v := range x {
			logGamma, _ := math.Lgamma(v)
			wantR := logGamma - (v-0.5)*math.Log(v) + v - 0.5*math.Log(2*math.Pi)
			wantRho := v*(mathext.Digamma(v)-math.Log(v)) + 0.5
			if u := 1 / (v * v); v > 20 { // where those cancel, the series has converged
				wantR = (1.0/12 - u*(1.0/360-u*(1.0/1260-u/1680))) / v
				wantRho = -(1.0/12 - u*(1.0/120-u*(1.0/252-u/240))) / v
			}
			// gonum's digamma is itself good to 5e-11 only.
			if !near(r[i], wantR, 1e-13) || !near(rho[i], wantRho, 1e-9) {
				t.Fatalf("at %v: r = %v, want %v; rho = %v, want %v", v, r[i], wantR, rho[i], wantRho)
			}
		}
	})
}

// The sampler is exact only if each map of e is increasing, and the slope that it reports is its own.
func TestMapsOfWReportTheirSlopes(t *testing.T) {
	const h = 1e-5
	e := spaced(-30, 30, func(u float64) float64 { return u })
	n := len(e)
	random := func(key uint64, low, high float64) []float64 {
		x := vec.Column(n)
		vec.Uniforms(x, key, 0)
		for i, u := range x {
			x[i] = low * math.Pow(high/low, u)
		}
		return x
	}
	c, sigma, skew := vec.Column(n), random(1, 0.01, 3), random(2, -0.001, -0.9)
	a, b, kappa := random(3, 0.01, 2), random(4, 1e-4, 1e4), random(5, 0.01, 1e3)
	shapeOfGamma := random(6, 1, 1e3)
	for name, carry := range map[string]func(v, logSlope, e []float64){
		"Transport":   func(v, logSlope, e []float64) { vec.Transport(v, logSlope, e, c, sigma, skew) },
		"GammaCarry":  func(v, logSlope, e []float64) { vec.GammaCarry(v, logSlope, e, a, b, shapeOfGamma) },
		"NormalCarry": func(v, logSlope, e []float64) { vec.NormalCarry(v, logSlope, e, a, b, kappa) },
		"CoshCarry":   func(v, logSlope, e []float64) { vec.CoshCarry(v, logSlope, e, a, b, kappa) },
		"Blend": func(v, logSlope, e []float64) {
			other, otherLogSlope := vec.Column(n), vec.Column(n)
			vec.Transport(other, otherLogSlope, e, c, sigma, skew)
			vec.CoshCarry(v, logSlope, e, a, b, kappa)
			vec.Blend(v, logSlope, other, otherLogSlope, a)
		},
	} {
		above, below, logSlope, moved, unused := vec.Column(n), vec.Column(n), vec.Column(n), vec.Column(n), vec.Column(n)
		carry(unused, logSlope, e)
		vec.Shift(moved, e, h)
		carry(above, unused, moved)
		vec.Shift(moved, e, -h)
		carry(below, unused, moved)
		for i := range e {
			if want := math.Log((above[i] - below[i]) / (2 * h)); !near(logSlope[i], want, 1e-7) {
				t.Fatalf("%s at e = %v: log slope %v, by differences %v", name, e[i], logSlope[i], want)
			}
		}
	}
}

func TestAcceptRefusesNaN(t *testing.T) {
	testkit.EachPath(t, func(t *testing.T) {
		e, value, logQ, next, bad, u := vec.Column(1), vec.Column(1), vec.Column(1), vec.Column(1), vec.Column(1), vec.Column(1)
		vec.Fill(next, 1)
		vec.Fill(bad, math.NaN())
		vec.Fill(u, 1e-9)
		logW := vec.Column(1)
		vec.Accept(e, value, logQ, logW, next, bad, next, next, u)
		if slices.Max(slices.Concat(e, value, logQ, logW)) != 0 {
			t.Errorf("a NaN proposal changed the state: %v %v %v", e, value, logQ)
		}
	})
}

func TestUniformsAreSplitMix64(t *testing.T) {
	// The generator's published first outputs for the seed 1234567.
	published := []uint64{6457827717110365317, 3203168211198807973, 9817491932198370423}
	testkit.EachPath(t, func(t *testing.T) {
		u, later := vec.Column(64), vec.Column(16)
		vec.Uniforms(u, 1234567, 0)
		for i, x := range published {
			if want := (float64(x>>12) + 0.5) * 0x1p-52; u[i] != want {
				t.Errorf("output %d is %v, want %v", i, u[i], want)
			}
		}
		if vec.Uniforms(later, 1234567, 37); !slices.Equal(later, u[37:53]) {
			t.Errorf("a stretch of the stream differs from the whole: %v, %v", later, u[37:53])
		}
	})
}
