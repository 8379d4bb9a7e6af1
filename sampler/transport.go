package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
)

// transportMap is an invertible, lower-triangular map from reference coordinates,
// in which a block's posterior is nearly a standard normal, to the block's
// parameters. Proposals are made in the reference coordinates, and the acceptance
// ratio includes the map's Jacobian, so the chain is exact however rough the map is
// (Parno and Marzouk 2018). In place of their polynomials it has a few terms that
// suit these posteriors, and can be inverted in closed form.
type transportMap struct {
	// The map is correction, then the layers from last to first, then laplace.
	laplace    affine  // the Laplace approximation
	layers     []layer // fitted in warm-up
	correction affine  // fitted in warm-up, or empty
}

// forward maps x in place, and returns the log Jacobian up to a constant.
func (m *transportMap) forward(x []float64) (logJacobian float64) {
	m.correction.forward(x)
	for k := len(m.layers) - 1; k >= 0; k-- {
		logJacobian += m.layers[k].forward(x[k:])
	}
	m.laplace.forward(x)
	return logJacobian
}

func (m *transportMap) inverse(x []float64) {
	m.laplace.inverse(x)
	for k := range m.layers {
		m.layers[k].inverse(x[k:])
	}
	m.correction.inverse(x)
}

// affine is x → shift + Lx, with the lower triangle of L held by row.
type affine struct {
	shift []float64
	lower [][]float64
}

func newAffine(mean []float64, covariance *mat.SymDense) (affine, bool) {
	cholesky, ok := newton.Factorize(covariance)
	if !ok {
		return affine{}, false
	}
	var lower mat.TriDense
	cholesky.LTo(&lower)
	a := affine{shift: slices.Clone(mean)}
	for i := range mean {
		a.lower = append(a.lower, mat.Row(nil, i, &lower)[:i+1])
	}
	return a, true
}

func dot(row, x []float64) float64 {
	var even, odd float64 // two sums halve the wait for each addition
	x = x[:len(row)]
	j := 0
	for ; j+1 < len(row); j += 2 {
		even += row[j] * x[j]
		odd += row[j+1] * x[j+1]
	}
	if j < len(row) {
		even += row[j] * x[j]
	}
	return even + odd
}

func (a *affine) forward(x []float64) {
	for i := len(a.lower) - 1; i >= 0; i-- {
		x[i] = a.shift[i] + dot(a.lower[i], x)
	}
}

func (a *affine) inverse(x []float64) {
	for i, row := range a.lower {
		x[i] = (x[i] - a.shift[i] - dot(row[:i], x)) / row[i]
	}
}

// layer skews one coordinate s, and lets the centre and spread of each later one
// follow it. That captures the curved ridge of φ and θ, and the way in which
// the coefficients spread out as φ grows.
type layer struct {
	// The coordinate becomes location + scale·(s + skew·hyperbola(s)).
	location, scale, skew float64
	// A later x becomes x·exp(logScaleSlope·saturate(s)) + slope·s + curvature·hyperbola(s).
	logScaleSlope, slope, curvature []float64
}

const (
	// hyperbolaWidth keeps the curve close to a parabola over the middle 87% of a
	// standard normal, where warm-up has its draws.
	hyperbolaWidth = 1.5
	hyperbolaMean  = 1.7641 // of √(s² + archWidth²) under a standard normal
)

// hyperbola is quadratic near 0 and linear in the tails, where warm-up saw nothing.
func hyperbola(s float64) float64 {
	return math.Sqrt(s*s+hyperbolaWidth*hyperbolaWidth) - hyperbolaMean
}

// saturate is s near 0, and levels off at ±4, beyond any draw of warm-up. A scale
// that went on growing exponentially would throw proposals far out.
func saturate(s float64) float64 { return s / math.Sqrt(1+s*s/16) }

// scaleFactors calls do with each later coordinate's factor. Runs of coordinates
// share one, so the exponential is rarely taken.
func (l *layer) scaleFactors(s float64, do func(j int, factor float64)) (logJacobian float64) {
	height, last, factor := saturate(s), 0.0, 1.0
	for j, slope := range l.logScaleSlope {
		if slope != last {
			last, factor = slope, math.Exp(slope*height)
		}
		logJacobian += slope * height
		do(j, factor)
	}
	return logJacobian
}

func (l *layer) forward(x []float64) float64 {
	s, later := x[0], x[1:]
	curve := hyperbola(s)
	x[0] = l.location + l.scale*(s+l.skew*curve)
	return math.Log(1+l.skew*s/(curve+hyperbolaMean)) + l.scaleFactors(s, func(j int, factor float64) {
		later[j] = later[j]*factor + l.slope[j]*s + l.curvature[j]*curve
	})
}

// unskew solves location + scale·(s + skew·hyperbola(s)) = x for s.
func (l *layer) unskew(x float64) float64 {
	y, room := (x-l.location)/l.scale+l.skew*hyperbolaMean, 1-l.skew*l.skew
	return (y - l.skew*math.Sqrt(y*y+room*hyperbolaWidth*hyperbolaWidth)) / room
}

func (l *layer) inverse(x []float64) {
	s, later := l.unskew(x[0]), x[1:]
	curve := hyperbola(s)
	x[0] = s
	l.scaleFactors(s, func(j int, factor float64) {
		later[j] = (later[j] - l.slope[j]*s - l.curvature[j]*curve) / factor
	})
}
