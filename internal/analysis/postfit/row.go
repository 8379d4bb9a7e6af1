package postfit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/distribution"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// row holds one row's parameters in every draw. It belongs to one goroutine.
type row struct {
	evaluator
	*means
	design  *design.Matrices
	forMean []*predictor
	// spread holds log φ and the law's free parameters.
	spread [][]float64
	// steadyPhi and steadyLaw say what is the same in every row.
	steadyPhi, steadyLaw bool
	loaded               bool
	lattice, fine        *lattice
}

func (f *Fitted) newRow(all *design.Matrices) *row {
	return &row{
		evaluator: evaluator{Fitted: f}, means: f.newMeans(f.count), design: all, forMean: f.meanPredictors(),
		spread:    columns(len(f.inside)-1, f.count),
		steadyPhi: f.inside[1].constant(all), steadyLaw: len(f.inside) == 2 || f.inside[2].constant(all),
	}
}

// load moves to row i of the design.
func (r *row) load(i int) {
	for k, p := range r.forMean {
		r.overDraws(r.eta[k], p, r.design, i)
	}
	if r.sd != nil {
		r.newSDOverDraws(r.sd, r.design, i)
	} else if r.deviates != nil {
		r.newSDOverDraws(r.spare, r.design, i)
		vec.Accumulate(r.eta[0], r.spare, r.deviates)
	}
	r.update(r.Fitted, len(r.mu), false)
	for k, p := range r.inside[1:] {
		if !r.loaded || !p.constant(r.design) {
			r.overDraws(r.spread[k], p, r.design, i)
		}
	}
	r.loaded = true
}

// masses returns the chances of exactly 0 and exactly 1.
func (r *row) masses() (zero, one float64) {
	if !r.pointMasses() {
		return 0, 0
	}
	n := r.Draws()
	for d, zoi := range r.pZoi[:n] {
		zero += zoi * r.coiRest[d]
		one += zoi * r.pCoi[d]
	}
	return zero / float64(n), one / float64(n)
}

// tailsAt returns the law's free parameters in a draw.
func (r *row) tailsAt(draw int) (free [2]float64) {
	for k, values := range r.spread[1:] {
		free[k] = values[draw]
	}
	return free
}

// dist returns the row's law inside (0,1) in one draw.
func (r *row) dist(draw int) distribution.Dist {
	return r.newDist(r.mu[draw], r.spread[0][draw], r.tailsAt(draw))
}

// newDist holds the parameters within the range of a float64. It returns the
// zero Dist, which gives NaN, only if one of them is NaN.
func (f *Fitted) newDist(mu, logPhi float64, free [2]float64) distribution.Dist {
	tails := f.family.Law.Tails()
	for k, tail := range tails {
		lo, hi := tail.Scale.Range()
		free[k] = min(max(tail.Scale.Natural(clamp(free[k], 700)), math.Nextafter(lo, hi)), math.Nextafter(hi, lo))
	}
	d, _ := distribution.New(f.family.Name, special.Inside(mu), math.Exp(clamp(logPhi, 700)), free[:len(tails)]...)
	return d
}

func clamp(x, limit float64) float64 { return min(max(x, -limit), limit) }

// interiorLaw is the law of a response, given that it is inside (0,1).
type interiorLaw interface {
	Quantile(p float64) float64
	// tails returns the mass below and above y.
	tails(y float64) (below, above float64)
}

// predictive returns the row's law inside (0,1): at the estimates for a fit,
// and otherwise averaged over the draws, each with its weight unless those are
// nil. It is valid until the next call.
func (r *row) predictive(weights []float64) interiorLaw {
	if !r.Posterior() {
		return plugIn{r.dist(0)}
	}
	// Where the weights are worth under half the draws, few of the atoms count, so more are needed.
	which, times := &r.lattice, 1
	if weights != nil && 2*math.Pow(floats.Sum(weights), 2) < float64(len(weights))*floats.Dot(weights, weights) {
		which, times = &r.fine, 4
	}
	if *which == nil {
		*which = newLattice(r, times)
	}
	return (*which).reduce(r, weights)
}

type plugIn struct{ distribution.Dist }

func (d plugIn) tails(y float64) (below, above float64) {
	// One tail gives the other, unless that is too small to survive a subtraction.
	if y < d.Mean() {
		if below = d.CDF(y); below < 0.999 {
			return below, 1 - below
		}
	} else if above = d.Survival(y); above < 0.999 {
		return 1 - above, above
	}
	return d.CDF(y), d.Survival(y)
}

// mean returns the row's fitted mean, on [0,1].
func (r *row) mean() float64 { return floats.Sum(r.overall[:r.Draws()]) / float64(r.Draws()) }
