package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// marginal is the log-likelihood with the effects integrated out, by Laplace's method or by
// adaptive Gauss–Hermite quadrature, with its exact gradient (Skaug and Fournier 2006).
type marginal struct {
	*modeFinder
	// rule is nil for Laplace's method.
	rule    *quadrature
	inverse matrix
	// variance holds that of each row's η given the parameters, and leverage what
	// pattern.leverages calls products.
	variance []float64
	leverage [][]float64
	// third is the derivative of the determinant's term by each row's η. The mode moves
	// with the parameters, and adjoint and its image moved carry that into the gradient.
	third, moved, total []float64
	adjoint             []float64
}

func newMarginal(m *regression.Model, groups []int, nodes int, t *team.Team) *marginal {
	f := &marginal{modeFinder: newModeFinder(m, groups, t)}
	f.inverse, f.adjoint = f.newMatrix(), vec.Column(m.Effects())
	allocate(len(f.eta), &f.variance, &f.third, &f.moved, &f.total)
	for _, term := range f.terms {
		f.leverage = append(f.leverage, columns(len(term.Columns), len(f.eta))...)
	}
	if nodes > 1 {
		f.rule = newQuadrature(f.modeFinder, nodes)
	}
	return f
}

// logLikelihood also sets the gradient by u, and by each entry of each Λ.
func (f *marginal) logLikelihood(u []float64, roots [][]float64, byU []float64, byRoots [][]float64) float64 {
	f.setParameters(u, roots)
	value := f.find()
	if math.IsInf(value, 0) {
		return value
	}
	value -= f.logLevels + f.logShared
	f.invert(&f.inverse)
	f.leverages(f.variance, f.leverage, &f.inverse)
	scores := f.scores
	if f.rule != nil {
		value += f.rule.integrate(f.variance, f.leverage[0])
		scores = f.rule.scores
	}
	weight := f.part.Weight
	f.secondDifference(f.third, 0)
	vec.Mul(f.third, f.third, weight)
	f.project(f.gradient, f.third)
	if f.rule != nil {
		floats.Add(f.gradient[f.terms[0].From:][:f.levels], f.rule.slope)
	}
	f.solve(f.adjoint, f.gradient, f.zero)
	f.predict(f.moved, nil, f.adjoint)

	for k, p := range slices.Backward(f.part.Predictors) { // the mean's are wanted afterwards
		f.secondDifference(f.total, k)
		vec.Sub(f.work, f.above[k], f.below[k])
		vec.Scale(f.work, f.work, 1/(2*f.h))
		vec.Accumulate(f.total, f.work, f.moved)
		vec.Add(f.total, f.total, scores[k])
		vec.Mul(f.total, f.total, weight)
		own := p.Of(byU)
		if p.First == 1 {
			own[0] = floats.Sum(f.total)
		}
		for j, column := range p.Columns {
			own[p.First+j] = vec.Dot(f.total, column)
		}
	}
	f.rootGradient(byRoots)
	return value
}

// secondDifference sets out to ½·variance·∂²/∂η² of each row's kth score.
func (f *marginal) secondDifference(out []float64, k int) {
	vec.Add(out, f.above[k], f.below[k])
	vec.AddScaled(out, -2, f.scores[k])
	vec.Mul(out, out, f.variance)
	vec.Scale(out, out, 1/(2*f.h*f.h))
}

// rootGradient follows the gradient by the mean's predictor, which is in total.
func (f *marginal) rootGradient(byRoots [][]float64) {
	leverage := f.leverage
	for t, raw := range f.raw {
		q := len(raw.Columns)
		for l := range q {
			for i := range f.rows {
				place := raw.Place(i, l)
				f.work[i] = f.total[i]*f.v[place] + f.part.Weight[i]*f.scores[0][i]*f.adjoint[place] - f.tau[i]*leverage[l][i]
			}
			if clear(f.work[f.rows:]); f.rule != nil {
				vec.Accumulate(f.work, f.rule.offCentre, f.part.Weight)
			}
			for k, z := range raw.Columns {
				if z == nil {
					byRoots[f.groups[t]][k*q+l] = floats.Sum(f.work)
				} else {
					byRoots[f.groups[t]][k*q+l] = vec.Dot(f.work, z)
				}
			}
		}
		leverage = leverage[q:]
	}
}
