package density

import (
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// rectangularCore is br, θ + (1 − θ)·Beta(y; m/φ, (1 − m)/φ). Its predictors
// are those of m, log φ and logit θ. As a mixture, it has W = 0 in a row from
// the uniform component.
type rectangularCore struct {
	*betaCore
	zeros, logTotal, theta, share, rest []float64
}

// NewRectangularCore returns the core of br.
func NewRectangularCore(l link.Link) Core {
	c := &rectangularCore{betaCore: newBetaCore(l)}
	Allocate(&c.zeros, &c.logTotal, &c.theta, &c.share, &c.rest)
	return c
}

// Evaluate uses the odds o = θ/(1 − θ), with which the density is (Beta + o)/(1 + o).
func (c *rectangularCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n, logOdds := len(value), predictors[2].Values
	c.betaCore.Evaluate(value, scores, r, predictors)
	vec.LogSum(c.logTotal[:n], c.theta, c.rest, logOdds, c.zeros)
	vec.LogSum(value, c.share, c.rest, value, logOdds)
	vec.Sub(value, value, c.logTotal)
	if scores != nil {
		vec.Mul(scores[0][:n], scores[0], c.share)
		vec.Mul(scores[1][:n], scores[1], c.share)
		vec.Sub(scores[2][:n], c.rest, c.theta)
	}
}

func (c *rectangularCore) Weigh(value, meanW []float64, r Response, predictors []Column) {
	c.Evaluate(value, nil, r, predictors)
	copy(meanW[:len(value)], c.share)
}

func (c *rectangularCore) Shares() []float64 { return c.share }
