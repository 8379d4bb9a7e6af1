package mixed

import (
	"math"
	"math/rand/v2"
	"slices"
)

// nesting is two large terms with intercepts, of which each level of the inner lies in one
// level of the outer. The data fix only the sum of two such effects, so moving either
// alone is slow.
type nesting struct {
	inner, outer int // places among the groups
	// innerK and outerK are the places of the intercepts among their effects.
	innerK, outerK int
	// parent holds the outer level of each inner one, or −1 if it has no rows.
	parent            []int32
	precision, linear []float64 // room, by outer level
}

func findNestings(p *posterior) (list []nesting) {
	isIntercept := func(column []float64) bool { return column == nil }
	for _, a := range p.patterns {
		for _, b := range p.patterns {
			n := nesting{
				inner: a.groups[0], outer: b.groups[0], parent: slices.Repeat([]int32{-1}, a.levels),
				innerK: slices.IndexFunc(a.terms[0].Columns, isIntercept), outerK: slices.IndexFunc(b.terms[0].Columns, isIntercept),
			}
			nested := a != b && n.innerK >= 0 && n.outerK >= 0
			for i := 0; nested && i < a.rows; i++ {
				parent := &n.parent[a.terms[0].Level[i]]
				nested, *parent = *parent < 0 || *parent == b.terms[0].Level[i], b.terms[0].Level[i]
			}
			if nested {
				n.precision, n.linear = make([]float64, b.levels), make([]float64, b.levels)
				list = append(list, n)
			}
		}
	}
	return list
}

// shiftNested adds δ to each outer intercept and takes it from the inner ones. No η changes,
// so δ has a normal law under the priors alone, and this is a Gibbs step.
func (s *state) shiftNested(rng *rand.Rand) {
	if s.levels.nestings == nil {
		return
	}
	x := s.trial.x
	copy(x, s.rows.x)
	for _, n := range s.levels.nestings {
		// pull returns the prior's curvature and its negative slope in a level's intercept.
		pull := func(group, k, level int) (curvature, slope float64) {
			g, precision := s.p.Groups[group], s.hyper.precisions[group]
			q := g.Width()
			return precision[k*q+k], dot(precision[k*q:][:q], x[g.From+level*q:])
		}
		for j := range n.precision {
			n.precision[j], n.linear[j] = pull(n.outer, n.outerK, j)
		}
		for j, parent := range n.parent {
			if curvature, slope := pull(n.inner, n.innerK, j); parent >= 0 {
				n.precision[parent] += curvature
				n.linear[parent] -= slope
			}
		}
		inner, outer := s.p.Groups[n.inner], s.p.Groups[n.outer]
		for j, precision := range n.precision {
			n.linear[j] = rng.NormFloat64()/math.Sqrt(precision) - n.linear[j]/precision
			x[outer.From+j*outer.Width()+n.outerK] += n.linear[j]
		}
		for j, parent := range n.parent {
			if parent >= 0 {
				x[inner.From+j*inner.Width()+n.innerK] -= n.linear[parent]
			}
		}
	}
	s.evaluate(s.hyper) // η has changed by rounding, and a resumed chain would see that
	s.rows, s.trial = s.trial, s.rows
}
