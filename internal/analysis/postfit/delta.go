package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// probeStep is the distance of a probe from the estimate, in standard errors.
const probeStep = 1.0 / 512

// leastPivot is the share of a coefficient's variance that the others must
// leave unexplained, if rounding is not to show in an interval.
const leastPivot = 1e-13

// deltaProbes returns pairs of points on either side of the estimate, along the
// columns of a square root of the covariance. A function's differences over the
// pairs give its standard error by the delta method. Only what moves the mean
// is probed, so θ needs no standard error. Without probes, the text says why.
func deltaProbes(layout []engine.Parameter, centre []float64, covariance [][]float64) ([][]float64, string) {
	const missing = "the fit has no standard errors for the coefficients of the mean, so there are no confidence intervals; use sample to get intervals"
	if len(covariance) != len(layout) || slices.ContainsFunc(covariance, func(row []float64) bool { return len(row) != len(layout) }) {
		return nil, missing
	}
	var used []int
	for j, p := range layout {
		if p.Predictor == engine.Mean || p.Predictor == engine.Zoi || p.Predictor == engine.Coi {
			used = append(used, j)
		}
	}
	if used == nil {
		return nil, ""
	}
	correlation := mat.NewSymDense(len(used), nil)
	for a, j := range used {
		for b, k := range used[:a+1] {
			r := covariance[j][k] / math.Sqrt(covariance[j][j]) / math.Sqrt(covariance[k][k])
			if math.IsNaN(r) || math.IsInf(r, 0) {
				return nil, missing
			}
			correlation.SetSym(a, b, r)
		}
	}
	const collinear = "the estimates are too closely correlated for their covariance to give confidence intervals; centre covariates that are far from zero, as with scale(x), or use sample"
	var factor mat.Cholesky
	if !factor.Factorize(correlation) {
		return nil, collinear
	}
	root := factor.RawU()
	var probes [][]float64
	for a := range used {
		if pivot := root.At(a, a); pivot*pivot < leastPivot {
			return nil, collinear
		}
		for _, step := range [2]float64{probeStep, -probeStep} {
			probe := slices.Clone(centre)
			for b, j := range used {
				probe[j] += step * root.At(a, b) * math.Sqrt(covariance[j][j]) / layout[j].Scale.Slope(centre[j])
			}
			probes = append(probes, probe)
		}
	}
	return probes, ""
}

// deltaError returns the standard error of a function, given its values at the
// estimate and at the probes.
func (f *Fitted) deltaError(values []float64) float64 {
	if f.noInterval != "" {
		return math.NaN()
	}
	se := 0.0
	for d := 1; d < f.count; d += 2 {
		se = math.Hypot(se, (values[d]-values[d+1])/(2*probeStep))
	}
	return se
}

// normalHalfWidth returns the half-width of a central interval of the standard normal.
func normalHalfWidth(level float64) float64 { return -mathext.NormalQuantile((1 - level) / 2) }
