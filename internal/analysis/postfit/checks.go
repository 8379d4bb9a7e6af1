package postfit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Residuals returns each fitted row's quantile residual: the normal deviate with
// as much mass below it as the predictive law has below the response. Under a
// true model they are about standard normal. A response on a bound takes a
// random place within that bound's mass.
func (f *Fitted) Residuals(ctx context.Context, opt Options) ([]float64, error) {
	f = f.forEveryRow()
	out := make([]float64, len(f.Data.Y))
	vec.Uniforms(out, opt.Seed, 0)
	err := inChunks(ctx, opt, len(out), 32, func() func(from, to int) error {
		r := f.newRow(&f.Data.Matrices)
		return func(from, to int) error {
			for i := from; i < to; i++ {
				r.load(i)
				out[i] = r.residual(f.Data.Y[i], out[i])
			}
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (r *row) residual(y, uniform float64) float64 {
	zero, one := r.masses()
	var below, above float64
	switch y {
	case 0:
		below, above = uniform*zero, 1-uniform*zero
	case 1:
		below, above = 1-uniform*one, uniform*one
	default:
		below, above = r.predictive(r.interior).tails(y)
		below, above = zero+(1-zero-one)*below, one+(1-zero-one)*above
	}
	if below < above {
		return mathext.NormalQuantile(max(below, 1e-300))
	}
	return -mathext.NormalQuantile(max(above, 1e-300))
}

// Replicates simulates count data sets at the fitted rows' covariates, each from
// another draw, or all from the estimates of a fit. They are on the scale of
// Data.Y, with one value a row whatever its weight.
func (f *Fitted) Replicates(ctx context.Context, count int, opt Options) ([][]float64, error) {
	out := make([][]float64, max(count, 0))
	err := inChunks(ctx, opt, len(out), 1, func() func(k, _ int) error {
		return func(k, _ int) error {
			draw := (2*k + 1) * f.Draws() / (2 * count)
			out[k] = f.replicate(draw, rand.New(rand.NewPCG(opt.Seed, uint64(k))))
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (f *Fitted) replicate(draw int, rng *rand.Rand) []float64 {
	const size = 256
	e, m, spread := evaluator{Fitted: f}, f.newMeans(size), columns(3, size)
	y := make([]float64, len(f.Data.Y))
	for from := 0; from < len(y); from += size {
		n := min(size, len(y)-from)
		for k, p := range f.meanPredictors() {
			e.overRows(m.eta[k][:n], p, &f.Data.Matrices, draw, from)
		}
		for k, p := range f.inside[1:] {
			e.overRows(spread[k][:n], p, &f.Data.Matrices, draw, from)
		}
		m.update(f, n, false)
		for i := range n {
			if f.zoi == nil || rng.Float64() >= m.pZoi[i] {
				y[from+i] = f.newDist(m.mu[i], spread[0][i], [2]float64{spread[1][i], spread[2][i]}).Rand(rng)
			} else if rng.Float64() < m.pCoi[i] {
				y[from+i] = 1
			}
		}
	}
	return y
}

// forEveryRow returns f with the draws that are worth using for a figure of each
// fitted row. The more rows there are, the less a draw differs from the next.
func (f *Fitted) forEveryRow() *Fitted {
	return f.point().Thin(max(500, 20_000_000/len(f.Data.Y)))
}

// ResidualWarnings speaks up if Kolmogorov's distance of quantile residuals from
// the normal law is both beyond chance and large enough to matter.
func ResidualWarnings(residuals []float64) []warning.Warning {
	// critical is Kolmogorov's 1% point. A CDF that is off by less than negligible
	// moves the coverage of an interval by a few points at most.
	const critical, negligible = 1.63, 0.02
	sorted := slices.Sorted(slices.Values(residuals))
	n, gap := float64(len(sorted)), 0.0
	for i, z := range sorted {
		p := distuv.UnitNormal.CDF(z)
		gap = max(gap, p-float64(i)/n, float64(i+1)/n-p)
	}
	if !(gap > max(critical/math.Sqrt(n), negligible)) {
		return nil
	}
	return []warning.Warning{warn.Facts{Value: gap}.New(warning.ResidualMisfit,
		"the responses do not follow the model's distribution closely, so prediction intervals may mislead: "+
			"look at the quantile residuals, and try another family or a model for `Model.Phi`")}
}
