package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// bound maps the whole line onto the support of a coefficient's prior.
type bound struct {
	scale        prior.Scale
	origin, step float64 // γ = origin + step·scale(z)
}

func newBound(lo, hi, typical float64) bound {
	switch {
	case math.IsInf(lo, 0) && math.IsInf(hi, 0):
		return bound{prior.Identity, 0, typical}
	case math.IsInf(hi, 0):
		return bound{prior.Exp, lo, typical}
	case math.IsInf(lo, 0):
		return bound{prior.Exp, hi, -typical}
	}
	return bound{prior.Logistic, lo, hi - lo}
}

// free returns the z of γ, or a point well inside the support for a γ outside it.
func (b bound) free(gamma float64) float64 {
	x := (gamma - b.origin) / b.step
	lo, hi := b.scale.Range()
	switch {
	case x <= lo:
		return -3
	case x >= hi:
		return 3
	}
	return b.scale.Free(x)
}

// logSlope returns log |dγ/dz| up to a constant, and its derivative.
func (b bound) logSlope(z float64) (value, slope float64) {
	switch b.scale {
	case prior.Exp:
		return z, 1
	case prior.Logistic:
		return math.Log(b.scale.Slope(z)), 1 - 2*b.scale.Natural(z)
	}
	return 0, 0
}

// point is one z in all the model's coordinates. z equals u, except that log φ
// is measured from the centre of log W, and that a predictor with a bounded
// prior is not whitened: there each z maps to its own γ.
type point struct {
	m           *regression
	z, u, gamma []float64
	centreSlope [2]float64
}

func (m *regression) newPoint() *point {
	n := len(m.layout)
	return &point{m: m, z: make([]float64, n), u: make([]float64, n), gamma: make([]float64, n)}
}

// level returns the predictors of φ and θ if the part's φ is shifted.
func (m *regression) level(part *part) (phi *predictor, tails []*predictor) {
	if !m.levelled || part != m.parts[0] || len(part.predictors) < 3 || part.predictors[1].bounds != nil {
		return nil, nil
	}
	return part.predictors[1], part.predictors[2:]
}

// centre returns the centre of log W at the average θ.
func (pt *point) centre(tails []*predictor) (value float64) {
	var free [2]float64
	for k, p := range tails {
		free[k] = floats.Dot(p.unit, p.of(pt.u))
	}
	value, pt.centreSlope = pt.m.family.law.(engine.Law).Centre(free)
	return value
}

// setPart moves one part's coordinates to z.
func (pt *point) setPart(part *part, z []float64) {
	copy(pt.z[part.from:part.to], z[part.from:part.to])
	phi, tails := pt.m.level(part)
	for k := len(part.predictors) - 1; k >= 0; k-- { // θ before φ
		p := part.predictors[k]
		own, u, gamma := p.of(z), p.of(pt.u), p.of(pt.gamma)
		if p.bounds != nil {
			for j, b := range p.bounds {
				gamma[j] = b.origin + b.step*b.scale.Natural(own[j])
			}
			copy(u, gamma)
			p.multiply(u)
			continue
		}
		copy(u, own)
		if p == phi {
			floats.AddScaled(u, pt.centre(tails), p.unit)
		}
		copy(gamma, u)
		p.solve(gamma)
	}
}

func (pt *point) set(z []float64) {
	for _, part := range pt.m.parts {
		pt.setPart(part, z)
	}
}

// setWhitened moves the point to u, and returns its z.
func (pt *point) setWhitened(u []float64) []float64 {
	copy(pt.u, u)
	z := append([]float64(nil), u...)
	if phi, tails := pt.m.level(pt.m.parts[0]); phi != nil {
		floats.AddScaled(phi.of(z), -pt.centre(tails), phi.unit)
	}
	for p := range pt.m.predictors {
		if own := p.of(z); p.bounds != nil {
			p.solve(own)
			for j, b := range p.bounds {
				own[j] = b.free(own[j])
			}
		}
	}
	pt.set(z)
	return z
}

// pullBack turns a gradient by u into one by z.
func (pt *point) pullBack(g []float64) {
	if phi, tails := pt.m.level(pt.m.parts[0]); phi != nil {
		along := floats.Dot(phi.unit, phi.of(g))
		for k, p := range tails {
			floats.AddScaled(p.of(g), along*pt.centreSlope[k], p.unit)
		}
	}
	for p := range pt.m.predictors {
		if own := p.of(g); p.bounds != nil {
			p.multiplyTransposed(own)
			for j, b := range p.bounds {
				own[j] *= b.step * b.scale.Slope(pt.z[p.from+j])
			}
		}
	}
}

// logPrior returns the log prior density of a part's γ, and the log Jacobian
// that makes it a density of z.
func (pt *point) logPrior(part *part) (density, jacobian float64) {
	for _, p := range part.predictors {
		for j := range p.priors {
			value, _ := p.priors[j].LogProb(pt.gamma[p.from+j])
			density += value
		}
		for j, b := range p.bounds {
			value, _ := b.logSlope(pt.z[p.from+j])
			jacobian += value
		}
	}
	return density, jacobian
}

// priorGradient sets g to the gradient by z of the log prior density of z.
func (pt *point) priorGradient(g []float64) {
	for p := range pt.m.predictors {
		own := p.of(g)
		for j := range own {
			_, own[j] = p.priors[j].LogProb(pt.gamma[p.from+j])
		}
		p.solveTransposed(own)
	}
	pt.pullBack(g)
	for p := range pt.m.predictors {
		for j, b := range p.bounds {
			_, slope := b.logSlope(pt.z[p.from+j])
			g[p.from+j] += slope
		}
	}
}

// report sets out to the parameters on the user's scale.
func (pt *point) report(out []float64) {
	copy(out, pt.gamma)
	for p := range pt.m.predictors {
		if own := p.of(out); p.first == 1 {
			own[0] = pt.m.layout[p.from].Scale.Natural(own[0] - floats.Dot(p.centre, own[1:]))
		}
	}
}

func (m *regression) Report(out, z []float64) {
	pt := m.newPoint()
	pt.set(z)
	pt.report(out)
}
