package hypothesis

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/num/dual"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// Result describes an expression. A figure that does not apply is NaN.
type Result struct {
	Estimate, SE, Lower, Upper float64
	Probability, PValue        float64
}

// InPosterior takes the draws of each of Names.
func (h *Hypothesis) InPosterior(draws [][]float64, level float64) (Result, error) {
	values, at, holds := make([]float64, len(draws[0])), make([]dual.Number, len(draws)), 0.0
	for d := range values {
		for k := range at {
			at[k].Real = draws[k][d]
		}
		if values[d] = h.value(at).Real; math.IsNaN(values[d]) || math.IsInf(values[d], 0) {
			return Result{}, errors.New("it is not a finite number in every draw; look for the log or root of what can be negative, or a division by 0")
		}
		if h.Sign*values[d] > 0 {
			holds++
		}
	}
	ends := order.Quantiles(values, (1-level)/2, (1+level)/2)
	r := Result{Lower: ends[0], Upper: ends[1], Probability: math.NaN(), PValue: math.NaN()}
	if r.Estimate, r.SE = stat.MeanStdDev(values, nil); h.Sign != 0 {
		r.Probability = holds / float64(len(values))
	}
	return r, nil
}

// InFit uses the delta method. It takes the estimate of each of Names, and their covariance,
// which is NaN where there is none.
func (h *Hypothesis) InFit(estimates []float64, covariance func(j, k int) float64, level float64) (Result, error) {
	r := Result{Probability: math.NaN(), PValue: math.NaN()}
	at, slopes := make([]dual.Number, len(estimates)), make([]float64, len(estimates))
	for j := range slopes {
		for k, estimate := range estimates {
			at[k] = dual.Number{Real: estimate}
		}
		at[j].Emag = 1
		value := h.value(at)
		r.Estimate, slopes[j] = value.Real, value.Emag
	}
	if math.IsNaN(r.Estimate) || math.IsInf(r.Estimate, 0) {
		return Result{}, errors.New("it is not a finite number at the estimates; look for the log or root of what is negative, or a division by 0")
	}
	variance := 0.0
	for j := range slopes {
		for k := range slopes {
			variance += slopes[j] * slopes[k] * covariance(j, k)
		}
	}
	if r.SE = math.Sqrt(variance); math.IsInf(r.SE, 0) || r.SE == 0 {
		r.SE = math.NaN()
	}
	normal := distuv.UnitNormal
	half, z := normal.Quantile((1+level)/2)*r.SE, r.Estimate/r.SE
	switch r.Lower, r.Upper = r.Estimate-half, r.Estimate+half; {
	case h.Sign != 0:
		r.PValue = normal.CDF(-h.Sign * z)
	case h.Compares:
		r.PValue = 2 * normal.CDF(-math.Abs(z))
	}
	return r, nil
}
