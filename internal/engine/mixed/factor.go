package mixed

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// factor is the Cholesky factor L of a precision Q, and L⁻¹b for a linear term b. The
// normal law with mean Q⁻¹b is then that of x = L⁻ᵀ(L⁻¹b + e), with e standard normal.
type factor struct {
	*pattern
	// matrix has the reciprocal of each diagonal entry in its blocks.
	matrix
	// levelTerm and sharedTerm hold L⁻¹b.
	levelTerm, sharedTerm []float64
	// logLevels and logShared add up to log |L|.
	logLevels, logShared float64
	room, work           []float64
	logPivots            []float64 // scratch of a dense pattern
}

func (p *pattern) newFactor() *factor {
	n := len(p.places)
	f := &factor{pattern: p, levelTerm: vec.Column(vec.Pad(p.levels) * p.q), sharedTerm: make([]float64, n), room: make([]float64, n)}
	if p.dense {
		f.matrix, f.work = p.newColumns(), vec.Column(len(f.levelTerm))
	} else {
		f.matrix = p.newMatrix()
	}
	return f
}

// logProduct takes the log of a long product, and seldom calls math.Log.
type logProduct struct{ product, log float64 }

func (l *logProduct) times(x float64) {
	if l.product *= x; l.product > 1e150 || l.product < 1e-150 {
		l.product, l.log = 1, l.value()
	}
}

func (l *logProduct) value() float64 { return l.log + math.Log(l.product) }

// factorize factors scale·a plus the priors' precisions: one for each of the model's
// groups, and one for the coefficients. It fails unless the sum is positive definite.
func (f *factor) factorize(a *matrix, scale float64, priors [][]float64, coefficients []float64) bool {
	f.startShared(a, scale, priors, coefficients)
	if f.dense {
		return f.eliminateDense(a, scale, priors[f.groups[0]]) && f.factorizeShared()
	}
	return f.eliminate(a, scale, priors[f.groups[0]]) && f.factorizeShared()
}

// eliminate factors each level's block, given the prior's precision own, and leaves the
// Schur complement in shared.
func (f *factor) eliminate(a *matrix, scale float64, own []float64) bool {
	q, n := f.q, len(f.places)
	determinant := logProduct{product: 1}
	for j := range f.levels {
		block, border, touched := f.level(a, j)
		lower, g, _ := f.level(&f.matrix, j)
		width := len(touched)
		for k := range q {
			row, gk := lower[k*q:][:k+1], g[k*width:][:width]
			for s, value := range border[k*width:][:width] {
				gk[s] = scale * value
			}
			pivot := scale*block[k*q+k] + own[k*q+k]
			for l := range k {
				value := (scale*block[k*q+l] + own[k*q+l] - dot(row[:l], lower[l*q:])) * lower[l*q+l]
				row[l], pivot = value, pivot-value*value
				for s, earlier := range g[l*width:][:width] {
					gk[s] -= value * earlier
				}
			}
			if !(pivot > 0) {
				return false
			}
			determinant.times(pivot)
			inverse := 1 / math.Sqrt(pivot)
			row[k] = inverse
			for s := range gk {
				gk[s] *= inverse
			}
			subtractOuter(f.shared, n, touched, gk)
		}
	}
	f.logLevels = determinant.value() / 2
	return true
}

// subtractOuter takes g·gᵀ from the touched entries of a lower triangle.
func subtractOuter(shared []float64, n int, touched []int32, g []float64) {
	for s, place := range touched {
		row, value := shared[int(place)*n:], g[s]
		for r, other := range g[:s+1] {
			row[touched[r]] -= value * other
		}
	}
}

func (f *factor) startShared(a *matrix, scale float64, priors [][]float64, coefficients []float64) {
	n := len(f.places)
	for i, value := range a.shared {
		f.shared[i] = scale * value
	}
	add := func(from, q int, precision []float64) {
		for k := range q {
			for l := range k + 1 {
				f.shared[(from+k)*n+from+l] += precision[k*q+l]
			}
		}
	}
	for t, g := range f.groups[1:] {
		q := len(f.terms[t+1].Columns)
		for from := f.firsts[t]; from < f.firsts[t+1]; from += q {
			add(from, q, priors[g])
		}
	}
	add(n-len(f.coefficients), len(f.coefficients), coefficients)
}

