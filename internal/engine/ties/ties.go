// Package ties finds out whether a fit has settled on tied responses.
//
// The likelihood of a mixture is unbounded, and so is that of any family with a
// formula for φ: the regression can pass through some rows while their precision
// grows. Tied responses make such a spike heavy. A row counts as often as its weight
// says, so that weights and repeated rows get the same warnings.
package ties

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// These rules of thumb keep the warnings from data whose ties are harmless.
const (
	// Two or three rounded responses coincide by chance in any data, and a spike's mass
	// grows with the rows that it holds.
	minCount = 4
	// ReachInSDs is how far a distribution reaches, in standard deviations. Beyond that
	// it leaves another response almost no chance.
	ReachInSDs = 4
	// A fit that describes a cloud of responses has many others within reach of a tied
	// value. A spike has fewer than this share of the tied rows' own count.
	neighbourShare = 0.25
	// Precise data have few neighbours too, but there every row is as precise. On a
	// spike the tied rows are at least five times as narrow as a quarter of the others.
	precisionRatio, otherShare = 25, 0.25
)

// Value is a response and the rows that have it.
type Value struct {
	engine.Tie
	// Gap is the distance to the nearest other response.
	Gap      float64
	from, to int // among the sorted rows
}

// Peaks reports whether a beta density of this precision can have a peak at the value.
// Next to a bound any spread is small, but a peak needs both shapes above 1.
func (v Value) Peaks(precision float64) bool { return precision*min(v.Response, 1-v.Response) > 1 }

// Ties describes how the responses inside (0,1) repeat.
type Ties struct {
	// Share is that of the rows whose response is not unique.
	Share float64
	// Values lists those that are repeated often enough to matter, the commonest first.
	Values []Value
	// MeanCount is the number of rows for each distinct response.
	MeanCount float64

	m      *regression.Model
	sorted []int     // the rows, by their responses
	before []float64 // the weight of the sorted rows before each
}

// Find returns the ties of a model, or nil if they cannot make a spike.
func Find(m *regression.Model) *Ties {
	if m = m.Densities(); m == nil {
		return nil
	}
	main := m.Parts[0]
	if !m.Family.Takes(engine.Phi) || !m.Family.Search.Mixture && main.Predictors[1].Constant() {
		return nil
	}
	y := main.Y[:len(main.Rows)]
	t := &Ties{m: m, sorted: order.Argsort(y), before: make([]float64, len(y)+1)}
	for k, i := range t.sorted {
		t.before[k+1] = t.before[k] + main.Weight[i]
	}
	distinct := 0.0
	for from, to := 0, 0; from < len(y); from, distinct = to, distinct+1 {
		v := Value{Tie: engine.Tie{Response: t.at(from), Of: main.TotalWeight}, Gap: 1, from: from}
		for ; to < len(y) && t.at(to) == v.Response; to++ {
			v.Count += main.Weight[t.sorted[to]]
		}
		if v.to = to; v.Count >= 2 {
			t.Share += v.Count / main.TotalWeight
		}
		if from > 0 {
			v.Gap = v.Response - t.at(from-1)
		}
		if to < len(y) {
			v.Gap = min(v.Gap, t.at(to)-v.Response)
		}
		if v.Count >= minCount {
			t.Values = append(t.Values, v)
		}
	}
	if t.Values == nil {
		return nil
	}
	t.MeanCount = main.TotalWeight / distinct
	slices.SortStableFunc(t.Values, func(a, b Value) int { return cmp.Compare(b.Count, a.Count) })
	return t
}

// at returns the kth smallest response.
func (t *Ties) at(k int) float64 { return t.m.Parts[0].Y[t.sorted[k]] }

// Settled returns the commonest tied value that the fit at z has settled on, or nil.
// It looks at each row's precision given its response, so it does not matter which
// parameter has run off.
func (t *Ties) Settled(z []float64) *engine.Tie {
	if t == nil {
		return nil
	}
	precision := t.precisions(z)
	byPrecision, weights := order.Argsort(precision), t.m.Parts[0].Weight
	for _, v := range t.Values {
		own := slices.Clone(t.sorted[v.from:v.to])
		slices.SortFunc(own, func(i, j int) int { return cmp.Compare(precision[i], precision[j]) })
		typical := precision[quantile(own, v.Count/2, func(i int) float64 { return weights[i] })]
		reach := ReachInSDs * math.Sqrt(v.Response*(1-v.Response)/(1+typical))
		lo := sort.Search(len(t.sorted), func(k int) bool { return t.at(k) >= v.Response-reach })
		hi := sort.Search(len(t.sorted), func(k int) bool { return t.at(k) > v.Response+reach })
		if !v.Peaks(typical) || !(t.before[hi]-t.before[lo]-v.Count < neighbourShare*v.Count) {
			continue
		}
		other := quantile(byPrecision, otherShare*(v.Of-v.Count), func(i int) float64 {
			if t.m.Parts[0].Y[i] == v.Response {
				return 0
			}
			return weights[i]
		})
		if typical > precisionRatio*precision[other] {
			return &v.Tie
		}
	}
	return nil
}

// quantile returns the first of some rows at which their weights add up to a total.
func quantile(rows []int, total float64, weight func(i int) float64) int {
	for _, i := range rows {
		if total -= weight(i); total <= 0 {
			return i
		}
	}
	return rows[len(rows)-1]
}

// precisions returns E[W | y]/φ for each row.
func (t *Ties) precisions(z []float64) []float64 {
	main, pt := t.m.Parts[0], t.m.NewPoint()
	pt.Set(z)
	core, columns := main.NewCore().(density.Mixture), main.NewPredictorColumns()
	var value, meanW []float64
	density.Allocate(&value, &meanW)
	precision := make([]float64, 0, len(main.Y))
	for row := 0; row < len(main.Y); row += density.ChunkRows {
		n := min(density.ChunkRows, len(main.Y)-row)
		main.Predict(columns, pt.U, row, n)
		core.Weigh(value[:n], meanW, main.Response.From(row), columns)
		for i, w := range meanW[:n] {
			s := w * math.Exp(-columns[1].Values[i])
			if math.IsNaN(s) { // 0 times infinity, in a row that a spike has left out
				s = 0
			}
			precision = append(precision, min(s, math.MaxFloat64))
		}
	}
	return precision[:len(main.Rows)]
}

// Warning says that a fit has settled on a tied value.
func Warning(m *regression.Model, tie engine.Tie) warning.Warning {
	advice := "give the step that the responses were rounded to with `Model.Rounded`, or use family beta"
	if !m.Family.Search.Mixture {
		advice = "simplify the formula for phi, or give the step that the responses were rounded to with `Model.Rounded`"
	}
	return warn.Facts{Value: tie.Response}.New(warning.Spike,
		"the model has settled on tied responses: %.0f of %.0f rows equal %.6g, and it fits them with a precision finer than their rounding. "+
			"That is a degenerate fit, not a feature of the data, so do not use its figures. A longer run or another mixture cannot help: %s",
		tie.Count, tie.Of, tie.Response, advice)
}
