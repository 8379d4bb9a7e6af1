package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// covariances maps the last coordinates of z, one for each entry of Model.GroupLayout, to
// each group's Λ. Maximum likelihood and the sampler each have their own.
type covariances interface {
	root(out []float64, g *regression.Group, free []float64)
	logPrior(free []float64) float64
}

// objective is the marginal log-likelihood or log posterior as a function of z.
type objective struct {
	*marginal
	covariances
	predictors     *regression.Objective
	roots, byRoots [][]float64
	free, room     []float64
	spare          []float64
}

func newObjective(m *regression.Model, groups []int, nodes int, c covariances, withPrior bool, t *team.Team) *objective {
	o := &objective{marginal: newMarginal(m, groups, nodes, t), covariances: c, predictors: m.NewObjective(withPrior, t), roots: newSquares(m), byRoots: newSquares(m)}
	o.free, o.spare = make([]float64, len(m.GroupLayout)), make([]float64, len(m.Layout)+len(m.GroupLayout))
	o.predictors.Main = func(u, gradient []float64) float64 { return o.logLikelihood(u, o.roots, gradient, o.byRoots) }
	return o
}

// newSquares returns a q × q matrix for each group.
func newSquares(m *regression.Model) (squares [][]float64) {
	for _, g := range m.Groups {
		squares = append(squares, make([]float64, g.Width()*g.Width()))
	}
	return squares
}

// Value implements engine.Objective.
func (o *objective) Value(z, gradient []float64) float64 {
	if gradient == nil {
		gradient = o.spare
	}
	n := len(o.m.Layout)
	copy(o.free, z[n:])
	for g, group := range o.m.Groups {
		o.root(o.roots[g], group, o.free)
	}
	value := o.predictors.Value(z[:n], gradient[:n]) + o.logPrior(o.free)
	// These differences need no pass over the rows.
	const h = 1e-6
	for j, at := range z[n:] {
		o.free[j] = at + h
		above := o.linearised()
		o.free[j] = at - h
		gradient[n+j], o.free[j] = (above-o.linearised())/(2*h), at
	}
	if check := value + floats.Sum(gradient); check-check != 0 {
		clear(gradient)
		return math.Inf(-1)
	}
	return value
}

// linearised is the objective as a function of free, if the likelihood were linear in Λ.
func (o *objective) linearised() float64 {
	sum := o.logPrior(o.free)
	for g, group := range o.m.Groups {
		o.room = append(o.room[:0], o.roots[g]...)
		o.root(o.room, group, o.free)
		sum += floats.Dot(o.room, o.byRoots[g])
	}
	return sum
}

// Curvature implements engine.Objective, by differences of the gradient.
func (o *objective) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
	value := o.Value(z, gradient)
	if information == nil || math.IsInf(value, 0) {
		return value
	}
	// The step is a thousandth of the scale over which a row's score changes.
	h, n := o.h/2, len(z)
	moved, slopes, mode := slices.Clone(z), make([][]float64, n), slices.Clone(o.settled)
	for j := range z {
		moved[j], slopes[j] = z[j]+h, make([]float64, n)
		if math.IsInf(o.Value(moved, slopes[j]), 0) {
			return math.Inf(-1)
		}
		moved[j] = z[j]
		copy(o.settled, mode)
		for i := range j + 1 {
			information.SetSym(i, j, (gradient[i]-slopes[j][i]+gradient[j]-slopes[i][j])/(2*h))
		}
	}
	return value
}

// groupEta returns what the effects add to each row's η, at their mode given z.
func (o *objective) groupEta(z []float64) []float64 {
	eta := vec.Column(len(o.eta))
	o.Value(z, nil)
	o.predict(eta, nil, o.settled)
	return eta
}
