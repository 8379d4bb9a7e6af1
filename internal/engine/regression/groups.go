package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// Group describes the effects that the levels of one grouping factor have. They are
// normal, with a covariance that is block diagonal.
type Group struct {
	Name            string
	Levels, Effects []string
	// Blocks holds the sizes of the runs of effects that are correlated.
	Blocks []int
	// Mean and Spread describe each effect's column. An intercept's are 1.
	Mean, Spread []float64
	// From is the place of its first effect among those of all groups. SD and Cor are the
	// places of its first such parameters in Model.GroupLayout.
	From, SD, Cor int
}

// Width returns the number of effects that a level has.
func (g *Group) Width() int { return len(g.Effects) }

// Size returns the number of effects of all its levels.
func (g *Group) Size() int { return len(g.Levels) * len(g.Effects) }

// Pair is two correlated effects, with Row after Column.
type Pair struct {
	Row, Column int
	// First and Size describe their block.
	First, Size int
}

// Pairs lists the correlations, each with its place in Model.GroupLayout.
func (g *Group) Pairs(yield func(int, Pair) bool) {
	place, first := g.Cor, 0
	for _, size := range g.Blocks {
		for i := first; i < first+size; i++ {
			for j := first; j < i; j++ {
				if !yield(place, Pair{i, j, first, size}) {
					return
				}
				place++
			}
		}
		first += size
	}
}

// Root sets out to the Cholesky factor of the covariance, by row. free holds each log sd,
// and the logit of (1 + ρ)/2 for each canonical partial correlation ρ (Lewandowski,
// Kurowicka and Joe 2009). The priors stand on these, and are independent.
func (g *Group) Root(out, free []float64) {
	q := g.Width()
	clear(out)
	for i := range q {
		out[i*q+i] = math.Exp(free[g.SD+i])
	}
	for place, p := range g.Pairs { // the diagonal holds what is left of the row's length
		left := &out[p.Row*q+p.Row]
		out[p.Row*q+p.Column] = *left * math.Tanh(free[place]/2)
		*left /= math.Cosh(free[place] / 2)
	}
}

// Free undoes Root.
func (g *Group) Free(free, root []float64) {
	q := g.Width()
	for i := range q {
		free[g.SD+i] = math.Log(floats.Norm(root[i*q:][:q], 2))
	}
	for place, p := range g.Pairs {
		row := root[p.Row*q:][:q]
		free[place] = 2 * math.Asinh(row[p.Column]/floats.Norm(row[p.Column+1:], 2))
	}
}

// Describe sets the group's sds and correlations from any square root of its covariance.
// A correlation with an effect that does not vary is NaN.
func (g *Group) Describe(out, root []float64) {
	q := g.Width()
	row := func(i int) []float64 { return root[i*q : (i+1)*q] }
	for i := range q {
		out[g.SD+i] = floats.Norm(row(i), 2)
	}
	for place, p := range g.Pairs {
		rho := floats.Dot(row(p.Row), row(p.Column)) / out[g.SD+p.Row] / out[g.SD+p.Column]
		if out[place] = rho; math.Abs(rho) > 1-1e-15 {
			out[place] = math.Copysign(1, rho)
		}
	}
}

// RootOf undoes Describe. The covariance may be singular.
func (g *Group) RootOf(out, described []float64) {
	q := g.Width()
	clear(out)
	for i := range q {
		out[i*q+i] = 1
	}
	for place, p := range g.Pairs {
		i, j := p.Row*q, p.Column*q
		if pivot := out[j+p.Column]; pivot > 1e-7 && !math.IsNaN(described[place]) {
			value := (described[place] - floats.Dot(out[i:i+p.Column], out[j:j+p.Column])) / pivot
			left := &out[i+p.Row]
			out[i+p.Column], *left = value, math.Sqrt(max(*left**left-value*value, 0))
		}
	}
	for i := range q {
		floats.Scale(described[g.SD+i], out[i*q:(i+1)*q])
	}
}

// GroupPrior is the prior of one entry of Model.GroupLayout, on the scale that Root takes.
type GroupPrior struct {
	prior.Prior
	Text string
}

// Effects returns the number of group effects.
func (m *Model) Effects() (n int) {
	for _, g := range m.Groups {
		n += g.Size()
	}
	return n
}

// EffectNames names the group effects, as brms does.
func (m *Model) EffectNames() []string {
	names := make([]string, 0, m.Effects())
	for _, g := range m.Groups {
		for _, level := range g.Levels {
			for _, effect := range g.Effects {
				names = append(names, "r_"+g.Name+"["+level+","+effect+"]")
			}
		}
	}
	return names
}

// WholeLayout lists all the parameters: those of the predictors, then those of the groups.
func (m *Model) WholeLayout() []engine.Parameter { return slices.Concat(m.Layout, m.GroupLayout) }
