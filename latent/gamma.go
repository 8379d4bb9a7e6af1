package latent

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// gamma is the law of gb: W ~ Gamma(shape κ = 1 + 1/θ, scale θ). Its anchor is
// the log of its mean 1 + θ, and G(v) = v − (eᵛ − 1).
type gamma struct{ smooth }

func (gamma) Name() string                { return "gb" }
func (gamma) Title() string               { return "gamma beta mixture" }
func (gamma) Tilt() float64               { return 0 }
func (gamma) Penalty(g, v []float64)      { vec.GammaPenalty(g, v) }
func (gamma) PenaltyAt(v float64) float64 { return vec.GammaPenaltyAt(v) }

func (gamma) Carry(v, logSlope, e, a, b, kappa []float64) {
	vec.GammaCarry(v, logSlope, e, a, b, kappa)
}

func (gamma) Place(c, sigma, skew, a, b, kappa []float64) {
	vec.GammaPlace(c, sigma, skew, a, b, kappa)
}

func (gamma) Shape(logTheta float64) engine.Shape {
	theta, slope := thetaAt(logTheta)
	kappa, dKappa := 1+1/theta, -slope/(theta*theta)
	r, rho := vec.StirlingAt(kappa)
	return engine.Shape{
		Anchor: math.Log1p(theta), DAnchor: slope / (1 + theta),
		Norm: 0.5*math.Log(kappa/(2*math.Pi)) - r, DNorm: (0.5 - rho) * dKappa / kappa,
		Kappa: kappa, DKappa: dKappa,
	}
}

// Centre is the mode of log W.
func (gamma) Centre(free [2]float64) (float64, [2]float64) {
	theta, slope := thetaAt(free[0])
	return math.Log1p(theta), [2]float64{slope / (1 + theta)}
}

func (l gamma) LogProb(w float64, theta ...float64) float64 { return smoothLogProb(l, w, theta) }

func (l gamma) Rand(src rand.Source, theta ...float64) float64 {
	if Check(l, theta...) != nil {
		return math.NaN()
	}
	scale := max(theta[0], 1e-100)
	return scale * distuv.Gamma{Alpha: 1 + 1/scale, Beta: 1, Src: src}.Rand()
}
