package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// covariance returns each entry of a group term's covariance, in each draw.
func (e *evaluator) covariance(g int) [][]float64 {
	if e.covariances == nil {
		e.covariances = make([][][]float64, len(e.choices))
	}
	if e.covariances[g] != nil {
		return e.covariances[g]
	}
	group, free := e.model.Groups[g], e.values[len(e.model.Layout):]
	q := group.Width()
	entries := columns(q*q, e.count)
	for k := range q {
		vec.Scale(entries[k*q+k], free[group.SD+k], 2)
		vec.Exp(entries[k*q+k], entries[k*q+k])
	}
	for place, p := range group.Pairs {
		for d := range e.count {
			value := math.Tanh(free[place][d]) * math.Exp(free[group.SD+p.Row][d]+free[group.SD+p.Column][d])
			entries[p.Row*q+p.Column][d], entries[p.Column*q+p.Row][d] = value, value
		}
	}
	e.covariances[g] = entries
	return entries
}

// addVarianceOverDraws adds the variance that one term's effects give a row's η.
func (e *evaluator) addVarianceOverDraws(out []float64, g int, all *design.Matrices, row int) {
	term := e.term(g, all)
	q := len(term.Columns)
	for entry, draws := range e.covariance(g) {
		vec.AddScaled(out, term.At(row, entry/q)*term.At(row, entry%q), draws)
	}
}

// newSDOverDraws sets out, a padded column, to the sd that new levels give a row's η.
func (e *evaluator) newSDOverDraws(out []float64, all *design.Matrices, row int) {
	clear(out)
	for g, choice := range e.choices {
		if choice == GroupsNew {
			e.addVarianceOverDraws(out, g, all, row)
		}
	}
	squareRoots(out)
}

// newSDOverRows is newSDOverDraws for the rows that start at first, after a multiple of a change.
func (e *evaluator) newSDOverRows(out []float64, all *design.Matrices, draw, first int, c change, multiple float64) {
	clear(out)
	for g, choice := range e.choices {
		if choice != GroupsNew {
			continue
		}
		term, covariance := e.term(g, all), e.covariance(g)
		z := make([]float64, len(term.Columns))
		for i := range out {
			for k := range z {
				z[k] = term.At(first+i, k)
			}
			for _, changed := range c {
				if changed.group != nil && *changed.group == g {
					z[changed.parameter] += multiple * changed.by[i]
				}
			}
			for entry, draws := range covariance {
				out[i] += z[entry/len(z)] * z[entry%len(z)] * draws[draw]
			}
		}
	}
	squareRoots(out)
}

func squareRoots(x []float64) {
	for i, variance := range x {
		x[i] = math.Sqrt(max(variance, 0))
	}
}

// inNewLevels returns a posterior in which each draw has a new level of its own, or nil if
// no term needs one. Their effects are evenly spaced quantiles, so nothing is random.
func (f *Fitted) inNewLevels() *Fitted {
	if !slices.Contains(f.choices, GroupsNew) {
		return nil
	}
	const enough = 1000
	draws := f.Draws()
	g := f.some((enough+draws-1)/draws*draws, func(d int) int { return d % draws })
	g.chains, g.deviates = 1, vec.Column(g.count)
	for d := range g.count {
		g.deviates[d] = mathext.NormalQuantile((float64(d) + 0.5) / float64(g.count))
	}
	return g
}
