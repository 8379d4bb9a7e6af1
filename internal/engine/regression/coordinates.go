package regression

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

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
	case prior.Log:
		return -math.Log(z), -1 / z
	case prior.Logistic:
		return math.Log(b.scale.Slope(z)), 1 - 2*b.scale.Natural(z)
	}
	return 0, 0
}

// Point is one z in all the model's coordinates. z equals u, except that log φ
// is measured from the centre of log W, and that a predictor with a bounded
// prior, or a cut, is not whitened: there each z maps to its own γ.
type Point struct {
	m           *Model
	z, U, gamma []float64
	centreSlope [2]float64
}

// NewPoint returns a point that is yet to be Set.
func (m *Model) NewPoint() *Point {
	n := len(m.Layout)
	return &Point{m: m, z: make([]float64, n), U: make([]float64, n), gamma: make([]float64, n)}
}

// centring returns the predictors of φ and θ if the part's φ is shifted.
func (m *Model) centring(part *Part) (phi *Predictor, tails []*Predictor) {
	if !m.Centred || part != m.Parts[0] || len(part.Tails()) == 0 || part.Predictors[1].bounds != nil {
		return nil, nil
	}
	return part.Predictors[1], part.Tails()
}

// centre returns the centre of log W at the average θ.
func (pt *Point) centre(tails []*Predictor) (value float64) {
	var free [2]float64
	for k, p := range tails {
		free[k] = floats.Dot(p.Unit, p.Of(pt.U))
	}
	value, pt.centreSlope = pt.m.Family.Law.Centre(free)
	return value
}

// SetPart moves one part's coordinates to z.
func (pt *Point) SetPart(part *Part, z []float64) {
	copy(pt.z[part.From:part.To], z[part.From:part.To])
	phi, tails := pt.m.centring(part)
	for k := len(part.Predictors) - 1; k >= 0; k-- { // θ before φ
		p := part.Predictors[k]
		own, u, gamma := p.Of(z), p.Of(pt.U), p.Of(pt.gamma)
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
			floats.AddScaled(u, pt.centre(tails), p.Unit)
		}
		copy(gamma, u)
		p.solve(gamma)
	}
}

// Set moves the point to z.
func (pt *Point) Set(z []float64) {
	for _, part := range pt.m.Parts {
		pt.SetPart(part, z)
	}
}

// setWhitened moves the point to u, and returns its z.
func (pt *Point) setWhitened(u []float64) []float64 {
	copy(pt.U, u)
	z := append([]float64(nil), u...)
	if phi, tails := pt.m.centring(pt.m.Parts[0]); phi != nil {
		floats.AddScaled(phi.Of(z), -pt.centre(tails), phi.Unit)
	}
	for p := range pt.m.Predictors {
		if own := p.Of(z); p.bounds != nil {
			p.solve(own)
			for j, b := range p.bounds {
				own[j] = b.free(own[j])
			}
		}
	}
	pt.Set(z)
	return z
}

// pullBack turns a gradient by u into one by z.
func (pt *Point) pullBack(g []float64) {
	if phi, tails := pt.m.centring(pt.m.Parts[0]); phi != nil {
		along := floats.Dot(phi.Unit, phi.Of(g))
		for k, p := range tails {
			floats.AddScaled(p.Of(g), along*pt.centreSlope[k], p.Unit)
		}
	}
	for p := range pt.m.Predictors {
		if own := p.Of(g); p.bounds != nil {
			p.multiplyTransposed(own)
			for j, b := range p.bounds {
				own[j] *= b.step * b.scale.Slope(pt.z[p.From+j])
			}
		}
	}
}

// LogPrior returns the log prior density of a part's γ, and the log Jacobian
// that makes it a density of z.
func (pt *Point) LogPrior(part *Part) (density, jacobian float64) {
	for _, p := range part.Predictors {
		for j := range p.Priors {
			value, _ := p.Priors[j].LogProb(pt.gamma[p.From+j])
			density += value
		}
		for j, b := range p.bounds {
			value, _ := b.logSlope(pt.z[p.From+j])
			jacobian += value
		}
	}
	return density, jacobian
}

// priorGradient sets g to the gradient by z of the log prior density of z.
func (pt *Point) priorGradient(g []float64) {
	for p := range pt.m.Predictors {
		own := p.Of(g)
		for j := range own {
			_, own[j] = p.Priors[j].LogProb(pt.gamma[p.From+j])
		}
		p.solveTransposed(own)
	}
	pt.pullBack(g)
	for p := range pt.m.Predictors {
		for j, b := range p.bounds {
			_, slope := b.logSlope(pt.z[p.From+j])
			g[p.From+j] += slope
		}
	}
}

// Report sets out to the parameters on the user's scale.
func (pt *Point) Report(out []float64) {
	copy(out, pt.gamma)
	for p := range pt.m.Predictors {
		own := p.Of(out)
		if p.toCoefficients(own); p.First == 1 {
			own[0] = pt.m.Layout[p.From].Scale.Natural(own[0])
		}
	}
}

// Report sets out to the parameters at z, on the user's scale.
func (m *Model) Report(out, z []float64) {
	pt := m.NewPoint()
	pt.Set(z)
	pt.Report(out)
}

// LogPrecision is the log precision at W = 1 or, under a smooth law, at a typical
// W, with the predictors at their means.
func (pt *Point) LogPrecision() float64 {
	main := pt.m.Parts[0]
	phi := main.Predictors[1]
	value := -floats.Dot(phi.Unit, phi.Of(pt.U))
	if pt.m.Family.Smooth != nil {
		value += pt.centre(main.Tails())
	}
	return value
}

// LogTarget adds a part's log prior to its log-likelihood.
func (pt *Point) LogTarget(part *Part, value float64) float64 {
	density, jacobian := pt.LogPrior(part)
	if value += density + jacobian; value-value != 0 {
		return math.Inf(-1)
	}
	return value
}

// Coefficients sets out to the parameters at z before their Scale is applied.
func (m *Model) Coefficients(out, z []float64) {
	pt := m.NewPoint()
	pt.Set(z)
	copy(out, pt.gamma)
	for p := range m.Predictors {
		p.toCoefficients(p.Of(out))
	}
}

// DrawPrior moves the point, and z, to a draw from the prior.
func (pt *Point) DrawPrior(rng *rand.Rand, z []float64) {
	gamma := make([]float64, len(z))
	for again := true; again; again = !pt.m.inOrder(gamma) {
		for p := range pt.m.Predictors {
			own := p.Of(gamma)
			for j := range own {
				own[j] = p.Priors[j].Quantile((float64(rng.Uint64()>>12) + 0.5) * 0x1p-52)
			}
			copy(p.Of(pt.U), own)
			p.multiply(p.Of(pt.U))
		}
	}
	copy(z, pt.setWhitened(pt.U))
	for p := range pt.m.Predictors {
		// The way through u could round a draw that is close to its bound over it.
		for j, b := range p.bounds {
			z[p.From+j] = b.scale.Free((gamma[p.From+j] - b.origin) / b.step)
		}
	}
	pt.Set(z)
}
