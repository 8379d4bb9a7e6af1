package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// normalRows is a normal approximation to each row's likelihood, as a function of its η. It
// only shapes proposals, so the chain is exact however rough it is.
type normalRows struct {
	// A row's log-likelihood is about c·(pull·η − tau·η²/2), with η net of the offset.
	tau, pull []float64
	// log c is linear in φ and θ's coordinates: 0 at anchor, with the given slope.
	anchor, slope []float64
	// centre is the x around which it was fitted.
	centre []float64

	// These follow from the above, for each pattern: ZᵀTZ and Zᵀ·pull. In the second,
	// the other large terms are at their centre.
	products []matrix
	linear   [][]float64
}

func (p *posterior) newNormalRows() *normalRows {
	size := p.Effects() + p.mean().Dim
	r := &normalRows{anchor: make([]float64, len(p.spread)), slope: make([]float64, len(p.spread)), centre: make([]float64, size)}
	allocate(len(p.Parts[0].Y), &r.tau, &r.pull)
	for _, own := range p.patterns {
		r.products, r.linear = append(r.products, own.newMatrix()), append(r.linear, make([]float64, size))
	}
	return r
}

// columns returns what a checkpoint must hold.
func (r *normalRows) columns() [][]float64 {
	return [][]float64{r.tau, r.pull, r.anchor, r.slope, r.centre}
}

// fit takes each row's score and curvature averaged over a normal law of its η, with its
// centre at x and the given variance (Opper and Archambeau 2009). Under heavy tails the
// curvature at one point can be zero or negative.
func (r *normalRows) fit(p *posterior, t *team.Team, z, x, variance []float64) {
	// A row counts for at least floor times a typical one, which keeps the sum definite.
	// A change in φ or θ is measured over a step of about a posterior sd.
	const nodes, floor, step = 7, 0.05, 0.2
	main := p.Parts[0]
	a := newAverager(p, t, x, variance)
	copy(r.centre, x)
	z = slices.Clone(z[:len(p.Layout)])
	before := a.information(z)
	for k, place := range p.spread {
		r.anchor[k] = z[place]
		z[place] += step
		if r.slope[k] = math.Log(a.information(z)/before) / step; !(math.Abs(r.slope[k]) < 2) {
			r.slope[k] = 0
		}
		z[place] = r.anchor[k]
	}
	a.average(z, nodes)
	least := floor * max(order.Quantiles(a.curvature[:len(main.Rows)], 0.5)[0], 0.1*before/main.TotalWeight)
	if offset := main.Predictors[0].Offset; offset != nil {
		vec.Sub(a.centre, a.centre, offset)
	}
	for i, weight := range main.Weight {
		tau, score := a.curvature[i], a.score[i]
		if total := tau + score; total-total != 0 {
			tau, score = 0, 0
		}
		r.tau[i] = weight * max(tau, least)
		r.pull[i] = r.tau[i]*a.centre[i] + weight*score
	}
	r.derive(p)
}

func (r *normalRows) derive(p *posterior) {
	room := vec.Column(len(r.tau))
	for k, own := range p.patterns {
		own.crossProducts(&r.products[k], r.tau)
		r.project(r.linear[k], p, own, r.centre, room)
	}
}

// project sets a pattern's linear term, with the other large terms at x.
func (r *normalRows) project(out []float64, p *posterior, own *pattern, x, room []float64) {
	vec.Mul(room, p.otherLarge(room, own, x), r.tau)
	vec.Sub(room, r.pull, room)
	own.project(out, room)
}

// scale returns c at z. Far from the anchor a straight line is no guide, so it levels off.
func (r *normalRows) scale(p *posterior, z []float64) float64 {
	sum := 0.0
	for k, place := range p.spread {
		sum += r.slope[k] * (z[place] - r.anchor[k])
	}
	return math.Exp(sum / math.Sqrt(1+sum*sum/25))
}

// averager averages the rows' derivatives over a normal law of each η.
type averager struct {
	*rowPass
	point                                  *regression.Point
	centre, sd, at, room, score, curvature []float64
	atNode                                 [][]float64
}

func newAverager(p *posterior, t *team.Team, x, variance []float64) *averager {
	main := p.Parts[0]
	a := &averager{rowPass: newRowPass(main, t), point: p.NewPoint(), atNode: columns(len(main.Predictors), len(main.Y))}
	allocate(len(main.Y), &a.centre, &a.sd, &a.at, &a.room, &a.score, &a.curvature)
	p.predict(a.centre, main, x, 0)
	for i, v := range variance {
		a.sd[i] = max(math.Sqrt(max(v, 0)), 1e-7*(1+math.Abs(a.centre[i])))
	}
	return a
}

// average sets score and curvature. By Stein's lemma the second needs only the first.
func (a *averager) average(z []float64, count int) {
	a.point.Set(z)
	clear(a.score)
	clear(a.curvature)
	nodes, weights := special.GaussHermite(count)
	for k, node := range nodes {
		copy(a.at, a.centre)
		vec.AddScaled(a.at, node, a.sd)
		a.run(a.room, a.atNode, a.point.U, a.at, 0)
		vec.AddScaled(a.score, weights[k], a.atNode[0])
		vec.AddScaled(a.curvature, -weights[k]*node, a.atNode[0])
	}
	floats.Div(a.curvature, a.sd)
}

// information returns a rough sum of the positive curvatures.
func (a *averager) information(z []float64) (sum float64) {
	a.average(z, 2)
	for i, tau := range a.curvature {
		if tau > 0 {
			sum += a.part.Weight[i] * tau
		}
	}
	return sum
}