func (f *factor) factorizeShared() bool {
	n, determinant := len(f.places), logProduct{product: 1}
	for i := range n {
		row := f.shared[i*n:][:i+1]
		for j := range i {
			row[j] = (row[j] - dot(row[:j], f.shared[j*n:])) / f.shared[j*n+j]
		}
		pivot := row[i] - dot(row[:i], row)
		if !(pivot > 0) {
			return false
		}
		determinant.times(pivot)
		row[i] = math.Sqrt(pivot)
	}
	f.logShared = determinant.value() / 2
	return true
}

// dot takes b as far as a goes. Assembly pays only for longer vectors.
func dot(a, b []float64) (sum float64) {
	if b = b[:len(a)]; len(a) > 12 {
		return floats.Dot(a, b)
	}
	for i, x := range a {
		sum += x * b[i]
	}
	return sum
}

// setLinear takes scale·b, plus shift in the coefficients' places, as the linear term.
func (f *factor) setLinear(b []float64, scale float64, shift []float64) {
	n, y := len(f.places), f.sharedTerm
	for s, place := range f.places {
		y[s] = scale * b[place]
	}
	floats.Add(y[n-len(shift):], shift)
	if f.dense {
		f.forwardDense(b, scale)
	} else {
		f.forward(b[f.terms[0].From:], scale)
	}
	for i := range n {
		y[i] = (y[i] - dot(y[:i], f.shared[i*n:])) / f.shared[i*n+i]
	}
}

// forward is the levels' share of setLinear.
func (f *factor) forward(b []float64, scale float64) {
	q, y := f.q, f.sharedTerm
	for j := range f.levels {
		lower, g, touched := f.level(&f.matrix, j)
		own := f.levelTerm[j*q:][:q]
		for k := range own {
			value := (scale*b[j*q+k] - dot(own[:k], lower[k*q:])) * lower[k*q+k]
			own[k] = value
			for s, entry := range g[k*len(touched):][:len(touched)] {
				y[touched[s]] -= entry * value
			}
		}
	}
}

// mapShared sets the shared entries of x from those of e.
func (f *factor) mapShared(x, e []float64) {
	n, y := len(f.places), f.room
	for s, place := range f.places {
		y[s] = f.sharedTerm[s] + e[place]
	}
	for i := n - 1; i >= 0; i-- {
		value := y[i] / f.shared[i*n+i]
		x[f.places[i]] = value
		for j, entry := range f.shared[i*n:][:i] {
			y[j] -= entry * value
		}
	}
}

// mapLevels sets the first term's entries of x, given its shared ones, from those of e.
func (f *factor) mapLevels(x, e []float64) {
	if f.dense {
		f.mapDense(x, e)
		return
	}
	q, from, shared := f.q, f.terms[0].From, f.gatherShared(x)
	for j := range f.levels {
		lower, g, touched := f.level(&f.matrix, j)
		own := x[from+j*q:][:q]
		for k := q - 1; k >= 0; k-- {
			value := f.levelTerm[j*q+k] + e[from+j*q+k]
			for s, entry := range g[k*len(touched):][:len(touched)] {
				value -= entry * shared[touched[s]]
			}
			for l := k + 1; l < q; l++ {
				value -= lower[l*q+k] * own[l]
			}
			own[k] = value * lower[k*q+k]
		}
	}
}

func (f *factor) gatherShared(x []float64) []float64 {
	for s, place := range f.places {
		f.room[s] = x[place]
	}
	return f.room
}

// standardise undoes mapShared and mapLevels.
func (f *factor) standardise(e, x []float64) {
	q, n, from, shared := f.q, len(f.places), f.terms[0].From, f.gatherShared(x)
	for j := range n {
		value := -f.sharedTerm[j]
		for i := j; i < n; i++ {
			value += f.shared[i*n+j] * shared[i]
		}
		e[f.places[j]] = value
	}
	if f.dense {
		f.standardiseDense(e, x, shared)
		return
	}
	for j := range f.levels {
		lower, g, touched := f.level(&f.matrix, j)
		own := x[from+j*q:][:q]
		for k := range q {
			value := own[k]/lower[k*q+k] - f.levelTerm[j*q+k]
			for s, entry := range g[k*len(touched):][:len(touched)] {
				value += entry * shared[touched[s]]
			}
			for l := k + 1; l < q; l++ {
				value += lower[l*q+k] * own[l]
			}
			e[from+j*q+k] = value
		}
	}
}

// solve sets the pattern's entries of x to Q⁻¹b. zero is a vector of zeros like x.
func (f *factor) solve(x, b, zero []float64) {
	f.setLinear(b, 1, nil)
	f.mapShared(x, zero)
	f.mapLevels(x, zero)
}
