package mixed

import (
	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// invert sets out to the entries of Q⁻¹ that are in the pattern, by the recursion of
// Takahashi, Fagan and Chen (1973). Both triangles are filled.
func (f *factor) invert(out *matrix) {
	q, n := f.q, len(f.places)
	if copy(out.shared, f.shared); n > 0 {
		lapack64.Potri(blas64.Triangular{Uplo: blas.Lower, Diag: blas.NonUnit, N: n, Stride: n, Data: out.shared})
	}
	for i := range n {
		for j := range i {
			out.shared[j*n+i] = out.shared[i*n+j]
		}
	}
	for j := range f.levels {
		lower, g, touched := f.level(&f.matrix, j)
		block, border, _ := f.level(out, j)
		width := len(touched)
		for k := q - 1; k >= 0; k-- {
			own, gk, inverse := border[k*width:][:width], g[k*width:][:width], lower[k*q+k]
			for s, place := range touched {
				sum, row := 0.0, out.shared[int(place)*n:]
				for r, entry := range gk {
					sum += entry * row[touched[r]]
				}
				for l := k + 1; l < q; l++ {
					sum += lower[l*q+k] * border[l*width+s]
				}
				own[s] = -sum * inverse
			}
			for m := q - 1; m >= k; m-- {
				sum := dot(gk, border[m*width:])
				for l := k + 1; l < q; l++ {
					sum += lower[l*q+k] * block[l*q+m]
				}
				if m == k {
					sum -= inverse
				}
				block[k*q+m], block[m*q+k] = -sum*inverse, -sum*inverse
			}
		}
	}
}

// leverages sets each row's zᵀQ⁻¹z, which is the variance of its η. products gets the
// entries of Q⁻¹z at the row's own effects, with a column for each of each term's.
func (p *pattern) leverages(variance []float64, products [][]float64, inverse *matrix) {
	first, n := &p.terms[0], len(p.places)
	var list []entry
	for i := range p.rows {
		block, border, touched := p.level(inverse, int(first.Level[i]))
		list = p.entries(list[:0], i, len(touched))
		total := 0.0
		for k := range p.q {
			sum := 0.0
			for l := range p.q {
				sum += block[k*p.q+l] * first.At(i, l)
			}
			for _, e := range list {
				sum += border[k*len(touched)+e.slot] * e.value
			}
			products[k][i], total = sum, total+sum*first.At(i, k)
		}
		for a, e := range list {
			sum, row := 0.0, inverse.shared[int(touched[e.slot])*n:]
			for k := range p.q {
				sum += border[k*len(touched)+e.slot] * first.At(i, k)
			}
			for _, other := range list {
				sum += row[touched[other.slot]] * other.value
			}
			products[p.q+a][i], total = sum, total+sum*e.value
		}
		variance[i] = total
	}
}
