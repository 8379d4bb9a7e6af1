package latent

import (
	"math"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// twoPoint is the law of tpb: W = 1 with probability θ₁, else 1/θ₂. Its free
// parameters are logit θ₁ and log(θ₂ − 1).
type twoPoint struct{}

var twoPointTails = []engine.Tail{
	{
		Name: "theta1", Scale: prior.Logistic, Prior: "beta(4, 1)", Starts: []float64{1.5, 3, 0}, Typical: 0.9,
		Meaning: "Share of rows in the reference component", FreeMeaning: "Logit of the share of rows in the reference component",
	},
	{
		Name: "theta2", Scale: prior.OnePlusExp, Prior: "log(theta2-1) = normal(1.5, 1)", Starts: []float64{1, 2.5, 1.5}, Typical: 10,
		Meaning:     "Dispersion of the other rows, as a multiple of phi",
		FreeMeaning: "log(theta2 − 1); the other rows have theta2 times the dispersion",
	},
}

func (twoPoint) Name() string         { return "tpb" }
func (twoPoint) Title() string        { return "two-point beta mixture" }
func (twoPoint) Tails() []engine.Tail { return twoPointTails }
func (twoPoint) tails() []engine.Tail { return twoPointTails }

// logistic returns 1/(1 + e⁻ˣ), its complement, and their logs.
func logistic(x float64) (p, q, logP, logQ float64) {
	small := math.Exp(-math.Abs(x))
	p, logP = 1/(1+small), -math.Log1p(small)
	q, logQ = small*p, logP-math.Abs(x)
	if x < 0 {
		return q, p, logQ, logP
	}
	return p, q, logP, logQ
}

func (twoPoint) Split(free [2]float64) engine.Split {
	var s engine.Split
	s.One, s.Other, s.LogOne, s.LogOther = logistic(free[0])
	rest, w, _, logW := logistic(free[1])
	s.W, s.LogW, s.DLogW = w, logW, -rest
	return s
}

// Centre is the log of the W that would give a row its mean standard deviation.
func (l twoPoint) Centre(free [2]float64) (float64, [2]float64) {
	s := l.Split(free)
	wide := math.Exp(min(-s.LogW/2, 300))
	mean := s.One + s.Other*wide
	return -2 * math.Log(mean), [2]float64{2 * s.One * s.Other * (wide - 1) / mean, s.Other * wide * s.DLogW / mean}
}

func (l twoPoint) LogProb(w float64, theta ...float64) float64 {
	switch {
	case Check(l, theta...) != nil:
		return math.NaN()
	case w == 1:
		return math.Log(theta[0])
	case w == 1/theta[1]:
		return math.Log1p(-theta[0])
	}
	return math.Inf(-1)
}

func (l twoPoint) Rand(src rand.Source, theta ...float64) float64 {
	switch {
	case Check(l, theta...) != nil:
		return math.NaN()
	case rand.New(src).Float64() < theta[0]:
		return 1
	}
	return 1 / theta[1]
}
