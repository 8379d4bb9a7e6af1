package model

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// logitNormalCore is logitn, logit y ~ Normal(η, σ). Its predictors are η and log σ.
type logitNormalCore struct{}

func newLogitNormalCore(link.Link) core { return logitNormalCore{} }

func logit(y float64) float64 { return special.Log(y / (1 - y)) }

func (logitNormalCore) evaluate(value []float64, scores [][]float64, r response, predictors []column) {
	logSigma := predictors[1].values[0]
	inverse := math.Exp(-logSigma)
	// Twice a response's constant is −log(y(1 − y)) − log 2π.
	lead := 0.5*math.Log(2*math.Pi) - logSigma
	for i := range value {
		e := (logit(r.y[i]) - predictors[0].values[i]) * inverse
		value[i] = lead + 2*r.constant[i] - e*e/2
		if scores != nil {
			scores[0][i], scores[1][i] = e*inverse, e*e-1
		}
	}
}

// guessLogitNormal returns the maximum itself: least squares on logit y.
func guessLogitNormal(m *regression) [][]float64 {
	u, spread := m.regress(logit)
	u[m.parts[0].predictors[1].from] = math.Log(spread)
	return [][]float64{u}
}
