package model

import (
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// addInflation adds the two logistic regressions of the zero-one-inflated
// model. The likelihood factorises, so each is a part of its own.
func (m *regression) addInflation(spec Spec, boundary []int32) error {
	if !spec.Inflate {
		return nil
	}
	if len(boundary) == 0 {
		m.warnings = append(m.warnings, "no response is exactly 0 or 1, so the model has no zoi or coi; inflation is not needed for these data")
		return nil
	}
	for _, i := range boundary {
		m.zero, m.one = m.zero || spec.Y[i] == 0, m.one || spec.Y[i] == 1
	}
	all := make([]int32, len(spec.Y))
	for i := range all {
		all[i] = int32(i)
	}
	if err := m.addLogistic(spec, engine.Zoi, spec.Zoi, all, func(y float64) bool { return y == 0 || y == 1 }); err != nil {
		return err
	}
	if m.zero && m.one {
		return m.addLogistic(spec, engine.Coi, spec.Coi, boundary, func(y float64) bool { return y == 1 })
	}
	if !spec.Coi.constant() {
		m.warnings = append(m.warnings, fmt.Sprintf(
			"every boundary value is %[1]v, so coi is fixed at %[1]v and its formula is not used; drop that formula", spec.Y[boundary[0]]))
	}
	return nil
}

func (m *regression) addLogistic(spec Spec, name string, design Predictor, rows []int32, success func(y float64) bool) error {
	signs := Spec{Y: make([]float64, len(spec.Y)), Weights: spec.Weights}
	counts := make([]float64, 2)
	for _, i := range rows {
		outcome := 0
		if success(spec.Y[i]) {
			outcome = 1
		}
		signs.Y[i] = float64(2*outcome - 1)
		counts[outcome] += weightOf(spec.Weights, int(i))
	}
	if design.constant() { // the two counts say it all
		signs, rows = Spec{Y: []float64{-1, 1}, Weights: counts}, []int32{0, 1}
	}
	part := newPart(signs, rows, newBernoulli)
	return m.addPart(spec, part, slot{name, design, prior.Logistic, "beta(1, 1)", 2.5})
}

// bernoulli is the core of a logistic regression whose responses are −1 and 1.
type bernoulli struct{ zeros, margin, hit, miss []float64 }

func newBernoulli() core {
	b := new(bernoulli)
	allocate(&b.zeros, &b.margin, &b.hit, &b.miss)
	return b
}

func (b *bernoulli) evaluate(value []float64, scores [][]float64, r response, predictors []column) {
	n := len(value)
	vec.Mul(b.margin[:n], r.y, predictors[0].values)
	vec.Sub(value, b.zeros, b.margin)
	vec.LogSum(value, b.hit, b.miss, b.zeros, value)
	vec.Sub(value, b.zeros, value)
	if scores != nil {
		vec.Mul(scores[0][:n], r.y, b.miss)
	}
}
