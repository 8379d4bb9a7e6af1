package latent

import (
	"math"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// logNormal is the law of lnb: log W ~ Normal(mean θ, variance θ). Its anchor
// is θ, κ = 1/θ, and G(v) = −v²/2.
type logNormal struct{ smooth }

// maxLogVariance stops θ at 1000, where a typical W is already past the largest
// float64. It bounds the number of quadrature nodes.
const maxLogVariance = 3 * math.Ln10

func (logNormal) Name() string                { return "lnb" }
func (logNormal) Title() string               { return "log-normal beta mixture" }
func (logNormal) Tilt() float64               { return 0 }
func (logNormal) Penalty(g, v []float64)      { vec.NormalPenalty(g, v) }
func (logNormal) PenaltyAt(v float64) float64 { return vec.NormalPenaltyAt(v) }

func (logNormal) Carry(v, logSlope, e, a, b, kappa []float64) {
	vec.NormalCarry(v, logSlope, e, a, b, kappa)
}

func (logNormal) Place(c, sigma, skew, a, b, kappa []float64) {
	vec.NormalPlace(c, sigma, skew, a, b, kappa)
}

func varianceAt(logTheta float64) (theta, slope float64) {
	if logTheta > maxLogVariance {
		return math.Exp(maxLogVariance), 0
	}
	return thetaAt(logTheta)
}

func (logNormal) Shape(logTheta float64) engine.Shape {
	theta, slope := varianceAt(logTheta)
	return engine.Shape{
		Anchor: theta, DAnchor: slope,
		Norm: -0.5 * math.Log(2*math.Pi*theta), DNorm: -0.5 * slope / theta,
		Kappa: 1 / theta, DKappa: -slope / (theta * theta),
	}
}

// Centre is the mean of log W.
func (logNormal) Centre(free [2]float64) (float64, [2]float64) {
	theta, slope := varianceAt(free[0])
	return theta, [2]float64{slope}
}

func (l logNormal) LogProb(w float64, theta ...float64) float64 { return smoothLogProb(l, w, theta) }

func (l logNormal) Rand(src rand.Source, theta ...float64) float64 {
	if Check(l, theta...) != nil {
		return math.NaN()
	}
	return math.Exp(theta[0] + math.Sqrt(theta[0])*rand.New(src).NormFloat64())
}
