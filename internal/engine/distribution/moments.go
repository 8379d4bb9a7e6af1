package distribution

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// Given the precision s, and with v = μ(1 − μ), the central moments are
//
//	m₂ = v/(s + 1)
//	m₃ = 2v(1 − 2μ)/((s + 1)(s + 2))
//	m₄ = 3v(v(s − 6) + 2)/((s + 1)(s + 2)(s + 3))
//
// The mean does not depend on s, so those of a mixture are their expectations.

// Mean returns the mean, μ.
func (d Dist) Mean() float64 {
	if d.law == nil {
		return math.NaN()
	}
	return d.mu
}

// Variance returns the variance.
func (d Dist) Variance() float64 { return d.mu * (1 - d.mu) * math.Exp(d.logMoment(2)) }

// Skewness returns the third central moment over the variance to the power 3/2.
func (d Dist) Skewness() float64 {
	return 2 * (1 - 2*d.mu) * math.Exp(d.logMoment(3)-1.5*d.logMoment(2)-0.5*special.Log(d.mu*(1-d.mu)))
}

// ExKurtosis returns the fourth central moment over the squared variance, less 3.
func (d Dist) ExKurtosis() float64 {
	return 3 * math.Expm1(d.logMoment(4)-2*d.logMoment(2)-special.Log(d.mu*(1-d.mu)))
}

// logMoment returns the log of the expectation of the part of mₖ that depends
// on s. It works in logs because a ratio of moments can be moderate when both
// underflow.
func (d Dist) logMoment(k int) float64 {
	if d.law == nil {
		return math.NaN()
	}
	r := d.rule()
	r.aim(3, 0) // as narrow as any of the integrands,
	r.start = 0 // which all peak below the anchor
	v, total := d.mu*(1-d.mu), math.Inf(-1)
	r.walk(func(logS, term float64) bool {
		for j := 1; j < k; j++ {
			term -= logOfSum(logS, math.Log(float64(j)))
		}
		if k == 4 {
			term += logOfSum(logS+special.Log(v), math.Log(2-6*v))
		}
		total = logOfSum(total, term)
		return term > total-36
	})
	return total
}

// logOfSum returns log(eᵃ + eᵇ).
func logOfSum(a, b float64) float64 { return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b))) }
