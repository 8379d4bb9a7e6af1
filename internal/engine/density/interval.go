package density

import (
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// intervals turns the beta density at the centre of each row's interval into the interval's
// probability, given W. Every family and the sampler then take intervals as they take
// densities, and the unrounded response is never a latent variable.
//
// Where the density changes little, it is integrated over logit y by the Gauss–Legendre rule.
// Elsewhere the probability is a difference of tails, which then does not cancel.
type intervals struct {
	// layout is that of the chunk at hand. layouts keeps those of the first few chunks, by
	// the address of their ends, since a sampler comes back to them many thousand times.
	*layout
	layouts map[*float64]*layout

	// What follows from μ as well: μ − y, rate, and the least and the greatest divergence.
	shift, rate, near, far []float64

	sum, byX, byLogS, size, zeros []float64
	tails                         *tails
}

// layout holds what follows from the ends of a chunk's intervals alone.
type layout struct {
	rows   int
	ends   [2]end
	centre Response
	// half is the half-width in logit y, and width the whole width that it stands for in y.
	// They are 0 and 1 for an exact response.
	half, width []float64
	// The rule serves where s·rate + floor is at most 1. bend is rate where μ is at the centre.
	bend, floor []float64
	cumulants   [][]float64 // vec.Cumulant at each node
}

// end is one end of each interval. open is 1 where it is a bound. x is then ½ or the other end.
type end struct{ given, x, xBar, open []float64 }

// Eight nodes integrate exp(c·t − k·t²/2) over (−1, 1) to 1e-10 if c + 1.5k is at most
// maxChange. The density of logit y has poles at ±iπ, which allow a half-width of maxHalf.
const ruleNodes, maxChange, maxHalf = 8, 3.5, 1.5

// legendre returns the nodes, and weights that add up to 1.
var legendre = sync.OnceValues(func() (nodes, weights [ruleNodes]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], -1, 1)
	vec.Scale(weights[:], weights[:], 0.5)
	return nodes, weights
})

func newIntervals() *intervals {
	in := &intervals{layouts: map[*float64]*layout{}, tails: newTails()}
	Allocate(&in.shift, &in.rate, &in.near, &in.far, &in.sum, &in.byX, &in.byLogS, &in.size, &in.zeros)
	return in
}

func newLayout() *layout {
	in := &layout{cumulants: NewColumns(ruleNodes)}
	for k := range in.ends {
		e := &in.ends[k]
		Allocate(&e.given, &e.x, &e.xBar, &e.open)
	}
	Allocate(&in.centre.Y, &in.centre.YBar, &in.centre.Constant, &in.half, &in.width, &in.bend, &in.floor)
	return in
}

// load prepares n rows, unless it has just had the same.
func (in *layout) load(n int, r Response) {
	low, high := &in.ends[0], &in.ends[1]
	if n == in.rows && slices.Equal(low.given[:n], r.Lower[:n]) && slices.Equal(high.given[:n], r.Upper[:n]) {
		return
	}
	in.rows = copy(low.given, r.Lower[:n])
	copy(high.given, r.Upper[:n])
	for i, lo := range low.given[:n] {
		hi := high.given[i]
		low.open[i], high.open[i], in.floor[i] = 0, 0, 0
		if lo == 0 {
			lo, low.open[i], in.floor[i] = min(hi, 0.5), 1, 2
		}
		if hi == 1 {
			hi, high.open[i], in.floor[i] = max(lo, 0.5), 1, 2
		}
		low.x[i], low.xBar[i], high.x[i], high.xBar[i] = lo, 1-lo, hi, 1-hi
		y, yBar, half, width := lo, 1-lo, 0.0, 1.0
		if lo != hi {
			odds := math.Sqrt(lo) * math.Sqrt(hi/((1-lo)*(1-hi)))
			y, yBar, half = odds/(1+odds), 1/(1+odds), min(math.Log1p((hi-lo)/(lo*(1-hi)))/2, 300)
			width = max(2*half*y*yBar, 1e-300)
		}
		if half > maxHalf {
			in.floor[i] = 2
		}
		in.centre.Y[i], in.centre.YBar[i], in.centre.Constant[i] = y, yBar, -0.5*(special.Log(y*yBar)+log2Pi)
		in.half[i], in.width[i], in.bend[i] = half, width, 1.5*half*half*min(hi*(1-lo), 0.25)/maxChange
	}
	nodes, _ := legendre()
	for k, m := range in.cumulants {
		vec.Cumulant(m[:n], in.centre.Y, in.centre.YBar, in.half, nodes[k])
	}
}

