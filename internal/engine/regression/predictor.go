package regression

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Predictor is a whitened linear predictor. It has two sets of coefficients:
// γ, on which the priors stand, and u = Rγ, which multiplies an intercept and
// columns that are orthonormal under the part's weights.
type Predictor struct {
	// Design holds the orthonormal columns, on the part's rows.
	linear.Design
	Slot  family.Slot
	From  int // its first place in z
	Dim   int
	First int // 1 with an intercept, else 0

	r [][]float64 // by column, down to the diagonal
	// Unit holds the u that comes closest to a predictor of 1 in every row.
	Unit []float64

	// Mean and Sd describe each column over all rows. γ's intercept is the
	// predictor with the columns at centre, which is mean or 0.
	Mean, Sd, centre []float64

	// basis, unless it is nil, turns γ's slopes into those reported: see Adjust.
	basis triangle

	Priors []prior.Prior
	// Default marks the priors that the user did not give.
	Default    []bool
	PriorTexts []string
	// bounds is nil unless a prior has a bounded support.
	bounds []bound

	room []float64 // for whitening
}

// Of returns the predictor's share of a vector laid out as z is.
func (p *Predictor) Of(z []float64) []float64 { return z[p.From : p.From+p.Dim] }

// NewPredictor whitens a slot's columns by modified Gram–Schmidt.
func NewPredictor(s family.Slot, design *linear.Design, names []string, part *Part, weights []float64) (*Predictor, error) {
	p := newPredictor(design, part)
	if p.Slot = s; len(design.Columns) == 0 {
		return p, nil
	}
	for j, raw := range design.Columns {
		size := largest(raw)
		mean, sd := moments(raw, weights, size)
		p.Mean, p.Sd = append(p.Mean, mean), append(p.Sd, sd)
		if r, added := p.add(raw, size, part); !added {
			return nil, p.aliased(names[:j+1], r, len(part.Rows) < len(raw))
		}
	}
	p.centre, p.room = make([]float64, len(p.Mean)), nil
	return p, nil
}

// newPredictor returns a predictor that has yet to get the design's columns.
func newPredictor(design *linear.Design, part *Part) *Predictor {
	p := &Predictor{Dim: design.Width(), Design: linear.Design{Intercept: design.Intercept, Offset: gather(design.Offset, part.Rows)}}
	if design.Intercept {
		p.First, p.r, p.Unit = 1, [][]float64{{1}}, []float64{1}
	}
	return p
}

// add whitens a column, unless it is aliased. r then holds the coordinates of raw/size.
func (p *Predictor) add(raw []float64, size float64, part *Part) (r []float64, added bool) {
	x, r, left, aliased := p.residual(raw, size, part)
	if aliased {
		return r, false
	}
	vec.Scale(x, x, 1/left)
	r[len(r)-1] = left
	vec.Scale(r, r, size)
	p.Columns, p.r = append(p.Columns, x), append(p.r, r)
	p.Unit = append(p.Unit, float64(1-p.First)*vec.Dot(x, part.Weight)/part.TotalWeight)
	return r, true
}

// residual returns what is left of raw/size, on a part's rows, by the intercept and
// the columns so far. r has its coordinates along those, and a last place to spare,
// and left is its root mean square.
func (p *Predictor) residual(raw []float64, size float64, part *Part) (x, r []float64, left float64, aliased bool) {
	n := len(part.Rows)
	if r = make([]float64, p.First+len(p.Columns)+1); n == len(raw) {
		x = vec.Column(n)
		floats.ScaleTo(x[:n], 1/size, raw)
	} else {
		x = gather(raw, part.Rows)
		vec.Scale(x, x, 1/size)
	}
	defer density.Pad(x, n)
	if p.room == nil && !part.unweighted {
		p.room = vec.Column(len(part.Y))
	}
	product := func(other []float64) float64 {
		weighted := x
		if clear(x[n:]); !part.unweighted {
			weighted = p.room
			vec.Mul(weighted, x, part.Weight)
		}
		return vec.Dot(weighted, other) / part.TotalWeight
	}
	whole := math.Sqrt(product(x))
	// The second round removes the rounding error of a mean far from 0.
	for range 2 * p.First {
		shift := vec.Dot(x, part.Weight) / part.TotalWeight
		vec.Shift(x, x, -shift)
		r[0] += shift
	}
	spread := 0.0
	for k, q := range p.Columns {
		along := product(q)
		vec.AddScaled(x, -along, q)
		r[p.First+k], spread = along, math.Hypot(spread, along)
	}
	left = math.Sqrt(product(x))
	return x, r, left, left <= 1e-7*spread || left <= 4e-15*whole
}

