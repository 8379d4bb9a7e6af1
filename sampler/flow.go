package sampler

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
)

// flow is an invertible map from coordinates in which a block's posterior is
// nearly standard normal to the block's parameters. Fields are exported, here
// and in the other parts of a chain's state, so that a checkpoint can hold them.
type flow struct {
	// The map is Inner, then Bends from last to first, then Outer.
	Outer affine // the Laplace approximation
	Bends []bend // learned in warm-up
	Inner affine // learned in warm-up, or empty
}

// forward maps x in place, and returns the log Jacobian up to a constant.
func (f *flow) forward(x []float64) (logJacobian float64) {
	f.Inner.forward(x)
	for k := len(f.Bends) - 1; k >= 0; k-- {
		logJacobian += f.Bends[k].forward(x[k:])
	}
	f.Outer.forward(x)
	return logJacobian
}

func (f *flow) inverse(x []float64) {
	f.Outer.inverse(x)
	for k := range f.Bends {
		f.Bends[k].inverse(x[k:])
	}
	f.Inner.inverse(x)
}

// affine is x → Shift + Lx, with the lower triangle of L held by row.
type affine struct {
	Shift []float64
	Rows  [][]float64
}

func newAffine(mean []float64, covariance *mat.SymDense) (affine, bool) {
	factor, ok := newton.Factorize(covariance)
	if !ok {
		return affine{}, false
	}
	var lower mat.TriDense
	factor.LTo(&lower)
	a := affine{Shift: slices.Clone(mean)}
	for i := range mean {
		a.Rows = append(a.Rows, mat.Row(nil, i, &lower)[:i+1])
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
	for i := len(a.Rows) - 1; i >= 0; i-- {
		x[i] = a.Shift[i] + dot(a.Rows[i], x)
	}
}

func (a *affine) inverse(x []float64) {
	for i, row := range a.Rows {
		x[i] = (x[i] - a.Shift[i] - dot(row[:i], x)) / row[i]
	}
}

// bend skews one coordinate s, and lets the centre and spread of each later one
// follow it. That captures the curved ridge of φ and θ, and the way in which
// the coefficients spread out as φ grows.
type bend struct {
	// The coordinate becomes Centre + Spread·(s + Skew·arch(s)).
	Centre, Spread, Skew float64
	// A later x becomes x·exp(Widen·level(s)) + Slope·s + Curve·arch(s).
	Widen, Slope, Curve []float64
}

const (
	archWidth = 1.5
	archMean  = 1.7641 // of √(s² + archWidth²) under a standard normal
)

// arch is quadratic near 0 and linear in the tails, where warm-up saw nothing.
func arch(s float64) float64 { return math.Sqrt(s*s+archWidth*archWidth) - archMean }

// level is s near 0, and levels off at ±4.
func level(s float64) float64 { return s / math.Sqrt(1+s*s/16) }

// widenings calls do with each later coordinate's factor. Runs of coordinates
// share one, so the exponential is rarely taken.
func (b *bend) widenings(s float64, do func(j int, factor float64)) (logJacobian float64) {
	height, last, factor := level(s), 0.0, 1.0
	for j, widen := range b.Widen {
		if widen != last {
			last, factor = widen, math.Exp(widen*height)
		}
		logJacobian += widen * height
		do(j, factor)
	}
	return logJacobian
}

func (b *bend) forward(x []float64) float64 {
	s, later := x[0], x[1:]
	curve := arch(s)
	x[0] = b.Centre + b.Spread*(s+b.Skew*curve)
	return math.Log(1+b.Skew*s/(curve+archMean)) + b.widenings(s, func(j int, factor float64) {
		later[j] = later[j]*factor + b.Slope[j]*s + b.Curve[j]*curve
	})
}

// unskew solves Centre + Spread·(s + Skew·arch(s)) = x for s.
func (b *bend) unskew(x float64) float64 {
	y, room := (x-b.Centre)/b.Spread+b.Skew*archMean, 1-b.Skew*b.Skew
	return (y - b.Skew*math.Sqrt(y*y+room*archWidth*archWidth)) / room
}

func (b *bend) inverse(x []float64) {
	s, later := b.unskew(x[0]), x[1:]
	curve := arch(s)
	x[0] = s
	b.widenings(s, func(j int, factor float64) {
		later[j] = (later[j] - b.Slope[j]*s - b.Curve[j]*curve) / factor
	})
}