// locate returns the responses at the intervals' centres.
func (in *intervals) locate(n int, r Response, mu, nu []float64) Response {
	const kept = 32 // They take 1.5 MB, which a second-level cache can hold.
	if own := in.layouts[&r.Lower[0]]; own != nil {
		in.layout = own
	} else if len(in.layouts) < kept {
		in.layout = newLayout()
		in.layouts[&r.Lower[0]] = in.layout
	}
	in.load(n, r)
	vec.Mul(in.shift[:n], mu, in.centre.YBar)
	vec.Deduct(in.shift[:n], nu, in.centre.Y)
	vec.Scale(in.rate[:n], in.shift, -1)
	vec.IfLess(in.rate[:n], in.shift, in.zeros, in.rate, in.shift)
	vec.Mul(in.rate[:n], in.rate, in.half)
	vec.Scale(in.rate[:n], in.rate, 1/maxChange)
	vec.Add(in.rate[:n], in.rate, in.bend)
	return in.centre
}

// divergences sets near and far.
func (in *intervals) divergences(n int, mu, nu []float64) {
	low, high, atLow, atHigh, huge := in.ends[0], in.ends[1], in.sum[:n], in.byX[:n], in.size[:n]
	vec.Divergence(atLow, in.near, in.far, mu, nu, low.x, low.xBar, in.zeros, in.zeros)
	vec.Divergence(atHigh, in.near, in.far, mu, nu, high.x, high.xBar, in.zeros, in.zeros)
	vec.IfLess(in.near[:n], mu, low.given, atLow, in.zeros)
	vec.IfLess(in.near[:n], high.given, mu, atHigh, in.near)
	vec.IfLess(in.far[:n], atLow, atHigh, atHigh, atLow)
	vec.Add(huge, low.open, high.open)
	vec.AddScaled(in.far[:n], 1e100, huge)
}

// integrate takes the log density at the centres, and its scores unless they are nil.
func (in *intervals) integrate(value, byMean, byLogS, s, mu, nu, logS []float64) {
	n := len(value)
	nodes, weights := legendre()
	clear(in.sum[:n])
	if byMean == nil {
		for k, m := range in.cumulants {
			vec.Node(in.sum[:n], s, in.shift, in.half, m, nodes[k], weights[k])
		}
	} else {
		clear(in.byX[:n])
		clear(in.byLogS[:n])
		for k, m := range in.cumulants {
			vec.NodeScore(in.sum[:n], in.byX, in.byLogS, s, in.shift, in.half, m, nodes[k], weights[k])
		}
	}
	inverse := in.size[:n]
	vec.Integral(value, inverse, value, in.width, in.sum)
	if byMean != nil {
		vec.Accumulate(byLogS[:n], in.byLogS, inverse)
		for _, factor := range [][]float64{s, mu, nu} {
			vec.Mul(inverse, inverse, factor)
		}
		vec.Accumulate(byMean[:n], in.byX, inverse)
	}
	if vec.Exceeds(in.size[:n], s, in.rate, in.floor) == 0 {
		return
	}

	t := in.tails
	t.rows = t.rows[:0]
	for i, size := range in.size[:n] {
		// So wide a law is flat in logit y, whatever the poles.
		if flat := s[i]*in.half[i] < 1e-5 && in.ends[0].open[i]+in.ends[1].open[i] == 0; size > 1 && !flat {
			t.rows = append(t.rows, i)
		}
	}
	if len(t.rows) > 0 {
		t.replace(value, byMean, byLogS, &in.ends, mu, nu, logS)
	}
}
