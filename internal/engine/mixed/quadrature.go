package mixed

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// quadrature improves on Laplace's method where each level has one effect and there is
// no other term. Its nodes stand at each level's mode, spaced by the curvature there
// (Liu and Pierce 1994).
type quadrature struct {
	f                *modeFinder
	nodes, logWeight []float64

	// scores holds each row's, averaged over its level's effect. offCentre is the like
	// average of the mean's score times the effect's distance from its mode.
	scores    [][]float64
	offCentre []float64
	// slope and stretch are the derivatives of a level's log integral as its nodes move,
	// and by the log of their spacing. Both vanish as the rule becomes exact.
	slope, stretch []float64

	atMode, mass, logDensity, score []float64 // by level
	eta, value, spacing, share      []float64 // by row
	atNode                          [][]float64
}

func newQuadrature(f *modeFinder, nodes int) *quadrature {
	n, k := len(f.eta), len(f.scores)
	q := &quadrature{f: f, scores: columns(k, n), atNode: columns(k, n)}
	q.nodes, q.logWeight = special.GaussHermite(nodes)
	for i, x := range q.nodes {
		q.logWeight[i] = math.Log(q.logWeight[i]) + x*x/2
	}
	for _, p := range []*[]float64{&q.slope, &q.stretch, &q.atMode, &q.mass, &q.logDensity, &q.score} {
		*p = make([]float64, f.levels)
	}
	allocate(n, &q.offCentre, &q.eta, &q.value, &q.spacing, &q.share)
	return q
}

// integrate follows modeFinder.find, and returns what it adds to Laplace's value. It
// multiplies the given columns by the stretch of each row's level.
func (q *quadrature) integrate(stretched ...[]float64) (gain float64) {
	f := q.f
	levels, z, v, sd := f.terms[0].Level, f.terms[0].Columns[0], f.v[f.terms[0].From:], f.blocks
	for _, x := range append([][]float64{q.offCentre, q.slope, q.stretch, q.mass, q.atMode}, q.scores...) {
		clear(x)
	}
	for i, j := range levels {
		q.atMode[j] += f.part.Weight[i] * f.value[i]
		q.spacing[i] = sd[j] * z[i]
	}
	for node, x := range q.nodes {
		copy(q.eta, f.eta)
		vec.AddScaled(q.eta, x, q.spacing)
		f.pass.run(q.value, q.atNode, f.u, q.eta, 0)
		clear(q.logDensity)
		clear(q.score)
		for i, j := range levels {
			q.logDensity[j] += f.part.Weight[i] * q.value[i]
			q.score[j] += f.part.Weight[i] * q.atNode[0][i] * z[i]
		}
		for j := range q.mass {
			at := v[j] + sd[j]*x
			mass := math.Exp(min(q.logDensity[j]-q.atMode[j]+(v[j]*v[j]-at*at)/2+q.logWeight[node], 600))
			q.logDensity[j] = mass
			q.mass[j] += mass
			q.slope[j] += mass * (q.score[j] - at)
			q.stretch[j] += mass * (q.score[j] - at) * x
		}
		for i, j := range levels {
			q.share[i] = q.logDensity[j]
		}
		for k, score := range q.scores {
			vec.Accumulate(score, q.share, q.atNode[k])
		}
		vec.Scale(q.share, q.share, x)
		vec.Accumulate(q.offCentre, q.share, q.atNode[0])
	}
	for j, mass := range q.mass {
		gain += math.Log(mass)
		q.slope[j], q.stretch[j] = q.slope[j]/mass, 1+sd[j]*q.stretch[j]/mass
	}
	for i, j := range levels {
		q.offCentre[i] *= sd[j] / q.mass[j]
		for _, score := range q.scores {
			score[i] /= q.mass[j]
		}
		for _, column := range stretched {
			column[i] *= q.stretch[j]
		}
	}
	return gain
}
