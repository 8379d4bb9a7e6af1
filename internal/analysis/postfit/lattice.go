package postfit

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// A posterior predictive law is a mixture of beta laws over the draws and over
// W. A lattice lays out some thousands of its atoms, without random numbers,
// and then merges atoms that are nearly alike into beta laws with their joint
// mean and variance. That leaves some dozens of components, so that the law's
// tails and quantiles cost some dozens of incomplete beta functions.
const (
	// atomsWanted is the least number of atoms under a smooth law of W. Draws
	// from fewer than manyRows differ enough to need four times as many, and a
	// quarter must do where each row has its own law.
	atomsWanted, manyRows = 4000, 1000

	// A cell spans logSWidth in log precision. Merging it loses an excess
	// kurtosis of logSWidth²/4, which moves a probability by 0.0005 at most.
	logSWidth        = 0.3
	minLogS, maxLogS = -15.0, 45.0
	logSCells        = int((maxLogS-minLogS)/logSWidth) + 1
	maxEtaCells      = 48
)

// cell sums over its atoms, with their weights.
type cell struct {
	weight, mu, nu float64
	square         float64 // of μ, or of ν in a row where that is the smaller
	// variance sums μν/(s + 1), and rest what that leaves of μν.
	variance, rest float64
}

type lattice struct {
	// Each atom has a draw, a value of W and a weight. Under a smooth law, W
	// comes from a deviate of fixed law, whose density is kept as a log.
	draw                []int32
	logW, weight        []float64
	deviate, logDeviate []float64
	// What follows from each atom's precision s: its cell, 1/(s + 1) and
	// s/(s + 1); and the mean of log s.
	column       []int32
	loose, tight []float64
	typicalLogS  float64
	ready        bool

	room    [][]float64
	cells   []cell
	touched []int32
	mixture mixture
}

// newLattice lays out so many times the usual number of atoms.
func newLattice(r *row, times int) *lattice {
	l := &lattice{cells: make([]cell, logSCells*maxEtaCells)}
	n, draws := r.count, r.count
	switch {
	case r.family.TwoPoint != nil:
		n *= 2
	case r.family.Smooth != nil:
		wanted := times * atomsWanted
		if len(r.Data.Y) < manyRows {
			wanted *= 4
		}
		if n *= (wanted + n - 1) / n; !r.steadyLaw {
			n = wanted / 4
		}
		l.spreadDeviates(n)
	}
	l.draw, l.column = make([]int32, n), make([]int32, n)
	for k := range l.draw {
		l.draw[k] = int32(k * draws / n)
	}
	l.logW, l.weight, l.loose, l.tight, l.room = vec.Column(n), vec.Column(n), vec.Column(n), vec.Column(n), columns(6, n)
	vec.Fill(l.weight, 1)
	return l
}

