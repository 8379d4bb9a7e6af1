package model

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// mixture is the core of a beta scale mixture. Its predictors are those of the
// mean, of log φ and of the law's parameters.
type mixture interface {
	core
	// weigh is evaluate with E[W | y] in place of the scores.
	weigh(value, meanW []float64, r response, predictors []column)
}

func newMixture(law latent.Law, l link.Link) mixture {
	switch law := law.(type) {
	case engine.Smooth:
		return newSmoothCore(law, l)
	case engine.TwoPoint:
		return newTwoPointCore(law, l)
	}
	return newBetaCore(l)
}

// betaCore is the beta density, given W. Every family is built on it.
type betaCore struct {
	link link.Link
	// What locate sets; vec.Divergence defines d, base and gap.
	mu, nu, deficit, slope, d, base, gap []float64
	// What density sets.
	s, lead, leadScore []float64
	logS               []float64
}

func newBetaCore(l link.Link) *betaCore {
	c := &betaCore{link: l}
	allocate(&c.mu, &c.nu, &c.deficit, &c.slope, &c.d, &c.base, &c.gap, &c.s, &c.lead, &c.leadScore, &c.logS)
	return c
}

// locate prepares all that depends on the mean and not on the precision.
func (c *betaCore) locate(n int, r response, eta []float64, scores bool) {
	var slope []float64
	if scores {
		slope = c.slope[:n]
	}
	c.link.Columns(c.mu[:n], c.nu[:n], c.deficit[:n], slope, eta[:n])
	vec.Divergence(c.d[:n], c.base, c.gap, c.mu, c.nu, r.y, r.yBar, c.deficit, r.constant)
}

// density sets the log density at the log precision logS and, unless they are
// nil, its derivatives by logit μ and by log s.
func (c *betaCore) density(value, byMean, byLogS []float64, logS column) {
	n := len(value)
	switch {
	case logS.constant && byMean == nil:
		s, lead := vec.PrecisionAt(logS.values[0])
		vec.Fill(c.s[:n], s)
		vec.Fill(c.lead[:n], lead)
	case logS.constant:
		s, lead, leadScore := vec.PrecisionScoreAt(logS.values[0])
		vec.Fill(c.s[:n], s)
		vec.Fill(c.lead[:n], lead)
		vec.Fill(c.leadScore[:n], leadScore)
	case byMean == nil:
		vec.Precision(c.s[:n], c.lead, logS.values)
	default:
		vec.PrecisionScore(c.s[:n], c.lead, c.leadScore, logS.values)
	}
	if byMean == nil {
		vec.Beta(value, c.s, c.lead, c.mu, c.nu, c.d, c.base)
	} else {
		vec.BetaScore(value, byMean, byLogS, c.s, c.lead, c.mu, c.nu, c.d, c.base, c.leadScore, c.gap)
	}
}

// logPrecision returns −log φ, in the core's own column.
func (c *betaCore) logPrecision(n int, logPhi column) column {
	vec.Scale(c.logS[:n], logPhi.values, -1)
	return column{c.logS, logPhi.constant}
}

// chain turns the scores by logit μ and log s into those by the predictors.
func (c *betaCore) chain(n int, scores [][]float64) {
	vec.Mul(scores[0][:n], scores[0], c.slope)
	vec.Scale(scores[1][:n], scores[1], -1)
}

func (c *betaCore) evaluate(value []float64, scores [][]float64, r response, predictors []column) {
	n := len(value)
	c.locate(n, r, predictors[0].values, scores != nil)
	logS := c.logPrecision(n, predictors[1])
	if scores == nil {
		c.density(value, nil, nil, logS)
		return
	}
	c.density(value, scores[0], scores[1], logS)
	c.chain(n, scores)
}

func (c *betaCore) weigh(value, meanW []float64, r response, predictors []column) {
	c.evaluate(value, nil, r, predictors)
	vec.Fill(meanW[:len(value)], 1)
}
