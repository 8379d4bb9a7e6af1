package density

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Mixture is the core of a beta scale mixture. Its predictors are those of the
// mean, of log φ and of the law's parameters.
type Mixture interface {
	Core
	// Weigh is Evaluate with E[W | y] in place of the scores.
	Weigh(value, meanW []float64, r Response, predictors []Column)
}

// NewMixture returns the core of the beta scale mixture that has a law of W.
func NewMixture(law engine.Law, l link.Link) Mixture {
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
	// intervals is made once a response has ends.
	intervals *intervals
}

// NewBetaCore returns the core of plain beta regression.
func NewBetaCore(l link.Link) Core { return newBetaCore(l) }

func newBetaCore(l link.Link) *betaCore {
	c := &betaCore{link: l}
	Allocate(&c.mu, &c.nu, &c.deficit, &c.slope, &c.d, &c.base, &c.gap, &c.s, &c.lead, &c.leadScore, &c.logS)
	return c
}

// locate prepares all that depends on the mean and not on the precision.
func (c *betaCore) locate(n int, r Response, eta []float64, scores bool) {
	var slope []float64
	if scores {
		slope = c.slope[:n]
	}
	c.link.Columns(c.mu[:n], c.nu[:n], c.deficit[:n], slope, eta[:n])
	if r.Lower != nil {
		if c.intervals == nil {
			c.intervals = newIntervals()
		}
		r = c.intervals.locate(n, r, c.mu, c.nu)
	}
	vec.Divergence(c.d[:n], c.base, c.gap, c.mu, c.nu, r.Y, r.YBar, c.deficit, r.Constant)
}

// density sets the log density at the log precision logS and, unless they are
// nil, its derivatives by logit μ and by log s.
func (c *betaCore) density(value, byMean, byLogS []float64, logS Column) {
	n := len(value)
	switch {
	case logS.Constant && byMean == nil:
		s, lead := vec.PrecisionAt(logS.Values[0])
		vec.Fill(c.s[:n], s)
		vec.Fill(c.lead[:n], lead)
	case logS.Constant:
		s, lead, leadScore := vec.PrecisionScoreAt(logS.Values[0])
		vec.Fill(c.s[:n], s)
		vec.Fill(c.lead[:n], lead)
		vec.Fill(c.leadScore[:n], leadScore)
	case byMean == nil:
		vec.Precision(c.s[:n], c.lead, logS.Values)
	default:
		vec.PrecisionScore(c.s[:n], c.lead, c.leadScore, logS.Values)
	}
	if byMean == nil {
		vec.Beta(value, c.s, c.lead, c.mu, c.nu, c.d, c.base)
	} else {
		vec.BetaScore(value, byMean, byLogS, c.s, c.lead, c.mu, c.nu, c.d, c.base, c.leadScore, c.gap)
	}
	if c.intervals != nil {
		c.intervals.integrate(value, byMean, byLogS, c.s, c.mu, c.nu, logS.Values)
	}
}

// logPrecision returns −log φ, in the core's own column.
func (c *betaCore) logPrecision(n int, logPhi Column) Column {
	vec.Scale(c.logS[:n], logPhi.Values, -1)
	return Column{c.logS, logPhi.Constant}
}

// chain turns the scores by logit μ and log s into those by the predictors.
func (c *betaCore) chain(n int, scores [][]float64) {
	vec.Mul(scores[0][:n], scores[0], c.slope)
	vec.Scale(scores[1][:n], scores[1], -1)
}

func (c *betaCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n := len(value)
	c.locate(n, r, predictors[0].Values, scores != nil)
	logS := c.logPrecision(n, predictors[1])
	if scores == nil {
		c.density(value, nil, nil, logS)
		return
	}
	c.density(value, scores[0], scores[1], logS)
	c.chain(n, scores)
}

func (c *betaCore) Weigh(value, meanW []float64, r Response, predictors []Column) {
	c.Evaluate(value, nil, r, predictors)
	vec.Fill(meanW[:len(value)], 1)
}

// TwoComponents is a core whose rows each come from a narrow or a wide component.
type TwoComponents interface {
	// Shares follows evaluate, and returns each row's chance of the narrow one.
	Shares() []float64
}
