package mle

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
)

// maxStep bounds the first trial of a line search in any coordinate of z. These
// are logs and logits, and a longer step may land on a plateau or in a spike.
const maxStep = 2

// metric is the triangular U with UᵀU near the information. In x = Uz the
// likelihood is about spherical, whatever the precision of the data.
type metric blas64.Triangular

// newMetric measures f at z. It fails where f cannot be computed.
func newMetric(f engine.Objective, z []float64) (metric, bool) {
	information := mat.NewSymDense(len(z), nil)
	if math.IsInf(f.Curvature(z, make([]float64, len(z)), information), 0) {
		return metric{}, false
	}
	return metricOf(information)
}

func metricOf(information *mat.SymDense) (metric, bool) {
	factor, ok := newton.Factorize(information)
	if !ok {
		return metric{}, false
	}
	return metric(factor.RawU().(mat.RawTriangular).RawTriangular()), true
}

// solve turns a move in x into one in z or, transposed, a gradient by z into one by x.
func (m metric) solve(transpose blas.Transpose, v []float64) {
	blas64.Trsv(transpose, blas64.Triangular(m), blas64.Vector{N: len(v), Inc: 1, Data: v})
}

// directions is gonum's BFGS with a first step of 1, which suits the metric,
// and with every step held to maxStep.
type directions struct {
	optimize.BFGS
	metric metric
	// expectedGain is the gain that the latest direction promises.
	expectedGain float64
}

func (d *directions) InitDirection(at *optimize.Location, direction []float64) float64 {
	d.BFGS.InitDirection(at, direction)
	return d.step(at, direction)
}

func (d *directions) NextDirection(at *optimize.Location, direction []float64) float64 {
	d.BFGS.NextDirection(at, direction)
	return d.step(at, direction)
}

func (d *directions) step(at *optimize.Location, direction []float64) float64 {
	d.expectedGain = -floats.Dot(at.Gradient, direction) / 2
	move := slices.Clone(direction)
	d.metric.solve(blas.NoTrans, move)
	if longest := floats.Norm(move, math.Inf(1)); longest > maxStep && !math.IsInf(longest, 0) {
		return maxStep / longest
	}
	return 1
}

// bfgs climbs from start for at most so many iterations, and returns the best
// point reached and its value. After each iteration it asks enough, giving it
// the gain that the next one promises.
//
// It drives gonum's method itself: optimize.Minimize would hand every
// evaluation to another goroutine, which costs more than many of them do.
func bfgs(ctx context.Context, f engine.Objective, m metric, start []float64, iterations int,
	enough func(z []float64, expectedGain float64) bool,
) (best []float64, value float64) {
	n := len(start)
	z, at := make([]float64, n), &optimize.Location{X: make([]float64, n), Gradient: make([]float64, n)}
	best, value = slices.Clone(start), math.Inf(-1)
	evaluate := func() {
		copy(z, at.X)
		m.solve(blas.NoTrans, z)
		floats.Add(z, start)
		at.F = -f.Value(z, at.Gradient)
		m.solve(blas.Trans, at.Gradient)
		floats.Scale(-1, at.Gradient)
		if -at.F > value {
			value = -at.F
			copy(best, z)
		}
	}
	if evaluate(); math.IsInf(at.F, 0) {
		return best, value
	}
	d := &directions{metric: m}
	method := optimize.LinesearchMethod{NextDirectioner: d, Linesearcher: &optimize.Bisection{}}
	// An error means that rounding has stopped the line search; the caller judges the point.
	op, err := method.Init(at)
	for trials := 0; err == nil && trials < 40 && ctx.Err() == nil; op, err = method.Iterate(at) {
		switch {
		case op == optimize.MajorIteration:
			trials = 0
			iterations--
		case op&optimize.FuncEvaluation != 0: // which also gives the gradient
			if trials == 0 && (iterations <= 0 || enough(best, d.expectedGain)) {
				return best, value
			}
			trials++
			evaluate()
		}
	}
	return best, value
}
