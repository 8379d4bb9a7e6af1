// Package mixed samples and fits regressions that have group terms.
//
// Both rest on a normal approximation to the law of the effects, whose precision is
// ZᵀTZ plus that of their prior; T holds each row's curvature in η. The term with the
// most effects is block diagonal there. It is eliminated first, which leaves a small
// dense Schur complement for the other terms, as in Bates et al. (2015).
//
// A vector x holds the effects of all terms, and then, for the sampler, the mean's
// whitened coefficients.
//
// # References
//
//   - Bates, Mächler, Bolker and Walker (2015). Fitting linear mixed-effects models using
//     lme4. Journal of Statistical Software 67.
//   - Knorr-Held and Rue (2002). On block updating in Markov random field models for
//     disease mapping. Scandinavian Journal of Statistics 29.
//   - Liu and Pierce (1994). A note on Gauss–Hermite quadrature. Biometrika 81.
//   - Opper and Archambeau (2009). The variational Gaussian approximation revisited.
//     Neural Computation 21.
//   - Papaspiliopoulos, Roberts and Zanella (2020). Scalable inference for crossed random
//     effects models. Biometrika 107.
//   - Skaug and Fournier (2006). Automatic approximation of the marginal likelihood in
//     non-Gaussian hierarchical models. Computational Statistics and Data Analysis 51.
package mixed

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// pattern says which entries of ZᵀTZ can differ from 0. The first term is the block
// diagonal one. The other terms and the coefficients are called shared.
type pattern struct {
	rows         int
	groups       []int // the places of its terms among the model's
	terms        []linear.Term
	coefficients [][]float64 // their columns, with nil for an intercept
	q, levels    int         // of the first term

	// places holds that of each shared entry in x, and firsts the first shared entry of
	// each later term and then of the coefficients.
	places, firsts []int
	// index lists, level by level, the shared entries that the level's rows touch. start
	// holds where each level's list begins.
	start, index []int32
	// slots holds, for each later term, where each row's effects stand in that list.
	slots [][]int32
	// dense says that its factor is held as in dense.go.
	dense bool
}

// newPattern lays out some of a model's terms, and perhaps the coefficients of its mean.
func newPattern(m *regression.Model, part *regression.Part, groups []int, withCoefficients bool) *pattern {
	first := m.Groups[groups[0]]
	p := &pattern{rows: len(part.Rows), groups: groups, q: first.Width(), levels: len(first.Levels)}
	for t, g := range groups {
		if p.terms = append(p.terms, part.Terms[g]); t > 0 {
			p.addShared(m.Groups[g].From, m.Groups[g].Size())
			p.slots = append(p.slots, make([]int32, p.rows))
		}
	}
	if mean := part.Predictors[0]; withCoefficients {
		p.coefficients = append(make([][]float64, mean.First), mean.Columns...)
	}
	p.addShared(m.Effects(), len(p.coefficients))

	byLevel := make([][]int32, p.levels)
	for i := 0; i < p.rows && len(groups) > 1; i++ {
		for t := range p.slots {
			level := p.terms[0].Level[i]
			for k := range p.terms[t+1].Columns {
				byLevel[level] = append(byLevel[level], int32(p.sharedEntry(t, i)+k))
			}
		}
	}
	p.start = []int32{0}
	for _, touched := range byLevel {
		slices.Sort(touched)
		p.index = append(p.index, slices.Compact(touched)...)
		for j := range p.coefficients {
			p.index = append(p.index, int32(p.firsts[len(p.slots)]+j))
		}
		p.start = append(p.start, int32(len(p.index)))
	}
	for t, slots := range p.slots {
		for i := range slots {
			slot, _ := slices.BinarySearch(p.touched(int(p.terms[0].Level[i])), int32(p.sharedEntry(t, i)))
			slots[i] = int32(slot)
		}
	}
	return p
}

func (p *pattern) addShared(from, count int) {
	p.firsts = append(p.firsts, len(p.places))
	for j := range count {
		p.places = append(p.places, from+j)
	}
}

// sharedEntry returns the first that a row has in the tth later term.
func (p *pattern) sharedEntry(t, row int) int {
	return p.firsts[t] + p.terms[t+1].Place(row, 0) - p.terms[t+1].From
}

func (p *pattern) touched(level int) []int32 { return p.index[p.start[level]:p.start[level+1]] }

// matrix is a symmetric matrix of a pattern, or its Cholesky factor.
type matrix struct {
	// blocks holds a q × q block for each level. border holds, for each level, q rows of the
	// entries that it touches. shared is dense, and only its lower triangle counts.
	blocks, border, shared []float64
}

func (p *pattern) newMatrix() matrix {
	return matrix{make([]float64, p.levels*p.q*p.q), make([]float64, len(p.index)*p.q), make([]float64, len(p.places)*len(p.places))}
}

// level returns one level's share of a matrix.
func (p *pattern) level(m *matrix, j int) (block, border []float64, touched []int32) {
	q, from, to := p.q, int(p.start[j]), int(p.start[j+1])
	return m.blocks[j*q*q : (j+1)*q*q], m.border[from*q : to*q], p.index[from:to]
}

// entry is a row's value in one shared column, and that column's place in its level's list.
type entry struct {
	slot  int
	value float64
}

// entries appends a row's, in the order of the shared entries.
func (p *pattern) entries(list []entry, row, touched int) []entry {
	for t, slots := range p.slots {
		for k := range p.terms[t+1].Columns {
			list = append(list, entry{int(slots[row]) + k, p.terms[t+1].At(row, k)})
		}
	}
	for j, column := range p.coefficients {
		e := entry{touched - len(p.coefficients) + j, 1}
		if column != nil {
			e.value = column[row]
		}
		list = append(list, e)
	}
	return list
}

// crossProducts sets out to ZᵀTZ.
func (p *pattern) crossProducts(out *matrix, tau []float64) {
	clear(out.blocks)
	clear(out.border)
	clear(out.shared)
	first, n := &p.terms[0], len(p.places)
	var list []entry
	for i, t := range tau[:p.rows] {
		block, border, touched := p.level(out, int(first.Level[i]))
		list = p.entries(list[:0], i, len(touched))
		for k := range p.q {
			weighted := t * first.At(i, k)
			for l := range k + 1 {
				block[k*p.q+l] += weighted * first.At(i, l)
			}
			for _, e := range list {
				border[k*len(touched)+e.slot] += weighted * e.value
			}
		}
		for a, e := range list {
			row := out.shared[int(touched[e.slot])*n:]
			for _, other := range list[:a+1] {
				row[touched[other.slot]] += t * e.value * other.value
			}
		}
	}
}

// project sets the pattern's entries of out to Zᵀy. y is a padded column.
func (p *pattern) project(out, y []float64) {
	clear(out[p.terms[0].From:][:p.levels*p.q])
	for _, place := range p.places {
		out[place] = 0
	}
	for t := range p.terms {
		p.terms[t].AddSums(out, y[:p.rows])
	}
	for j, column := range p.coefficients {
		place := p.places[len(p.places)-len(p.coefficients)+j]
		if column == nil {
			out[place] = floats.Sum(y[:p.rows])
		} else {
			out[place] = vec.Dot(y, column)
		}
	}
}

// bySize lists a model's groups, the one with the most effects first.
func bySize(m *regression.Model) []int {
	groups := make([]int, len(m.Groups))
	for g := range groups {
		groups[g] = g
	}
	slices.SortStableFunc(groups, func(a, b int) int { return m.Groups[b].Size() - m.Groups[a].Size() })
	return groups
}
