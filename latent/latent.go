// Package latent holds the laws of the latent weight W of a beta scale mixture.
// A row with a small W has a low precision, and so counts for less.
//
//	beta   W = 1
//	tpb    W = 1 with probability θ₁, else 1/θ₂
//	gb     W ~ Gamma(shape 1 + 1/θ, scale θ)
//	lnb    log W ~ Normal(mean θ, variance θ)
//	igb    W ~ InverseGaussian(mean m = √(3θ + 1), shape m²/θ)
package latent

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// Law is a family of laws of W. Only this package implements it, so it may
// gain methods.
type Law interface {
	// Name returns the name of the family.
	Name() string
	// LogProb returns the log density of W at w, or the log probability under
	// beta and tpb. It is NaN for a theta that Check refuses.
	LogProb(w float64, theta ...float64) float64
	// Rand draws W. It is NaN for a theta that Check refuses.
	Rand(src rand.Source, theta ...float64) float64

	tails() []engine.Tail
}

// laws is the list of beta scale mixtures. Every other list is made from it.
var laws = []Law{unit{}, twoPoint{}, gamma{}, logNormal{}, inverseGaussian{}}

// Families returns the names that Lookup knows.
func Families() []string {
	names := make([]string, len(laws))
	for i, law := range laws {
		names[i] = law.Name()
	}
	return names
}

// Lookup returns the law of W in a family.
func Lookup(family string) (Law, error) {
	for _, law := range laws {
		if law.Name() == family {
			return law, nil
		}
	}
	return nil, fmt.Errorf("%q is not a beta scale mixture; choose one of %s", family, strings.Join(Families(), ", "))
}

// Check says why theta is not a parameter of the law, or returns nil.
func Check(law Law, theta ...float64) error {
	tails := law.tails()
	if len(theta) != len(tails) {
		return fmt.Errorf("family %s takes %d theta value(s), not %d", law.Name(), len(tails), len(theta))
	}
	for i, tail := range tails {
		lo, hi := tail.Scale.Range()
		switch {
		case theta[i] > lo && theta[i] < hi:
		case math.IsInf(hi, 1):
			return fmt.Errorf("%s is %v; family %s needs a finite value above %v", tail.Name, theta[i], law.Name(), lo)
		default:
			return fmt.Errorf("%s is %v; family %s needs a value between %v and %v", tail.Name, theta[i], law.Name(), lo, hi)
		}
	}
	return nil
}

// smooth holds what the laws with a density share.
type smooth struct{}

var smoothTails = []engine.Tail{
	{
		Name: "theta", Scale: prior.Exp, Prior: "lognormal(0, 1.5)", Starts: []float64{-1.5, 0, 1.5}, Typical: 1,
		Meaning: "Weight of the tails: near 0 is plain beta", FreeMeaning: "Log of theta, the weight of the tails",
	},
}

func (smooth) Tails() []engine.Tail { return smoothTails }
func (smooth) tails() []engine.Tail { return smoothTails }

// thetaAt returns θ and its derivative by log θ. Beyond these bounds no law
// differs from its limit in a float64, so θ stops there.
func thetaAt(logTheta float64) (theta, slope float64) {
	theta = math.Exp(min(max(logTheta, -55), 60))
	if logTheta < -55 || logTheta > 60 {
		return theta, 0
	}
	return theta, theta
}

func smoothLogProb[L interface {
	Law
	engine.Smooth
}](law L, w float64, theta []float64) float64 {
	if Check(law, theta...) != nil {
		return math.NaN()
	}
	if w <= 0 || math.IsInf(w, 1) {
		return math.Inf(-1)
	}
	shape := law.Shape(math.Log(theta[0]))
	v := math.Log(w) - shape.Anchor
	return shape.Norm + law.Tilt()*v + shape.Kappa*law.PenaltyAt(v) - math.Log(w)
}
