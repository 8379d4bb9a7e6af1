package postfit

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// averager sums effects over a block of rows. It belongs to one goroutine.
type averager struct {
	evaluator
	forMean                  []*predictor
	m                        *means
	weights, before, product []float64
	kept                     [][]float64 // a column for each of forMean
}

// apply returns a change in a predictor as a coefficient times a column. The block starts
// at fitted row from.
func (a *averager) apply(c changed, draw, from int) (float64, []float64) {
	switch {
	case c.group != nil && a.choices[*c.group] == GroupsFitted:
		term := a.term(*c.group, &a.Data.Matrices)
		for i, by := range c.by {
			a.product[i] = by * a.values[term.Place(from+i, c.parameter)][draw]
		}
		return 1, a.product[:len(c.by)]
	case c.group != nil: // a new level's slope changes the spread, and not the centre
		return 0, c.by
	case c.parameter < 0:
		return 1, c.by
	}
	return a.values[c.parameter][draw], c.by
}

// addSlopes applies the chain rule: the slope of the mean by each linear
// predictor, times that predictor's slope by the variable.
func (a *averager) addSlopes(subjects []*subject, draw, from int) {
	if !slices.ContainsFunc(subjects, func(s *subject) bool { return !s.Factor() }) {
		return
	}
	if a.m.sd != nil || a.cuts != nil || a.subject != meanResponse {
		a.addDifferences(subjects, draw, from)
		return
	}
	m, n, by := a.m, len(a.weights), a.kept
	for k, p := range a.forMean {
		a.overRows(m.eta[k][:n], p, &a.Data.Matrices, draw, from)
	}
	m.update(a.Fitted, n, true)
	product := func(out []float64, factors ...[]float64) {
		copy(out, a.weights)
		for _, factor := range factors {
			vec.Mul(out[:n], out, factor)
		}
	}
	product(by[0], m.interior, m.mu, m.nu, m.slope)
	if a.zoi != nil {
		vec.Sub(m.spare[:n], m.pCoi, m.mu)
		product(by[1], m.spare, m.pZoi, m.interior)
	}
	if a.coi != nil {
		product(by[2], m.pZoi, m.pCoi, m.coiRest)
	}
	for _, s := range subjects {
		if !s.Factor() {
			for _, c := range s.changes[0] {
				coefficient, column := a.apply(c, draw, from)
				s.sums[0][draw] += coefficient * vec.Dot(column, by[c.predictor])
			}
		}
	}
}

// addDifferences is addSlopes for all but the usual mean, such as an integral over a new level's effects.
func (a *averager) addDifferences(subjects []*subject, draw, from int) {
	meanAfter := a.startFrom(&a.Data.Matrices, from, draw, from)
	for _, s := range subjects {
		if !s.Factor() {
			step := 1e-4 * s.slopes.spread
			below := vec.Dot(a.weights, meanAfter(s.changes[0], -step))
			s.sums[0][draw] += (vec.Dot(a.weights, meanAfter(s.changes[0], step)) - below) / (2 * step)
		}
	}
}

func (a *averager) addContrasts(s *subject, draw, from int) {
	meanAfter := a.startFrom(s.baseline, 0, draw, from)
	copy(a.before, meanAfter(nil, 0))
	for k, c := range s.changes {
		after := meanAfter(c, 1)
		vec.Sub(a.m.spare[:len(after)], after, a.before)
		s.sums[k][draw] += vec.Dot(a.weights, a.m.spare)
	}
}

// startFrom takes the block's designs, which begin at row first of all. It returns a
// function that gives the rows' means after some multiple of a change.
func (a *averager) startFrom(all *design.Matrices, first, draw, from int) func(change, float64) []float64 {
	m, n := a.m, len(a.weights)
	for k, p := range a.forMean {
		a.overRows(a.kept[k][:n], p, all, draw, first)
	}
	return func(c change, multiple float64) []float64 {
		for k := range a.kept {
			copy(m.eta[k], a.kept[k])
		}
		for _, changed := range c {
			coefficient, column := a.apply(changed, draw, from)
			vec.AddScaled(m.eta[changed.predictor][:n], multiple*coefficient, column)
		}
		if m.sd != nil {
			a.newSDOverRows(m.sd[:n], all, draw, first, c, multiple)
		}
		m.update(a.Fitted, n, false)
		return m.overall[:n]
	}
}
