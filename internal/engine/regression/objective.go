package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
)

// Objective is the log-likelihood or log posterior as a function of z.
type Objective struct {
	*Point
	// Main, if it is set, takes the place of the pass over the first part. It sets that
	// part's gradient by u, and there can be no Hessian.
	Main func(u, gradient []float64) float64

	withPrior bool
	team      *team.Team
	passes    []*Pass
	byU, room []float64
}

// NewLikelihood returns the log-likelihood, with W integrated out.
func (m *Model) NewLikelihood(t *team.Team) engine.Objective { return m.NewObjective(false, t) }

// NewPosterior returns the log posterior, with W integrated out.
func (m *Model) NewPosterior(t *team.Team) engine.Objective { return m.NewObjective(true, t) }

// NewObjective returns the log-likelihood or, with the prior, the log posterior.
func (m *Model) NewObjective(withPrior bool, t *team.Team) *Objective {
	n := len(m.Layout)
	o := &Objective{Point: m.NewPoint(), withPrior: withPrior, team: t, byU: make([]float64, n), room: make([]float64, n)}
	for _, part := range m.Parts {
		o.passes = append(o.passes, NewPass(part, t.Size()))
	}
	return o
}

// Value implements engine.Objective.
func (o *Objective) Value(z, gradient []float64) float64 { return o.Curvature(z, gradient, nil) }

// Curvature implements engine.Objective.
func (o *Objective) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
	o.Set(z)
	order := 0
	var hessian *mat.Dense
	switch {
	case information != nil:
		order, hessian = 2, mat.NewDense(len(z), len(z), nil)
	case gradient != nil:
		order = 1
	}
	value := 0.0
	for i, p := range o.passes {
		if i == 0 && o.Main != nil {
			value += o.Main(o.U, o.byU)
		} else {
			value += p.Run(o.team, o.U, order, o.byU, hessian)
		}
		if o.withPrior {
			density, jacobian := o.LogPrior(p.part)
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
func (o *Objective) gradient(g []float64) {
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
func (o *Objective) information(out *mat.SymDense, byU *mat.Dense) {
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
			o.Set(z)
			o.gradient(g)
			floats.AddScaled(hessian.RawRowView(i), side/(2*h), g)
		}
		z[i] = at
	}
	o.Set(z)
	for i := range n {
		for j := range i + 1 {
			out.SetSym(j, i, -(hessian.At(i, j)+hessian.At(j, i))/2)
		}
	}
}

// TypicalInformation implements engine.Marginal.
func (m *Model) TypicalInformation(z []float64, t *team.Team) *mat.SymDense {
	o, information := m.NewObjective(true, t), mat.NewSymDense(len(z), nil)
	o.passes[0].smoothed = true
	o.Curvature(z, make([]float64, len(z)), information)
	return information
}
