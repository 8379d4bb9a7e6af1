package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// logitNormalCore is logitn, logit y ~ Normal(η, σ). Its predictors are η and log σ.
type logitNormalCore struct{}

// NewLogitNormalCore returns the core of logitn.
func NewLogitNormalCore(link.Link) Core { return logitNormalCore{} }

// Logit returns log(y/(1 − y)).
func Logit(y float64) float64 { return special.Log(y / (1 - y)) }

func (logitNormalCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	logSigma := predictors[1].Values[0]
	inverse := math.Exp(-logSigma)
	// Twice a response's constant is −log(y(1 − y)) − log 2π.
	lead := 0.5*math.Log(2*math.Pi) - logSigma
	for i := range value {
		e := (Logit(r.Y[i]) - predictors[0].Values[i]) * inverse
		value[i] = lead + 2*r.Constant[i] - e*e/2
		if scores != nil {
			scores[0][i], scores[1][i] = e*inverse, e*e-1
		}
	}
}
