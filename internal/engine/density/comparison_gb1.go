package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// gb1Core is gb1, under which x is beta with mean m and precision 1/σ² − 1, where
//
//	logit x = τ log y − log(1 − yᵗ) − log ν,  with exponent t = τ.
//
// Its predictors are that of m, logit σ, log ν and log τ. Without the last two,
// ν = τ = 1.
type gb1Core struct {
	beta  *betaCore
	y     *logLogs
	power *complement
	x     Response
	// hidden is what the floor of x or of 1 − x hides of its log.
	logitX, hidden []float64
}

// NewGB1Core returns the core of gb1.
func NewGB1Core(l link.Link) Core {
	c := &gb1Core{beta: newBetaCore(l), y: newLogLogs(), power: newComplement()}
	Allocate(&c.x.Y, &c.x.YBar, &c.x.Constant, &c.logitX, &c.hidden)
	return c
}

func (c *gb1Core) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n, beta, x, power := len(value), c.beta, c.x, c.power
	if tooExtreme(value, 2*predictors[1].Values[0]) {
		return
	}
	var logNu, logTau float64
	if len(predictors) == 4 {
		logNu, logTau = predictors[2].Values[0], predictors[3].Values[0]
	}
	c.y.set(r.Y[:n])
	power.set(n, c.y.t, logTau)
	for i := range n {
		c.logitX[i] = -power.x[i] - power.logQ[i] - logNu
	}
	vec.Logistic(x.Y[:n], x.YBar, c.hidden, c.logitX)
	// This constant, unlike a response's own, makes the density that of logit x.
	for i := range n {
		x.Constant[i] = 0.5 * math.Log(x.Y[i]*x.YBar[i]/(2*math.Pi))
	}

	sigma, rest := special.Logistic(predictors[1].Values[0])
	vec.Fill(beta.logS[:n], math.Log(rest*(1+sigma)/(sigma*sigma)))
	beta.locate(n, x, predictors[0].Values, scores != nil)
	if scores == nil {
		beta.density(value, nil, nil, Column{beta.logS, true})
	} else {
		beta.density(value, scores[0], scores[1], Column{beta.logS, true})
	}
	for i := range value {
		s, mu, nu := beta.s[i], beta.mu[i], beta.nu[i]
		// The density falls as x to the power sμ on the left, and 1 − x to the sν on the right.
		beyond, dBeyond := s*mu*c.hidden[i], nu
		if c.logitX[i] > 0 {
			beyond, dBeyond = s*nu*c.hidden[i], -mu
		}
		value[i] += beyond + c.y.logSlope[i] - power.under[i]
		if scores == nil {
			continue
		}
		scores[0][i] = (scores[0][i] + beyond*dBeyond) * beta.slope[i]
		scores[1][i] = (scores[1][i] + beyond) * -2 / (1 + sigma)
		if len(scores) == 4 {
			byLogit := s * (mu*x.YBar[i] - nu*x.Y[i])
			scores[2][i], scores[3][i] = -byLogit, 1-power.dLogQ[i]-byLogit*(power.x[i]+power.dLogQ[i])
		}
	}
}
