package model

import (
	"fmt"
	"math"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// predictor is a whitened linear predictor. It has two sets of coefficients:
// γ, on which the priors stand, and u = Rγ, which multiplies an intercept and
// columns that are orthonormal under the part's weights.
type predictor struct {
	name  string
	slot  slot // without its columns
	from  int  // its first place in z
	dim   int
	first int // 1 with an intercept, else 0

	q      [][]float64
	offset []float64
	r      [][]float64 // by column, down to the diagonal
	// unit holds the u that comes closest to a predictor of 1 in every row.
	unit []float64

	// mean and sd describe each column over all rows. γ's intercept is the
	// predictor with the columns at centre, which is mean or 0.
	mean, sd, centre []float64

	priors     []prior.Prior
	priorTexts []string
	// bounds is nil unless a prior has a bounded support.
	bounds []bound
}

// of returns the predictor's share of a vector laid out as z is.
func (p *predictor) of(z []float64) []float64 { return z[p.from : p.from+p.dim] }

// newPredictor whitens a slot's columns by modified Gram–Schmidt.
func newPredictor(s slot, part *part, weights []float64) (*predictor, error) {
	design := s.design
	p := &predictor{name: s.name, slot: s, offset: gather(design.Offset, part.rows)}
	p.slot.design = Predictor{}
	if !design.NoIntercept {
		p.first, p.r, p.unit = 1, [][]float64{{1}}, []float64{1}
	}
	p.dim = p.first + len(design.Columns)
	if len(design.Columns) == 0 {
		return p, nil
	}
	weighted := vec.Column(len(part.y))
	for j, raw := range design.Columns {
		size := largest(raw)
		mean, sd := moments(raw, weights, size)
		p.mean, p.sd = append(p.mean, mean), append(p.sd, sd)

		x, r := gather(raw, part.rows), make([]float64, p.first+j+1)
		vec.Scale(x, x, 1/size)
		vec.Mul(weighted, x, part.weight)
		whole := math.Sqrt(vec.Dot(weighted, x) / part.total)
		// The second round removes the rounding error of a mean far from 0.
		for range 2 * p.first {
			shift := vec.Dot(x, part.weight) / part.total
			vec.Shift(x, x, -shift)
			r[0] += shift
		}
		spread := 0.0
		for k, q := range p.q {
			vec.Mul(weighted, x, part.weight)
			along := vec.Dot(weighted, q) / part.total
			vec.AddScaled(x, -along, q)
			r[p.first+k], spread = along, math.Hypot(spread, along)
		}
		vec.Mul(weighted, x, part.weight)
		left := math.Sqrt(vec.Dot(weighted, x) / part.total)
		if left <= 1e-7*spread || left <= 4e-15*whole {
			return nil, p.aliased(design.Names[:j+1], r, len(part.rows) < len(raw))
		}
		vec.Scale(x, x, 1/left)
		r[p.first+j] = left
		vec.Scale(r, r, size)
		p.q, p.r = append(p.q, x), append(p.r, r)
		p.unit = append(p.unit, float64(1-p.first)*vec.Dot(x, part.weight)/part.total)
	}
	p.centre = make([]float64, len(p.mean))
	return p, nil
}

// centreIntercept makes γ's intercept the predictor at the columns' means.
func (p *predictor) centreIntercept() {
	for j, mean := range p.mean {
		p.centre[j] = mean
		p.r[1+j][0] -= mean
	}
}

// largest returns a power of two near the largest magnitude in x. Dividing by
// it is exact, and keeps squares from overflowing.
func largest(x []float64) float64 {
	top := 1e-300
	for _, v := range x {
		if v = math.Abs(v); v > top {
			top = v
		}
	}
	return math.Ldexp(1, math.Ilogb(top))
}

// moments returns the mean and sample standard deviation under frequency weights.
func moments(x, weights []float64, size float64) (mean, sd float64) {
	var total, squares float64
	inverse := 1 / size
	origin := x[0] * inverse
	for i, v := range x {
		w := weightOf(weights, i)
		total += w
		mean += w * (v*inverse - origin)
	}
	mean = origin + mean/total
	for i, v := range x {
		squares += weightOf(weights, i) * (v*inverse - mean) * (v*inverse - mean)
	}
	if total >= 2 {
		total--
	}
	return mean * size, math.Sqrt(squares/total) * size
}

// aliased describes the last of names, whose coordinates r lie in the span of
// the columns before it.
func (p *predictor) aliased(names []string, r []float64, someRows bool) error {
	gamma := r[:len(p.r)]
	size := 0.0
	for _, v := range gamma[p.first:] {
		size = math.Hypot(size, v)
	}
	p.solve(gamma)
	var others []string
	for j, name := range names[:len(names)-1] {
		if math.Abs(gamma[p.first+j])*p.norm(p.first+j) > 1e-6*size && size > 1e-14 {
			others = append(others, name)
		}
	}
	where := ""
	if p.name != engine.Mean {
		where = " in the formula for " + p.name
	}
	switch {
	case someRows && p.name == engine.Coi:
		where += ", among the rows at exactly 0 or 1"
	case someRows:
		where += ", among the rows strictly between 0 and 1"
	}
	name := names[len(names)-1]
	if len(others) == 0 {
		return fmt.Errorf("aliased column%s: %s is constant, so its effect cannot be estimated; drop it, or merge rare levels", where, name)
	}
	return fmt.Errorf("aliased columns%s: %s is a linear combination of %s, so their effects cannot be told apart; drop one of them",
		where, name, strings.Join(others, ", "))
}

// norm returns the spread of column j, or 1 for the intercept.
func (p *predictor) norm(j int) float64 {
	if j < p.first {
		return 1
	}
	size := 0.0
	for _, v := range p.r[j][p.first:] {
		size = math.Hypot(size, v)
	}
	return size
}

// solve turns u into γ = R⁻¹u.
func (p *predictor) solve(x []float64) {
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
func (p *predictor) multiply(x []float64) {
	for j, column := range p.r {
		value := x[j]
		x[j] = column[j] * value
		for i, r := range column[:j] {
			x[i] += r * value
		}
	}
}

// solveTransposed turns a gradient by γ into one by u.
func (p *predictor) solveTransposed(x []float64) {
	for j, column := range p.r {
		for i, r := range column[:j] {
			x[j] -= r * x[i]
		}
		x[j] /= column[j]
	}
}

// multiplyTransposed turns a gradient by u into one by γ.
func (p *predictor) multiplyTransposed(x []float64) {
	for j := len(x) - 1; j >= 0; j-- {
		sum := 0.0
		for i, r := range p.r[j] {
			sum += r * x[i]
		}
		x[j] = sum
	}
}
