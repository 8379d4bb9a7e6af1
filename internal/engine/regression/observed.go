package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// This file has what rounded responses and the ordered model need of a regression.

// WithCuts returns a maker of the first part's core, given one for the responses inside (0,1).
func (m *Model) WithCuts(inside func() density.Core) func() density.Core {
	if !m.Ordered {
		return inside
	}
	return func() density.Core { return density.NewOrdered(inside(), m.Zero, m.One) }
}

// Observe gives the part the ends and the bounds of some rows of r.
func (p *Part) Observe(r density.Response, rows []int32) {
	p.Lower, p.Upper, p.Bound = gather(r.Lower, rows), gather(r.Upper, rows), gather(r.Bound, rows)
}

// Tails returns the first part's predictors of θ.
func (p *Part) Tails() []*Predictor { return p.Predictors[2 : len(p.Predictors)-p.Cuts] }

// CutPredictors returns its predictors of the cuts.
func (p *Part) CutPredictors() []*Predictor { return p.Predictors[len(p.Predictors)-p.Cuts:] }

// Densities returns the model on the rows of its first part that have a density, or nil if
// there are none. The others have a probability, which cannot run off to a spike.
func (m *Model) Densities() *Model {
	main := m.Parts[0]
	if main.Lower == nil && main.Bound == nil {
		return m
	}
	var rows []int32
	for i := range main.Rows {
		if (main.Lower == nil || main.Lower[i] == main.Upper[i]) && (main.Bound == nil || main.Bound[i] == 0) {
			rows = append(rows, int32(i))
		}
	}
	if rows == nil {
		return nil
	}
	out := *m
	out.Parts = slices.Concat([]*Part{main.Subset(rows, main.Weight)}, m.Parts[1:])
	return &out
}

// guessCuts sets the cuts that give each bound its overall rate, at u's average linear predictor.
func (m *Model) guessCuts(u []float64) {
	main := m.Parts[0]
	if main.Cuts == 0 {
		return
	}
	mean, eta := main.Predictors[0], make([]float64, len(main.Y))
	mean.OverRows(eta, mean.Of(u), 0)
	level := floats.Dot(eta, main.Weight) / main.TotalWeight
	for _, p := range main.CutPredictors() {
		side, logOdds := main.oddsOfBound(p)
		u[p.From] = level - side*logOdds
	}
}

// oddsOfBound returns −1 for cutzero and 1 for cutone, and the overall log odds of that bound.
func (p *Part) oddsOfBound(cut *Predictor) (side, logOdds float64) {
	side, count := 1.0, 0.0
	if cut.Slot.Name == engine.CutZero {
		side = -1
	}
	for i, bound := range p.Bound {
		if bound == side {
			count += p.Weight[i]
		}
	}
	return side, math.Log(count / (p.TotalWeight - count))
}

// StraightenCut follows the prior of a cut. With few rows on its bound, the posterior of that
// bound's odds is near a gamma law. So z is their cube root, which is near normal (Wilson and
// Hilferty 1931).
func (p *Part) StraightenCut(cut *Predictor) {
	// A typical z is this. From three rows on the bound, its sd is then that of a well-known parameter.
	const typical = 1.5
	if cut.FindBounds(); cut.bounds == nil {
		side, logOdds := p.oddsOfBound(cut)
		cut.bounds = []bound{{prior.Log, -side * (logOdds - 3*math.Log(typical)), -3 * side}}
	}
}

// inOrder reports whether any two cuts in a vector laid out as z is are in order.
func (m *Model) inOrder(gamma []float64) bool {
	cuts := m.Parts[0].CutPredictors()
	return len(cuts) < 2 || gamma[cuts[0].From] < gamma[cuts[1].From]
}
