package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// kumaraswamyCore is gkw, whose CDF is I(vˡ; γ, δ + 1) with v = 1 − (1 − yᵅ)ᵝ
// and l = λ. Its predictors are log α, log β, log γ, logit(δ/10) and log λ.
// Without the last it is bkw, and with only two it is kw.
type kumaraswamyCore struct {
	y *logLogs
	// The complements of yᵅ, of (1 − yᵅ)ᵝ and of vˡ.
	first, second, third *complement
}

// NewKumaraswamyCore returns the core of kw, bkw and gkw.
func NewKumaraswamyCore(link.Link) Core {
	return &kumaraswamyCore{newLogLogs(), newComplement(), newComplement(), newComplement()}
}

// DigammaGap returns ψ(a + b) − ψ(a), without cancelling for a large a.
func DigammaGap(a, b float64) float64 {
	_, rhoA := vec.StirlingAt(a)
	_, rhoSum := vec.StirlingAt(a + b)
	return math.Log1p(b/a) + (rhoSum-0.5)/(a+b) - (rhoA-0.5)/a
}

func (c *kumaraswamyCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n, one := len(value), c.first
	c.y.set(r.Y[:n])
	vec.Add(value, c.y.t, predictors[0].Values)
	one.set(n, value, 0)
	if len(predictors) == 2 {
		c.plain(value, scores, predictors[1].Values[0])
		return
	}

	gamma, freeDelta, logLambda := math.Exp(predictors[2].Values[0]), predictors[3].Values[0], 0.0
	if len(predictors) == 5 {
		logLambda = predictors[4].Values[0]
	}
	if tooExtreme(value, predictors[2].Values[0]) {
		return
	}
	delta, dDelta := prior.TenLogistic.Natural(freeDelta), prior.TenLogistic.Slope(freeDelta)
	two, three := c.second, c.third
	two.set(n, one.next, predictors[1].Values[0])
	three.set(n, two.next, logLambda)
	lead := logLambda - special.LogBeta(gamma, delta+1)
	for i := range value {
		value[i] = lead + c.y.logSlope[i] - one.under[i] - one.over[i] - two.under[i] - two.x[i] - gamma*three.x[i] + delta*three.logQ[i]
	}
	if scores == nil {
		return
	}
	byGamma, byDelta := DigammaGap(gamma, delta+1), DigammaGap(delta+1, gamma)
	for i := range value {
		byThree := delta*three.dLogQ[i] - gamma*three.x[i]
		byTwo := 1 - two.dLogQ[i] - two.x[i] + byThree*two.dNext[i]
		scores[0][i] = 1 - one.dLogQ[i] - (one.dNext[i] + one.x[i]) + byTwo*one.dNext[i]
		scores[1][i] = byTwo
		scores[2][i] = gamma * (byGamma - three.x[i])
		scores[3][i] = dDelta * (byDelta + three.logQ[i])
		if len(scores) == 5 {
			scores[4][i] = 1 + byThree
		}
	}
}

// plain is the case γ = λ = 1 and δ = 0, which needs only the first complement.
func (c *kumaraswamyCore) plain(value []float64, scores [][]float64, logBeta float64) {
	n, one, x := len(value), c.first, c.second.x
	vec.Shift(x[:n], one.next, logBeta)
	vec.Exp(x[:n], x)
	for i := range value {
		value[i] = c.y.logSlope[i] + logBeta - one.under[i] - one.x[i] - x[i]
		if scores != nil {
			scores[0][i], scores[1][i] = 1-one.dLogQ[i]-one.x[i]-x[i]*one.dNext[i], 1-x[i]
		}
	}
}
