package density

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// smoothCore joins the beta density to a law with a density, in v = log W − anchor.
type smoothCore struct {
	*betaCore
	law    engine.Smooth
	shapes memo[engine.Shape]
	// wide is the law again if it places intervals in its own way, and otherwise nil.
	wide engine.Shouldered

	// The fields of engine.Shape, as columns.
	anchor, norm, kappa, dAnchor, dNorm, dKappa []float64
	// logS0 is the log precision at v = 0.
	logS0 []float64
	// centre, sigma and skew approximate the law of v given y.
	centre, sigma, skew []float64
	v, penalty          []float64

	// The quadrature's.
	step, top, node, term, sum, sumW, byMean, byLogS []float64
}

func newSmoothCore(law engine.Smooth, l link.Link) *smoothCore {
	c := &smoothCore{betaCore: newBetaCore(l), law: law}
	c.wide, _ = law.(engine.Shouldered)
	Allocate(&c.anchor, &c.norm, &c.kappa, &c.logS0, &c.centre, &c.sigma, &c.skew, &c.v, &c.penalty, &c.node,
		&c.dAnchor, &c.dNorm, &c.dKappa, &c.step, &c.top, &c.term, &c.sum, &c.sumW, &c.byMean, &c.byLogS)
	return c
}

func (c *smoothCore) shapeAt(logTheta float64) *engine.Shape {
	shape, known := c.shapes.find([2]float64{logTheta})
	if !known {
		*shape = c.law.Shape(logTheta)
	}
	return shape
}

// prepare sets all that joint needs.
func (c *smoothCore) prepare(n int, r Response, predictors []Column, scores bool) {
	c.locate(n, r, predictors[0].Values, scores)
	if logTheta := predictors[2]; logTheta.Constant {
		s := c.shapeAt(logTheta.Values[0])
		vec.Fill(c.anchor[:n], s.Anchor)
		vec.Fill(c.norm[:n], s.Norm)
		vec.Fill(c.kappa[:n], s.Kappa)
		if scores {
			vec.Fill(c.dAnchor[:n], s.DAnchor)
			vec.Fill(c.dNorm[:n], s.DNorm)
			vec.Fill(c.dKappa[:n], s.DKappa)
		}
	} else {
		for i, value := range logTheta.Values[:n] {
			s := c.shapeAt(value)
			c.anchor[i], c.norm[i], c.kappa[i], c.dAnchor[i], c.dNorm[i], c.dKappa[i] = s.Anchor, s.Norm, s.Kappa, s.DAnchor, s.DNorm, s.DKappa
		}
	}
	vec.Sub(c.logS0[:n], c.anchor, predictors[1].Values)
}

// tilt follows prepare. It returns the shape a and the rate b of each row's likelihood in W.
func (c *smoothCore) tilt(n int, predictors []Column) (a, b []float64) {
	if predictors[1].Constant && predictors[2].Constant {
		vec.Fill(c.s[:n], math.Exp(min(max(c.logS0[0], -200), 300)))
	} else {
		vec.Precision(c.s[:n], c.lead, c.logS0)
	}
	a, b = c.v[:n], c.penalty
	in := c.intervals
	if in == nil {
		vec.Tilt(a, b, c.s, c.mu, c.nu, c.d, c.kappa)
		return a, b
	}
	// A first placing takes each interval for a point, and says where to fit its real shape.
	in.divergences(n, c.mu, c.nu)
	tilt := in.size[:n]
	vec.Tilt(tilt, b, c.s, c.mu, c.nu, in.near, c.kappa)
	c.law.Place(c.centre[:n], c.sigma, c.skew, tilt, b, c.kappa)
	vec.Widen(a, b, tilt, c.s, in.near, in.far, c.centre)
	return a, b
}

// place follows prepare, and approximates the law of v given y.
func (c *smoothCore) place(n int, predictors []Column) {
	a, b := c.tilt(n, predictors)
	if c.wide != nil && c.intervals != nil {
		c.wide.PlaceWide(c.centre[:n], c.sigma, c.skew, a, b, c.kappa)
	} else {
		c.law.Place(c.centre[:n], c.sigma, c.skew, a, b, c.kappa)
	}
}

