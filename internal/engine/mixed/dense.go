package mixed

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Where most levels touch most shared entries, the sampler holds each entry of a block and
// of the border as a column over the levels. The steps of factor.go then run on the vector
// kernels, several times as fast.

// makeDense switches a pattern to columns, if at least half of its border is filled.
func (p *pattern) makeDense() { p.dense = 2*len(p.index) >= p.levels*len(p.places) }

func (p *pattern) column(values []float64, k int) []float64 {
	n := vec.Pad(p.levels)
	return values[k*n : (k+1)*n]
}

func (p *pattern) newColumns() matrix {
	levels, n := vec.Pad(p.levels), len(p.places)
	return matrix{vec.Column(levels * p.q * p.q), vec.Column(levels * p.q * n), make([]float64, n*n)}
}

// byColumn returns a matrix as the pattern's factor takes it.
func (p *pattern) byColumn(a matrix) matrix {
	if !p.dense {
		return a
	}
	out := p.newColumns()
	copy(out.shared, a.shared)
	for j := range p.levels {
		block, border, touched := p.level(&a, j)
		for k, value := range block {
			p.column(out.blocks, k)[j] = value
		}
		for i, value := range border {
			p.column(out.border, i/len(touched)*len(p.places)+int(touched[i%len(touched)]))[j] = value
		}
	}
	return out
}

func (f *factor) eliminateDense(a *matrix, scale float64, prior []float64) bool {
	q, n := f.q, len(f.places)
	lower := func(k, l int) []float64 { return f.column(f.blocks, k*q+l) }
	vec.Scale(f.blocks, a.blocks, scale)
	vec.Scale(f.border, a.border, scale)
	if f.logLevels = 0; f.logPivots == nil {
		f.logPivots = vec.Column(f.levels)
	}
	for k := range q {
		for l := range k + 1 {
			entry := lower(k, l)
			vec.Shift(entry, entry, prior[k*q+l])
			for m := range l {
				vec.Deduct(entry, lower(k, m), lower(l, m))
			}
			if l < k {
				vec.Mul(entry, entry, lower(l, l))
			}
		}
		pivot := lower(k, k)
		for j := f.levels; j < len(pivot); j++ {
			pivot[j] = 1
		}
		vec.Pivot(pivot, f.logPivots, pivot)
		f.logLevels += floats.Sum(f.logPivots) / 2
		for s := range n {
			g := f.column(f.border, k*n+s)
			for l := range k {
				vec.Deduct(g, lower(k, l), f.column(f.border, l*n+s))
			}
			vec.Mul(g, g, pivot)
			for r := range s + 1 {
				f.shared[s*n+r] -= vec.Dot(g, f.column(f.border, k*n+r))
			}
		}
		if size := vec.Dot(pivot, pivot); math.IsNaN(size) || math.IsInf(size, 0) {
			return false
		}
	}
	return true
}

// gather sets a column to the kth effect of each level in x, and scatter does the reverse.
func (f *factor) gather(column, x []float64, k int) {
	own := x[f.terms[0].From+k:]
	if clear(column[f.levels:]); f.q == 1 {
		copy(column[:f.levels], own)
		return
	}
	for j := range column[:f.levels] {
		column[j] = own[j*f.q]
	}
}

func (f *factor) scatter(x, column []float64, k int) {
	own := x[f.terms[0].From+k:]
	if f.q == 1 {
		copy(own, column[:f.levels])
		return
	}
	for j, value := range column[:f.levels] {
		own[j*f.q] = value
	}
}

func (f *factor) forwardDense(b []float64, scale float64) {
	q, n := f.q, len(f.places)
	for k := range q {
		own := f.column(f.levelTerm, k)
		f.gather(own, b, k)
		vec.Scale(own, own, scale)
		for l := range k {
			vec.Deduct(own, f.column(f.blocks, k*q+l), f.column(f.levelTerm, l))
		}
		vec.Mul(own, own, f.column(f.blocks, k*q+k))
		for s := range n {
			f.sharedTerm[s] -= vec.Dot(own, f.column(f.border, k*n+s))
		}
	}
}

func (f *factor) mapDense(x, e []float64) {
	q, shared := f.q, f.gatherShared(x)
	for k := q - 1; k >= 0; k-- {
		own := f.column(f.work, k)
		f.gather(own, e, k)
		vec.Add(own, own, f.column(f.levelTerm, k))
		for s, value := range shared {
			vec.AddScaled(own, -value, f.column(f.border, k*len(shared)+s))
		}
		for l := k + 1; l < q; l++ {
			vec.Deduct(own, f.column(f.blocks, l*q+k), f.column(f.work, l))
		}
		vec.Mul(own, own, f.column(f.blocks, k*q+k))
		f.scatter(x, own, k)
	}
}

func (f *factor) standardiseDense(e, x, shared []float64) {
	q := f.q
	for k := range q {
		f.gather(f.column(f.work, k), x, k)
	}
	for k := range q {
		own := f.column(f.work, k)
		for j, inverse := range f.column(f.blocks, k*q+k) {
			own[j] /= inverse
		}
		vec.Sub(own, own, f.column(f.levelTerm, k))
		for s, value := range shared {
			vec.AddScaled(own, value, f.column(f.border, k*len(shared)+s))
		}
		for l := k + 1; l < q; l++ {
			vec.Accumulate(own, f.column(f.blocks, l*q+k), f.column(f.work, l))
		}
		f.scatter(e, own, k)
	}
}
