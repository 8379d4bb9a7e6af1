package mixed

import (
	"math"
	"slices"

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
	// drift holds, for each pattern and then for each of those coordinates, the slope of Zᵀ·pull
	// in it. A skewed or heavy-tailed row peaks at another η as they change.
	drift [][][]float64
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
	r.products = make([]matrix, len(p.patterns))
	for range p.patterns {
		r.linear, r.drift = append(r.linear, vec.Column(size)), append(r.drift, columns(len(p.spread), size))
	}
	return r
}

// columns returns what a checkpoint must hold.
func (r *normalRows) columns() [][]float64 {
	return append(slices.Concat(r.drift...), r.tau, r.pull, r.anchor, r.slope, r.centre)
}

// fit takes each row's score and curvature averaged over a normal law of its η, with its
// centre at x and the given variance (Opper and Archambeau 2009). Under heavy tails the
// curvature at one point can be zero or negative.
func (r *normalRows) fit(p *posterior, t *team.Team, z, x, variance []float64) {
	// A row counts for at least floor times a typical one, which keeps the sum definite.
	// A change in φ or θ is measured over a step of about a posterior sd.
	// With fewer nodes, the rule misses the narrow peak of a heavy-tailed row.
	const floor, step, nodes = 0.05, 0.2, 9
	main := p.Parts[0]
	a := newAverager(p, t, x, variance)
	copy(r.centre, x)
	z = slices.Clone(z[:len(p.Layout)])
	before := a.average(z, nodes)
	least := floor * max(order.Quantiles(a.curvature[:len(main.Rows)], 0.5)[0], 0.1*before/main.TotalWeight)
	for i, weight := range main.Weight {
		r.tau[i] = weight * max(a.curvature[i], least)
	}
	score := slices.Clone(a.score)
	copy(r.pull, a.centre)
	if offset := main.Predictors[0].Offset; offset != nil {
		vec.Sub(r.pull, r.pull, offset)
	}
	vec.Mul(r.pull, r.pull, r.tau)
	vec.Accumulate(r.pull, main.Weight, score)
	for k, place := range p.spread {
		r.anchor[k] = z[place]
		z[place] += step
		if r.slope[k] = math.Log(a.average(z, nodes)/before) / step; !(math.Abs(r.slope[k]) < 2) {
			r.slope[k] = 0
		}
		z[place] = r.anchor[k]
		for i, weight := range main.Weight {
			a.room[i] = weight * (a.score[i]*math.Exp(-r.slope[k]*step) - score[i]) / step
		}
		for t, own := range p.patterns {
			own.project(r.drift[t][k], a.room)
		}
	}
	r.derive(p)
}

func (r *normalRows) derive(p *posterior) {
	room := vec.Column(len(r.tau))
	for k, own := range p.patterns {
		products := own.newMatrix()
		own.crossProducts(&products, r.tau)
		r.products[k] = own.byColumn(products)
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

// addDrift adds to a pattern's linear term what z changes in it, which levels off as c does.
func (r *normalRows) addDrift(linear []float64, p *posterior, pattern int, z []float64) {
	const limit = 2 // in a coordinate of φ or θ: beyond most posteriors, and short of a prior's tails
	for k, place := range p.spread {
		gap := z[place] - r.anchor[k]
		vec.AddScaled(linear, gap/math.Sqrt(1+gap*gap/(limit*limit)), r.drift[pattern][k])
	}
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

// average sets score and curvature, and returns the sum of the positive curvatures. By
// Stein's lemma the second needs only the first.
func (a *averager) average(z []float64, count int) (sum float64) {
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
	for i, weight := range a.part.Weight {
		a.curvature[i] /= a.sd[i]
		if total := a.curvature[i] + a.score[i]; total-total != 0 {
			a.curvature[i], a.score[i] = 0, 0
		}
		sum += weight * max(a.curvature[i], 0)
	}
	return sum
}
