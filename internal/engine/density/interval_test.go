package density_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// evaluate returns the log-likelihood of one response, and its scores.
func evaluate(core density.Core, r density.Response, at []float64) (value float64, scores []float64) {
	fill := func(x []float64) []float64 {
		if x == nil {
			return nil
		}
		return slices.Repeat(x, vec.Lanes)
	}
	r = density.Response{Y: fill(r.Y), YBar: vec.Column(1), Constant: vec.Column(1), Lower: fill(r.Lower), Upper: fill(r.Upper), Bound: fill(r.Bound)}
	r.Complete(vec.Lanes)
	var predictors []density.Column
	for _, x := range at {
		predictors = append(predictors, density.Column{Values: fill([]float64{x})})
	}
	values, columns := vec.Column(1), density.NewColumns(len(at))
	core.Evaluate(values, columns, r, predictors)
	for _, column := range columns {
		scores = append(scores, column[0])
	}
	return values[0], scores
}

func interval(lo, hi float64) density.Response {
	return density.Observe([]float64{(lo + hi) / 2}, []float64{lo}, []float64{hi}, false)
}

func newCore(name string) (*family.Family, density.Core) {
	f, _ := family.Lookup(name)
	logit, _ := link.Lookup("logit")
	return f, f.NewCore(logit)
}

// logMass integrates a log density in panels that narrow toward both ends, where a far tail has its mass.
// It splits an interval at the mean.
func logMass(logDensity func(y float64) float64, lo, mean, hi float64) float64 {
	if lo < mean && mean < hi {
		return floats.LogSumExp([]float64{logMass(logDensity, lo, mean, mean), logMass(logDensity, mean, mean, hi)})
	}
	var terms []float64
	nodes, weights := make([]float64, 12), make([]float64, 12)
	const panels = 80
	place := func(k int) float64 { return math.Pow(math.Sin(math.Pi/2*float64(k)/panels), 2) }
	for k := range panels {
		from, to := place(k), place(k+1)
		quad.Legendre{}.FixedLocations(nodes, weights, from*from*(3-2*from), to*to*(3-2*to))
		for j, u := range nodes {
			terms = append(terms, logDensity(lo+u*(hi-lo))+math.Log(weights[j]*(hi-lo)))
		}
	}
	return floats.LogSumExp(terms)
}

// For beta the density is written out with Lgamma. For the mixtures it is that of package
// model, which other tests hold to 40-digit quadrature.
func TestIntervalsMatchQuadrature(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 1))
	for _, name := range latent.Families() {
		f, core := newCore(name)
		for range 120 {
			eta, logPhi := 6*rng.Float64()-3, 1-10*rng.Float64()
			mu, s := 1/(1+math.Exp(-eta)), math.Exp(-logPhi)
			lo := 0.002 + 0.99*rng.Float64()
			if rng.IntN(3) == 0 {
				lo = min(max(mu+rng.NormFloat64()*math.Sqrt(mu*(1-mu)/(1+s)), 0.002), 0.99)
			}
			hi := lo + (0.998-lo)*math.Pow(10, -10*math.Pow(rng.Float64(), 3))
			at := []float64{eta, logPhi}
			for k, tail := range f.Law.Tails() {
				at = append(at, tail.Scale.Free(f.TypicalTheta()[k]))
			}
			d, _ := model.NewDist(name, mu, 1/s, f.TypicalTheta()...)
			logDensity := d.LogProb
			if name == family.Beta {
				lgamma := func(x float64) float64 { x, _ = math.Lgamma(x); return x }
				logDensity = func(y float64) float64 {
					return lgamma(s) - lgamma(mu*s) - lgamma(s-mu*s) + (mu*s-1)*math.Log(y) + (s-mu*s-1)*math.Log1p(-y)
				}
			}
			// An error in a log is a relative error in the probability.
			want := logMass(logDensity, lo, mu, hi)
			for _, path := range vec.Paths() {
				restore := vec.Use(path)
				if got, _ := evaluate(core, interval(lo, hi), at); !(math.Abs(got-want) < 1e-7) {
					t.Errorf("%s on %v at %v: (%v, %v) has the log probability %v, want %v", name, path, at, lo, hi, got, want)
				}
				restore()
			}
		}
	}
}

func TestClassesAddUpToOneAndMatchTheCDF(t *testing.T) {
	rng, breaks := rand.New(rand.NewPCG(14, 2)), []float64{0, 1e-9, 0.005, 0.05, 0.25, 0.251, 0.5, 0.75, 0.995, 1}
	for _, name := range latent.Families() {
		f, core := newCore(name)
		for range 100 {
			at, theta := []float64{30*rng.Float64() - 15, 12 - 28*rng.Float64()}, f.TypicalTheta()
			for k, tail := range f.Law.Tails() {
				at = append(at, 8*rng.Float64()-4)
				theta[k] = tail.Scale.Natural(at[2+k])
			}
			d, _ := model.NewDist(name, 1/(1+math.Exp(-at[0])), math.Exp(at[1]), theta...)
			sum := 0.0
			for k, hi := range breaks[1:] {
				value, _ := evaluate(core, interval(breaks[k], hi), at)
				if sum += math.Exp(value); !(math.Abs(sum-d.CDF(hi)) < 1e-8) {
					t.Fatalf("%s at %v: the classes up to %v add up to %v, want %v", name, at, hi, sum, d.CDF(hi))
				}
				above, _ := evaluate(core, interval(breaks[k], 1), at)
				if want := d.Survival(breaks[k]); want > 1e-250 && !(math.Abs(above-math.Log(want)) < 1e-6) {
					t.Fatalf("%s at %v: the log probability above %v is %v, want %v", name, at, breaks[k], above, math.Log(want))
				}
			}
		}
	}
}

func TestScoresOfRecordedResponsesMatchDifferences(t *testing.T) {
	rng := rand.New(rand.NewPCG(14, 3))
	for _, name := range latent.Families() {
		for _, ends := range [][2]float64{{0, 0}, {0, 0.05}, {0.295, 0.305}, {0.25, 0.5}, {0.4, 0.4}, {0.9, 1}, {1, 1}} {
			f, inside := newCore(name)
			core := density.NewOrdered(inside, true, true)
			r := density.Observe([]float64{(ends[0] + ends[1]) / 2}, ends[:1], ends[1:], true)
			for range 10 {
				at := []float64{rng.NormFloat64(), -6 * rng.Float64()}
				for range f.Law.Tails() {
					at = append(at, rng.NormFloat64())
				}
				at = append(at, -2*rng.Float64(), 0.2+rng.Float64())
				_, scores := evaluate(core, r, at)
				for k, got := range scores {
					const h = 1e-4
					up, down := slices.Clone(at), slices.Clone(at)
					up[k], down[k] = at[k]+h, at[k]-h
					above, _ := evaluate(core, r, up)
					below, _ := evaluate(core, r, down)
					if want := (above - below) / (2 * h); !(math.Abs(got-want) < 1e-5*(1+math.Abs(want))) {
						t.Errorf("%s on %v at %v: score %d is %v, want %v", name, ends, at, k, got, want)
					}
				}
			}
		}
	}
}
