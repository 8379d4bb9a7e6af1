// Package distribution gives a beta scale mixture's density, tail probabilities,
// quantiles, moments and random draws.
package distribution

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// Dist is a beta scale mixture on (0,1). model.Dist is its public form, and states
// what its methods promise.
type Dist struct {
	law     family.Law
	mu, phi float64
	theta   []float64
}

// New returns the member of a family with mean mu and dispersion phi.
func New(name string, mu, phi float64, theta ...float64) (Dist, error) {
	f, err := family.LookupMixture(name)
	if err != nil {
		return Dist{}, err
	}
	if !(0 < mu && mu < 1) {
		return Dist{}, fmt.Errorf("mu is %v; the mean must be strictly between 0 and 1", mu)
	}
	if !(0 < phi && phi <= math.MaxFloat64) {
		return Dist{}, fmt.Errorf("phi is %v; the dispersion (1/precision) must be finite and above 0", phi)
	}
	if err := latent.Check(f.Law, theta...); err != nil {
		return Dist{}, err
	}
	return Dist{law: f.Law, mu: mu, phi: phi, theta: slices.Clone(theta)}, nil
}

// LogProb returns the log density at y, which is −Inf unless 0 < y < 1.
func (d Dist) LogProb(y float64) float64 {
	switch {
	case d.law == nil || math.IsNaN(y):
		return math.NaN()
	case y <= 0 || y >= 1:
		return math.Inf(-1)
	}
	logProb, _ := logDensity(d.law, y, d.mu, 1-d.mu, special.Log(d.phi), d.theta)
	return logProb
}

// Prob returns the density at y.
func (d Dist) Prob(y float64) float64 { return math.Exp(d.LogProb(y)) }

// Rand returns a draw, strictly inside (0,1).
func (d Dist) Rand(src rand.Source) float64 {
	if d.law == nil {
		return math.NaN()
	}
	if src == nil {
		src = sharedSource{}
	}
	a, b := d.shapes(d.law.Rand(src, d.theta...) / d.phi)
	return special.DrawBeta(rand.New(src), a, b)
}

type sharedSource struct{}

func (sharedSource) Uint64() uint64 { return rand.Uint64() }

// shapes returns the shapes of the beta law with precision s, positive and
// finite. Beyond these bounds on s, a float64 cannot tell the law's draws and
// tails from those of its limit.
func (d Dist) shapes(s float64) (a, b float64) {
	s = min(max(s, 1e-30), 1e300)
	return max(d.mu*s, math.SmallestNonzeroFloat64), (1 - d.mu) * s
}