// spreadDeviates takes the midpoints of n equal slices of the logistic law, in
// steps of the golden ratio, so that any run of atoms covers the law evenly. It
// stretches the lower tail, since a rare small W makes the far tails of y.
func (l *lattice) spreadDeviates(n int) {
	const scale, skew = 1.6, 0.7
	stride := int(float64(n) / math.Phi)
	for gcd(stride, n) != 1 {
		stride++
	}
	l.deviate, l.logDeviate = vec.Column(n), vec.Column(n)
	for k, slice := 0, 0; k < n; k, slice = k+1, (slice+stride)%n {
		u := (float64(slice) + 0.5) / float64(n)
		t := math.Log(u / (1 - u))
		curvature := math.Hypot(1, t)
		l.deviate[k] = scale*t - skew*(curvature-1)
		l.logDeviate[k] = math.Log(u * (1 - u) / (scale - skew*t/curvature))
	}
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// placeW sets each atom's W and weight.
func (l *lattice) placeW(r *row) {
	switch law := r.family.Smooth; {
	case r.family.TwoPoint != nil:
		for d := range r.count {
			split := r.family.TwoPoint.Split(r.tailsAt(d))
			l.weight[2*d], l.weight[2*d+1], l.logW[2*d+1] = split.One, split.Other, split.LogW
		}
	case law != nil:
		v, sigma, penalty, zeros, kappa, norm := l.room[0], l.room[1], l.room[2], l.room[3], l.room[4], l.room[5]
		clear(zeros)
		vec.Fill(kappa, 1)
		for k, d := range l.draw {
			shape := law.Shape(r.spread[1][d])
			l.logW[k], kappa[k], norm[k] = shape.Anchor, shape.Kappa, shape.Norm
		}
		law.Place(v, sigma, penalty, zeros, zeros, kappa)
		vec.Accumulate(v, sigma, l.deviate)
		vec.Add(l.logW, l.logW, v)
		law.Penalty(penalty, v)
		vec.Scale(l.weight, l.logDeviate, -1)
		vec.Joint(l.weight, norm, law.Tilt(), v, kappa, penalty)
		vec.Exp(l.weight, l.weight)
		vec.Mul(l.weight, l.weight, sigma)
	}
}

// placeS sets what follows from each atom's precision.
func (l *lattice) placeS(r *row) {
	logS, sum, total := l.room[0], 0.0, 0.0
	for k, d := range l.draw {
		logS[k] = l.logW[k] - r.spread[0][d]
		held := logS[k]
		if !(held > minLogS) {
			held = minLogS
		} else if held > maxLogS {
			held = maxLogS
		}
		l.column[k] = int32((held - minLogS) * (1 / logSWidth))
		sum, total = sum+l.weight[k]*held, total+l.weight[k]
	}
	vec.Logistic(l.tight, l.loose, l.room[1], logS)
	l.typicalLogS = sum / total
}

// etaCells returns where the cells of the mean's predictor start, and how many
// there are to a unit. A cell is about as wide as a typical response is spread.
func (l *lattice) etaCells(r *row) (start, perUnit float64) {
	lo, hi := 0, 0
	eta := r.eta[0][:r.count]
	for d, value := range eta {
		if value < eta[lo] {
			lo = d
		} else if value > eta[hi] {
			hi = d
		}
	}
	span := math.Log(r.mu[hi]/r.nu[hi]) - math.Log(r.mu[lo]/r.nu[lo])
	width := min(1/math.Sqrt(r.mu[0]*r.nu[0]*(1+math.Exp(l.typicalLogS))), 0.5)
	if !(span > width) {
		return eta[lo], 0
	}
	return eta[lo], (min(math.Ceil(span/width), maxEtaCells) - 1e-6) / (eta[hi] - eta[lo])
}

// reduce returns the row's predictive law inside (0,1). Unless weights is nil,
// it holds a weight for each draw.
func (l *lattice) reduce(r *row, weights []float64) *mixture {
	if !l.ready || !r.steadyLaw {
		l.placeW(r)
	}
	if !l.ready || !r.steadyLaw || !r.steadyPhi {
		l.placeS(r)
	}
	l.ready = true
	start, perUnit := l.etaCells(r)
	low := r.mu[0] <= 0.5
	small := r.nu
	if low {
		small = r.mu
	}
	eta, mus, nus := r.eta[0], r.mu, r.nu
	l.touched = l.touched[:0]
	for k, d := range l.draw {
		w := l.weight[k]
		if weights != nil {
			w *= weights[d]
		}
		if !(w > 1e-100) {
			continue
		}
		at := int32(min(uint32((eta[d]-start)*perUnit), maxEtaCells-1))*int32(logSCells) + l.column[k]
		c := &l.cells[at]
		if c.weight == 0 {
			l.touched = append(l.touched, at)
		}
		wMu, nu := w*mus[d], nus[d]
		c.weight += w
		c.mu += wMu
		c.nu += w * nu
		c.square += w * small[d] * small[d]
		c.variance += wMu * nu * l.loose[k]
		c.rest += wMu * nu * l.tight[k]
	}
	l.mixture.reset()
	for _, at := range l.touched {
		c := &l.cells[at]
		mu, nu := c.mu/c.weight, c.nu/c.weight
		centre := nu
		if low {
			centre = mu
		}
		// A beta law's precision is (μν − variance)/variance.
		s := c.rest / (c.variance + max(c.square-c.weight*centre*centre, 0))
		l.mixture.add(c.weight, mu, nu, s)
		*c = cell{}
	}
	l.mixture.finish()
	return &l.mixture
}
