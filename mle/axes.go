package mle

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// flatSE is the standard error, in z, from which a direction counts as flat. The
// coordinates are logs and logits, so the data then say nothing of it.
const flatSE = 30

// axes splits the inverse of the information into Σ d·dᵀ, over directions d that
// are each one standard error long.
type axes struct {
	identified, flat [][]float64
	// saddle says that the likelihood clearly curves upward in some direction.
	saddle bool
}

// newAxes takes, for each coordinate, how far a unit of it moves a log or a logit.
func newAxes(information *mat.SymDense, unit float64, worth []float64) axes {
	// Precise data make the mean's entries dwarf the others. Scaling first keeps
	// the small eigenvalues accurate.
	n := information.SymmetricDim()
	scale, scaled := make([]float64, n), mat.NewSymDense(n, nil)
	for i := range n {
		scale[i] = 1 / math.Sqrt(max(math.Abs(information.At(i, i)), unit*worth[i]*worth[i]))
		for j := range i + 1 {
			scaled.SetSym(j, i, information.At(i, j)*scale[i]*scale[j])
		}
	}
	var eigen mat.EigenSym
	if total := mat.Sum(scaled); total-total != 0 || !eigen.Factorize(scaled, true) {
		return axes{saddle: true}
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	var a axes
	for k, value := range eigen.Values(nil) {
		d := mat.Col(nil, k, &vectors)
		floats.Mul(d, scale)
		// The Hessian comes from differences, so an eigenvalue below noise is 0.
		const noise = 1e-9
		floats.Scale(1/math.Sqrt(max(math.Abs(value), noise)), d)
		switch se := floats.Norm(floats.MulTo(make([]float64, n), d, worth), 2) * math.Sqrt(unit); {
		case se > flatSE || math.Abs(value) < noise && se > 1:
			a.flat = append(a.flat, d)
		case value < 0:
			a.saddle = true
		default:
			a.identified = append(a.identified, d)
		}
	}
	return a
}

// expectedGain returns the gain that a further step promises. Along the identified axes it
// is half the squared Newton decrement, which no change of units alters. Along a
// flat one it is at most the gain from a step of 1.
func (a axes) expectedGain(gradient []float64) float64 {
	if a.saddle {
		return math.Inf(1)
	}
	gain := 0.0
	for _, d := range a.identified {
		slope := floats.Dot(d, gradient)
		gain += slope * slope / 2
	}
	for _, d := range a.flat {
		slope := math.Abs(floats.Dot(d, gradient))
		gain += min(slope*slope/2, slope/floats.Norm(d, 2))
	}
	return gain
}

// along returns how far a function with the given gradient moves along each direction.
func along(directions [][]float64, gradient []float64) []float64 {
	moves := make([]float64, len(directions))
	for k, d := range directions {
		moves[k] = floats.Dot(d, gradient)
	}
	return moves
}
