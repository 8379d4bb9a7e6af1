package density

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// twoPointCore sums the beta density over the two values of W.
type twoPointCore struct {
	*betaCore
	law    engine.TwoPoint
	splits memo[engine.Split]

	// The fields of engine.Split, as columns.
	one, logOne, logOther, w, logW, dLogW []float64
	// narrow and wide are the log joint densities of y with W = 1 and with the
	// other value; share and rest are the chances of these given y.
	narrow, wide, share, rest []float64
	wideByMean, wideByLogS    []float64
}

func newTwoPointCore(law engine.TwoPoint, l link.Link) *twoPointCore {
	c := &twoPointCore{betaCore: newBetaCore(l), law: law}
	Allocate(&c.one, &c.logOne, &c.logOther, &c.w, &c.logW, &c.dLogW,
		&c.narrow, &c.wide, &c.share, &c.rest, &c.wideByMean, &c.wideByLogS)
	return c
}

func (c *twoPointCore) splitAt(free [2]float64) *engine.Split {
	split, known := c.splits.find(free)
	if !known {
		*split = c.law.Split(free)
	}
	return split
}

func (c *twoPointCore) setLaw(n int, first, second Column) (constant bool) {
	if first.Constant && second.Constant {
		s := c.splitAt([2]float64{first.Values[0], second.Values[0]})
		vec.Fill(c.one[:n], s.One)
		vec.Fill(c.logOne[:n], s.LogOne)
		vec.Fill(c.logOther[:n], s.LogOther)
		vec.Fill(c.w[:n], s.W)
		vec.Fill(c.logW[:n], s.LogW)
		vec.Fill(c.dLogW[:n], s.DLogW)
		return true
	}
	for i := range n {
		s := c.splitAt([2]float64{first.Values[i], second.Values[i]})
		c.one[i], c.logOne[i], c.logOther[i], c.w[i], c.logW[i], c.dLogW[i] = s.One, s.LogOne, s.LogOther, s.W, s.LogW, s.DLogW
	}
	return false
}

// components sets narrow and wide. With scores, it leaves those of the narrow
// component in the first two.
func (c *twoPointCore) components(n int, scores [][]float64, r Response, predictors []Column) {
	c.locate(n, r, predictors[0].Values, scores != nil)
	constant := c.setLaw(n, predictors[2], predictors[3])
	var byMean, byLogS, wideByMean, wideByLogS []float64
	if scores != nil {
		byMean, byLogS, wideByMean, wideByLogS = scores[0], scores[1], c.wideByMean, c.wideByLogS
	}
	logS := c.logPrecision(n, predictors[1])
	c.density(c.narrow[:n], byMean, byLogS, logS)
	vec.Add(c.narrow[:n], c.narrow, c.logOne)
	vec.Add(logS.Values[:n], logS.Values, c.logW)
	logS.Constant = logS.Constant && constant
	c.density(c.wide[:n], wideByMean, wideByLogS, logS)
	vec.Add(c.wide[:n], c.wide, c.logOther)
}

func (c *twoPointCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n := len(value)
	c.components(n, scores, r, predictors)
	vec.LogSum(value, c.share, c.rest, c.narrow, c.wide)
	if scores != nil {
		c.average(n, scores, c.share, c.rest)
	}
}

// average sets the scores to those of the joint density of y and W, averaged
// over W with the chances share and rest. It follows components.
func (c *twoPointCore) average(n int, scores [][]float64, share, rest []float64) {
	vec.Mul(scores[0][:n], scores[0], share)
	vec.Accumulate(scores[0][:n], c.wideByMean, rest)
	vec.Mul(scores[3][:n], c.wideByLogS, rest)
	vec.Mul(scores[1][:n], scores[1], share)
	vec.Add(scores[1][:n], scores[1], scores[3])
	c.chain(n, scores)
	vec.Sub(scores[2][:n], share, c.one)
	vec.Mul(scores[3][:n], scores[3], c.dLogW)
}

func (c *twoPointCore) Weigh(value, meanW []float64, r Response, predictors []Column) {
	c.Evaluate(value, nil, r, predictors)
	copy(meanW[:len(value)], c.share)
	vec.Accumulate(meanW[:len(value)], c.rest, c.w)
}

func (c *twoPointCore) Shares() []float64 { return c.share }