// joint sets the log joint density of y and v, with the scores of the beta
// density unless they are nil.
func (c *smoothCore) joint(value, byMean, byLogS, v []float64) {
	n := len(value)
	vec.Add(c.logS[:n], c.logS0, v)
	c.density(value, byMean, byLogS, Column{Values: c.logS})
	c.law.Penalty(c.penalty[:n], v)
	vec.Joint(value, c.norm, c.law.Tilt(), v, c.kappa, c.penalty)
}

// Carry is a variable so that a test can show that calibration fails without its Jacobian.
var Carry = engine.Smooth.Carry

// carried sets the log joint density of y and the standardised e, and the matching log W.
func (c *smoothCore) carried(value, logW, e []float64, r Response, predictors []Column) {
	n := len(value)
	c.prepare(n, r, predictors, false)
	a, b := c.tilt(n, predictors)
	v := c.sumW[:n] // the quadrature's columns are idle
	Carry(c.law, v, c.node, e, a, b, c.kappa)
	if c.wide != nil && c.intervals != nil && floats.Min(a) < 0.5 { // some interval is wide against the spread
		c.wide.PlaceWide(c.centre[:n], c.sigma, c.skew, a, b, c.kappa)
		vec.Transport(c.byMean[:n], c.byLogS, e, c.centre, c.sigma, c.skew)
		vec.Blend(v, c.node, c.byMean, c.byLogS, a)
	}
	vec.Add(logW, v, c.anchor)
	c.joint(value, nil, nil, v)
	vec.Add(value, value, c.node)
}

func (c *smoothCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	c.integrate(value, nil, scores, r, predictors)
}

func (c *smoothCore) Weigh(value, meanW []float64, r Response, predictors []Column) {
	c.integrate(value, meanW, nil, r, predictors)
}

// maxNodes bounds a walk. The widest integrand that a law allows needs fewer.
const maxNodes = 4000

// integrate applies the trapezoid rule in v, which converges geometrically. The
// nodes start at each row's own mode, with its own step, and go outward until
// no row's terms matter; the integrand is log-concave, so none would later. A
// score is the mean, given y, of the score of the joint density.
func (c *smoothCore) integrate(value, meanW []float64, scores [][]float64, r Response, predictors []Column) {
	n := len(value)
	c.prepare(n, r, predictors, scores != nil)
	c.place(n, predictors)
	vec.Spacing(c.step[:n], c.sigma)
	clear(c.sum[:n])
	clear(c.sumW[:n])
	for _, score := range scores {
		clear(score[:n])
	}
	c.addNode(n, 0, meanW != nil, scores)
	for _, side := range [2]float64{1, -1} {
		for k, live := 1.0, true; live && k < maxNodes; k++ {
			live = c.addNode(n, side*k, meanW != nil, scores)
		}
	}

	inverse := c.term
	vec.Integral(value, inverse, c.top, c.step, c.sum)
	if meanW != nil {
		vec.Add(c.v[:n], c.centre, c.anchor)
		vec.Exp(meanW[:n], c.v)
		vec.Mul(c.sumW[:n], c.sumW, inverse)
		vec.Mul(meanW[:n], meanW, c.sumW)
	}
	if scores != nil {
		for _, score := range scores {
			vec.Mul(score[:n], score, inverse)
		}
		vec.Mul(scores[2][:n], scores[2], c.dKappa)
		vec.Add(scores[2][:n], scores[2], c.dNorm)
		vec.Accumulate(scores[2][:n], scores[1], c.dAnchor)
		c.chain(n, scores)
	}
}

// addNode adds the node k steps from the mode, and reports whether it mattered.
func (c *smoothCore) addNode(n int, k float64, meanW bool, scores [][]float64) bool {
	copy(c.v[:n], c.centre)
	vec.AddScaled(c.v[:n], k, c.step)
	if scores == nil {
		c.joint(c.node[:n], nil, nil, c.v)
	} else {
		c.joint(c.node[:n], c.byMean, c.byLogS, c.v)
	}
	if k == 0 {
		copy(c.top[:n], c.node)
	}
	live := vec.Gather(c.term[:n], c.sum, c.node, c.top)
	if scores != nil {
		vec.Accumulate(scores[0][:n], c.term, c.byMean)
		vec.Accumulate(scores[1][:n], c.term, c.byLogS)
		vec.Accumulate(scores[2][:n], c.term, c.penalty)
	}
	if meanW {
		vec.AddScaled(c.node[:n], k, c.step)
		live += vec.Gather(c.term[:n], c.sumW, c.node, c.top)
	}
	return live > 0
}