// CentreIntercept makes γ's intercept the predictor at the columns' means.
func (p *Predictor) CentreIntercept() {
	for j, mean := range p.Mean {
		p.centre[j] = mean
		p.r[1+j][0] -= mean
	}
}

// largest returns a power of two near the size of x. Dividing by it is exact, and
// keeps squares from overflowing.
func largest(x []float64) float64 {
	top := math.Sqrt(floats.Dot(x, x))
	if top < 1e-100 || top > 1e100 {
		top = max(floats.Norm(x, math.Inf(1)), 1e-300)
	}
	return math.Ldexp(1, math.Ilogb(top))
}

// moments returns the mean and sample standard deviation under frequency weights.
func moments(x, weights []float64, size float64) (mean, sd float64) {
	total := float64(len(x))
	if weights != nil {
		total = floats.Sum(weights[:len(x)])
	}
	// about returns the weighted sums of x/size − origin, and of its squares.
	about := func(origin float64) (sum, squares float64) {
		var room [2][density.ChunkRows]float64
		for from := 0; from < len(x); from += density.ChunkRows {
			n := min(density.ChunkRows, len(x)-from)
			away := floats.ScaleTo(room[0][:n], 1/size, x[from:from+n])
			floats.AddConst(-origin, away)
			weighted := away
			if weights != nil {
				weighted = floats.MulTo(room[1][:n], away, weights[from:from+n])
			}
			sum, squares = sum+floats.Sum(weighted), squares+floats.Dot(weighted, away)
		}
		return sum, squares
	}
	sum, _ := about(x[0] / size)
	mean = x[0]/size + sum/total
	_, squares := about(mean)
	if total >= 2 {
		total--
	}
	return mean * size, math.Sqrt(squares/total) * size
}

// norm returns the spread of column j, or 1 for the intercept.
func (p *Predictor) norm(j int) float64 {
	if j < p.First {
		return 1
	}
	size := 0.0
	for _, v := range p.r[j][p.First:] {
		size = math.Hypot(size, v)
	}
	return size
}

// solve turns u into γ = R⁻¹u.
func (p *Predictor) solve(x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		column := p.r[j]
		value := x[j] / column[j]
		x[j] = value
		for i, r := range column[:j] {
			x[i] -= r * value
		}
	}
}

// multiply turns γ into u = Rγ.
func (p *Predictor) multiply(x []float64) {
	for j, column := range p.r {
		value := x[j]
		x[j] = column[j] * value
		for i, r := range column[:j] {
			x[i] += r * value
		}
	}
}

// solveTransposed turns a gradient by γ into one by u.
func (p *Predictor) solveTransposed(x []float64) {
	for j, column := range p.r {
		for i, r := range column[:j] {
			x[j] -= r * x[i]
		}
		x[j] /= column[j]
	}
}

// multiplyTransposed turns a gradient by u into one by γ.
func (p *Predictor) multiplyTransposed(x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		sum := 0.0
		for i, r := range p.r[j] {
			sum += r * x[i]
		}
		x[j] = sum
	}
}

// FindBounds follows the priors. If any has a bounded support, it gives every
// coefficient its map from z.
func (p *Predictor) FindBounds() {
	bounds, bounded := make([]bound, p.Dim), false
	for j := range bounds {
		lo, hi := p.Priors[j].Bounds()
		bounds[j] = newBound(lo, hi, 1/p.norm(j))
		bounded = bounded || bounds[j].scale != prior.Identity
	}
	if bounded {
		p.bounds = bounds
	}
}
