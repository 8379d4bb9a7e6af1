package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// modeFinder finds the mode of the effects given all the parameters. It works on
// spherical effects v, with r = Λv and ΛΛᵀ their covariance, so that Λ may be singular.
type modeFinder struct {
	*factor
	// raw holds the terms as they were given; those of the pattern have the columns ZΛ.
	raw      []linear.Term
	m        *regression.Model
	part     *regression.Part
	pass     *rowPass
	products matrix
	identity [][]float64 // for each group

	// v is the mode, and settled the last that was found, from which a search starts.
	v, settled, step, gradient, zero []float64
	u                                []float64
	// fixed is the linear predictor without the effects, and eta that with them.
	fixed, eta, value, tau, work []float64
	// scores holds each row's at eta, and above and below those a distance h from it.
	scores, above, below [][]float64
	h                    float64
}

// newModeFinder takes those of a model's groups that are to be integrated out, the largest first.
func newModeFinder(m *regression.Model, groups []int, t *team.Team) *modeFinder {
	part := m.Parts[0]
	p, n := newPattern(m, part, groups, false), len(part.Y)
	f := &modeFinder{factor: p.newFactor(), raw: slices.Clone(p.terms), m: m, part: part, pass: newRowPass(part, t), products: p.newMatrix()}
	for t := range p.terms {
		p.terms[t].Columns = columns(len(p.terms[t].Columns), n)
	}
	for _, g := range m.Groups {
		f.identity = append(f.identity, diagonal(slices.Repeat([]float64{1}, g.Width())))
	}
	allocate(m.Effects(), &f.v, &f.settled, &f.step, &f.gradient, &f.zero)
	allocate(n, &f.fixed, &f.eta, &f.value, &f.tau, &f.work)
	k := len(part.Predictors)
	f.scores, f.above, f.below = columns(k, n), columns(k, n), columns(k, n)
	return f
}

func diagonal(values []float64) []float64 {
	out := make([]float64, len(values)*len(values))
	for k, value := range values {
		out[k*len(values)+k] = value
	}
	return out
}

// setParameters takes the whitened coefficients, and a Λ for each of the model's groups.
func (f *modeFinder) setParameters(u []float64, roots [][]float64) {
	f.u = u
	mean := f.part.Predictors[0]
	mean.OverRows(f.fixed, mean.Of(u), 0)
	for t, raw := range f.raw {
		root, q := roots[f.groups[t]], len(raw.Columns)
		for l, column := range f.terms[t].Columns {
			clear(column)
			for k, z := range raw.Columns {
				if z == nil {
					vec.Shift(column, column, root[k*q+l])
				} else {
					vec.AddScaled(column, root[k*q+l], z)
				}
			}
		}
	}
}

// predict sets out to base + ZΛv.
func (f *modeFinder) predict(out, base, v []float64) {
	if copy(out, base) == 0 {
		clear(out)
	}
	for t := range f.terms {
		f.terms[t].AddOverRows(out, v, 0)
	}
}

// evaluate sets the rows' values and scores at v, and returns the log joint density.
func (f *modeFinder) evaluate() float64 {
	f.predict(f.eta, f.fixed, f.v)
	f.pass.run(f.value, f.scores, f.u, f.eta, 0)
	return vec.Dot(f.value, f.part.Weight) - vec.Dot(f.v, f.v)/2
}

// curvatures sets tau to each row's weight times its negative second derivative in η.
func (f *modeFinder) curvatures() {
	// Central differences of the score are good to about h²: a millionth here. A precise
	// response has large scores, and bends over a short distance.
	information := vec.Dot(f.scores[0], f.scores[0]) / float64(len(f.eta))
	f.h = 2e-3 / math.Sqrt(1+min(information, 1e12))
	f.pass.run(f.work, f.above, f.u, f.eta, f.h)
	f.pass.run(f.work, f.below, f.u, f.eta, -f.h)
	vec.Sub(f.tau, f.below[0], f.above[0])
	vec.Mul(f.tau, f.tau, f.part.Weight)
	vec.Scale(f.tau, f.tau, 1/(2*f.h))
}

// find climbs by Newton's method, and returns the log joint density at the mode. It
// leaves the factor of the negative Hessian there. It returns −Inf if it finds none.
func (f *modeFinder) find() float64 {
	const (
		steps = 200
		// The determinant moves in proportion to an error in v, and so as the square root
		// of the gain that is left. Below quadratic, a step squares that gain.
		tolerance, quadratic = 1e-18, 1e-6
	)
	copy(f.v, f.settled)
	value, before := f.evaluate(), math.Inf(1)
	for range steps {
		if math.IsNaN(value) || math.IsInf(value, 0) {
			break
		}
		exact, ok := f.direction()
		if !ok {
			break
		}
		gain := vec.Dot(f.step, f.gradient) / 2
		if exact && (gain < tolerance*float64(f.levels) || gain < quadratic && gain > before/4) {
			copy(f.settled, f.v)
			return value
		}
		if before = gain; exact && gain < quadratic {
			vec.Add(f.v, f.v, f.step)
			value = f.evaluate()
		} else if value, ok = f.search(value); !ok {
			break
		}
	}
	return math.Inf(-1)
}

// direction sets the gradient and Newton's step. Under heavy tails the Hessian need not be
// negative definite. It then leaves out the rows that bend upward, and is not exact.
func (f *modeFinder) direction() (exact, ok bool) {
	f.curvatures()
	f.crossProducts(&f.products, f.tau)
	if exact = f.factorize(&f.products, 1, f.identity, nil); !exact {
		for i, tau := range f.tau {
			f.work[i] = max(tau, 0)
		}
		if f.crossProducts(&f.products, f.work); !f.factorize(&f.products, 1, f.identity, nil) {
			return false, false
		}
	}
	vec.Mul(f.work, f.scores[0], f.part.Weight)
	copy(f.gradient, f.v) // the groups that are not in the pattern stay at 0
	f.project(f.gradient, f.work)
	vec.Sub(f.gradient, f.gradient, f.v)
	f.solve(f.step, f.gradient, f.zero)
	return exact, true
}

// search goes along the step as far as the density rises.
func (f *modeFinder) search(from float64) (value float64, ok bool) {
	// Curvature means little over more than this distance in v, whose prior sd is 1.
	const longest = 2
	if len(f.places) == 0 { // the levels are independent, so each can have its own length
		for own := range slices.Chunk(f.step[f.terms[0].From:][:f.levels*f.q], f.q) {
			if size := math.Sqrt(dot(own, own)); size > longest {
				floats.Scale(longest/size, own)
			}
		}
	}
	length := min(1, 2*longest/floats.Norm(f.step, math.Inf(1)))
	vec.AddScaled(f.v, length, f.step)
	for range 30 {
		if value = f.evaluate(); value > from {
			return value, true
		}
		length /= 2
		vec.AddScaled(f.v, -length, f.step)
	}
	return from, false
}

// effects sets the entries of r that belong to the pattern's groups to Λv.
func (f *modeFinder) effects(r, v []float64, roots [][]float64) {
	for _, group := range f.groups {
		g := f.m.Groups[group]
		q := g.Width()
		for from := g.From; from < g.From+g.Size(); from += q {
			for k := range q {
				r[from+k] = dot(roots[group][k*q:][:q], v[from:])
			}
		}
	}
}
