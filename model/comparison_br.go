package model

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

func newRectangularCore(l link.Link) core {
	c := &rectangularCore{betaCore: newBetaCore(l)}
	allocate(&c.zeros, &c.logTotal, &c.theta, &c.share, &c.rest)
	return c
}

// evaluate uses the odds o = θ/(1 − θ), with which the density is (Beta + o)/(1 + o).
func (c *rectangularCore) evaluate(value []float64, scores [][]float64, r response, predictors []column) {
	n, logOdds := len(value), predictors[2].values
	c.betaCore.evaluate(value, scores, r, predictors)
	vec.LogSum(c.logTotal[:n], c.theta, c.rest, logOdds, c.zeros)
	vec.LogSum(value, c.share, c.rest, value, logOdds)
	vec.Sub(value, value, c.logTotal)
	if scores != nil {
		vec.Mul(scores[0][:n], scores[0], c.share)
		vec.Mul(scores[1][:n], scores[1], c.share)
		vec.Sub(scores[2][:n], c.rest, c.theta)
	}
}

func (c *rectangularCore) weigh(value, meanW []float64, r response, predictors []column) {
	c.evaluate(value, nil, r, predictors)
	copy(meanW[:len(value)], c.share)
}

func (c *rectangularCore) shares() []float64 { return c.share }
