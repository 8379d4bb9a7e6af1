package latent

import (
	"math"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// inverseGaussian is the law of igb: W ~ IG(mean m = √(3θ + 1), shape m²/θ).
// Its anchor is log m, κ = m/θ, and G(v) = 1 − cosh v.
type inverseGaussian struct{ smooth }

func (inverseGaussian) Name() string                { return "igb" }
func (inverseGaussian) Title() string               { return "inverse Gaussian beta mixture" }
func (inverseGaussian) Tilt() float64               { return -0.5 }
func (inverseGaussian) Penalty(g, v []float64)      { vec.CoshPenalty(g, v) }
func (inverseGaussian) PenaltyAt(v float64) float64 { return vec.CoshPenaltyAt(v) }

func (inverseGaussian) Carry(v, logSlope, e, a, b, kappa []float64) {
	vec.CoshCarry(v, logSlope, e, a, b, kappa)
}

func (inverseGaussian) Place(c, sigma, skew, a, b, kappa []float64) {
	vec.CoshPlace(c, sigma, skew, a, b, kappa)
}

func (inverseGaussian) PlaceWide(c, sigma, skew, a, b, kappa []float64) {
	vec.CoshPlaceWide(c, sigma, skew, a, b, kappa)
}

func (inverseGaussian) Shape(logTheta float64) engine.Shape {
	theta, slope := thetaAt(logTheta)
	square := 1 + 3*theta
	kappa, dAnchor := math.Sqrt(square)/theta, 1.5*slope/square
	dLogKappa := dAnchor - slope/theta
	return engine.Shape{
		Anchor: 0.5 * math.Log1p(3*theta), DAnchor: dAnchor,
		Norm: 0.5 * math.Log(kappa/(2*math.Pi)), DNorm: 0.5 * dLogKappa,
		Kappa: kappa, DKappa: kappa * dLogKappa,
	}
}

// Centre is the mode of log W, which is the log of 2m²/(θ + √(θ² + 4m²)).
func (inverseGaussian) Centre(free [2]float64) (float64, [2]float64) {
	theta, slope := thetaAt(free[0])
	square := 1 + 3*theta
	root := math.Sqrt(theta*theta + 4*square)
	return math.Log(2 * square / (theta + root)), [2]float64{slope * (3/square - (1+(theta+6)/root)/(theta+root))}
}

func (l inverseGaussian) LogProb(w float64, theta ...float64) float64 {
	return smoothLogProb(l, w, theta)
}

// Rand follows Michael, Schucany and Haas (1976). It finds the larger root of
// their quadratic, which does not cancel; the smaller is its reciprocal.
func (l inverseGaussian) Rand(src rand.Source, theta ...float64) float64 {
	if Check(l, theta...) != nil {
		return math.NaN()
	}
	rng := rand.New(src)
	shape := l.Shape(math.Log(theta[0]))
	z := rng.NormFloat64()
	half := z * z / (2 * shape.Kappa)
	ratio := 1 + half + math.Sqrt(half*(2+half))
	if rng.Float64()*(1+ratio) < ratio {
		ratio = 1 / ratio
	}
	return math.Exp(shape.Anchor) * ratio
}
