package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
)

// objective is the log-likelihood or log posterior as a function of z.
type objective struct {
	*point
	withPrior bool
	team      *team.Team
	passes    []*pass
	byU, room []float64
}

func (m *regression) NewLikelihood(t *team.Team) engine.Objective { return m.newObjective(false, t) }
func (m *regression) NewPosterior(t *team.Team) engine.Objective  { return m.newObjective(true, t) }

func (m *regression) newObjective(withPrior bool, t *team.Team) *objective {
	n := len(m.layout)
	o := &objective{point: m.newPoint(), withPrior: withPrior, team: t, byU: make([]float64, n), room: make([]float64, n)}
	for _, part := range m.parts {
		o.passes = append(o.passes, newPass(part, t.Size()))
	}
	return o
}

func (o *objective) Value(z, gradient []float64) float64 { return o.Curvature(z, gradient, nil) }

func (o *objective) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
	o.set(z)
	order := 0
	var hessian *mat.Dense
	switch {
	case information != nil:
		order, hessian = 2, mat.NewDense(len(z), len(z), nil)
	case gradient != nil:
		order = 1
	}
	value := 0.0
	for _, p := range o.passes {
		value += p.run(o.team, o.u, order, o.byU, hessian)
		if o.withPrior {
			density, jacobian := o.logPrior(p.part)
			value += density + jacobian
		}
	}
	if gradient != nil {
		o.gradient(gradient)
	}
	if information != nil {
		o.information(information, hessian)
	}
	if check := value + floats.Sum(gradient); check-check != 0 {
		clear(gradient)
		return math.Inf(-1)
	}
	return value
}

// gradient sets g from the likelihood's gradient by u, which it takes as given.
func (o *objective) gradient(g []float64) {
	copy(g, o.byU)
	o.pullBack(g)
	if o.withPrior {
		o.priorGradient(o.room)
		floats.Add(g, o.room)
	}
}

// information turns the likelihood's Hessian by u into the negative Hessian by
// z. The curvature of the prior and of the map from z to u needs no pass over
// the rows, so it comes from differences.
func (o *objective) information(out *mat.SymDense, byU *mat.Dense) {
	n := len(o.z)
	for i := range n {
		o.pullBack(byU.RawRowView(i))
	}
	hessian := mat.DenseCopyOf(byU.T())
	for i := range n {
		o.pullBack(hessian.RawRowView(i))
	}
	const h = 1e-5
	z, g := slices.Clone(o.z), make([]float64, n)
	for i, at := range slices.Clone(z) {
		for _, side := range [2]float64{1, -1} {
			z[i] = at + side*h
			o.set(z)
			o.gradient(g)
			floats.AddScaled(hessian.RawRowView(i), side/(2*h), g)
		}
		z[i] = at
	}
	o.set(z)
	for i := range n {
		for j := range i + 1 {
			out.SetSym(j, i, -(hessian.At(i, j)+hessian.At(j, i))/2)
		}
	}
}
