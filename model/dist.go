package model

import (
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/distribution"
)

// Dist is a beta scale mixture on (0,1):
//
//	y | W ~ Beta(μ·W/φ, (1 − μ)·W/φ)
//
// with W drawn from the law of its family. Its methods are named as in gonum's
// distuv, and are safe for concurrent use. Those of the zero Dist return NaN.
type Dist struct{ d distribution.Dist }

// NewDist returns the member of a family with mean mu and dispersion phi. phi
// is the reciprocal of the precision that betareg and brms call phi. The family
// beta takes no theta, tpb takes θ₁ and θ₂, and the others take one.
func NewDist(family string, mu, phi float64, theta ...float64) (Dist, error) {
	d, err := distribution.New(family, mu, phi, theta...)
	return Dist{d}, err
}

// LogProb returns the log density at y, which is −Inf unless 0 < y < 1.
func (d Dist) LogProb(y float64) float64 { return d.d.LogProb(y) }

// Prob returns the density at y.
func (d Dist) Prob(y float64) float64 { return d.d.Prob(y) }

// CDF returns the probability of a value of at most y. It keeps its relative
// accuracy, about 1e-10, however small it is.
func (d Dist) CDF(y float64) float64 { return d.d.CDF(y) }

// Survival returns 1 − CDF(y), without losing accuracy in the upper tail.
func (d Dist) Survival(y float64) float64 { return d.d.Survival(y) }

// Quantile returns the y at which CDF is p, or NaN if p is outside [0, 1]. For
// 0 < p < 1 it is strictly inside (0,1), as Rand is.
func (d Dist) Quantile(p float64) float64 { return d.d.Quantile(p) }

// Rand returns a draw made with src, or with math/rand/v2's own source if src
// is nil. It is always strictly inside (0,1): a draw that would round to a
// bound becomes 2⁻¹⁰²² or 1 − 2⁻⁵³.
func (d Dist) Rand(src rand.Source) float64 { return d.d.Rand(src) }

// Mean returns the mean, μ.
func (d Dist) Mean() float64 { return d.d.Mean() }

// Variance returns the variance.
func (d Dist) Variance() float64 { return d.d.Variance() }

// Skewness returns the third central moment over the variance to the power 3/2.
func (d Dist) Skewness() float64 { return d.d.Skewness() }

// ExKurtosis returns the fourth central moment over the squared variance, less 3.
func (d Dist) ExKurtosis() float64 { return d.d.ExKurtosis() }
