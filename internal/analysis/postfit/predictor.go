package postfit

import (
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// predictor says which parameters make up one linear predictor.
type predictor struct {
	name      string
	intercept int // the parameter's index, or −1
	first     int // the index of the first column's coefficient; the rest follow
}

func newPredictor(name string, layout []engine.Parameter) *predictor {
	p := &predictor{name: name, intercept: -1}
	for j, parameter := range layout {
		switch {
		case parameter.Predictor != name:
		case parameter.Column < 0:
			p.intercept = j
		case parameter.Column == 0:
			p.first = j
		}
	}
	return p
}

var noColumns design.Matrix

// matrix returns the predictor's design, which is empty for a constant.
func (p *predictor) matrix(all *design.Matrices) *design.Matrix {
	m := all.Theta
	switch p.name {
	case engine.Mean:
		m = all.Mean
	case engine.Phi:
		m = all.Phi
	case engine.Zoi:
		m = all.Zoi
	case engine.Coi:
		m = all.Coi
	}
	if m == nil {
		return &noColumns
	}
	return m
}

// constant reports whether the predictor is the same in every row.
func (p *predictor) constant(all *design.Matrices) bool {
	m := p.matrix(all)
	return len(m.Columns) == 0 && m.Offset == nil
}

// evaluator computes linear predictors. It belongs to one goroutine.
type evaluator struct {
	*Fitted
	factors []float64
}

// overRows sets out to a predictor in one draw, for the rows that start at from.
func (e *evaluator) overRows(out []float64, p *predictor, all *design.Matrices, draw, from int) {
	m := p.matrix(all)
	if p.intercept >= 0 {
		vec.Fill(out, e.values[p.intercept][draw])
	} else {
		clear(out)
	}
	if m.Offset != nil {
		vec.Add(out, out, m.Offset[from:])
	}
	e.factors = e.factors[:0]
	for j := range m.Columns {
		e.factors = append(e.factors, e.values[p.first+j][draw])
	}
	vec.Combine(out, e.factors, m.Columns, from)
}

// overDraws sets out, a padded column, to a predictor of one row in every draw.
func (e *evaluator) overDraws(out []float64, p *predictor, all *design.Matrices, row int) {
	m := p.matrix(all)
	if p.intercept >= 0 {
		copy(out, e.values[p.intercept])
	} else {
		clear(out)
	}
	if m.Offset != nil {
		vec.Shift(out, out, m.Offset[row])
	}
	e.factors = e.factors[:0]
	for _, column := range m.Columns {
		e.factors = append(e.factors, column[row])
	}
	vec.Combine(out, e.factors, e.values[p.first:p.first+len(m.Columns)], 0)
}

// columns returns count padded columns of n rows.
func columns(count, n int) [][]float64 {
	out := make([][]float64, count)
	for k := range out {
		out[k] = vec.Column(n)
	}
	return out
}

// meanPredictors lists the predictors that move the mean of the response: that
// of μ, and those of zoi and coi where they are estimated.
func (f *Fitted) meanPredictors() []*predictor {
	list := []*predictor{f.inside[0]}
	for _, p := range []*predictor{f.zoi, f.coi} {
		if p != nil {
			list = append(list, p)
		}
	}
	return list
}

// means turns the columns of meanPredictors into the mean of the response,
//
//	(1 − zoi)·μ + zoi·coi.
type means struct {
	eta [][]float64 // the input
	// Each pair is a probability and its complement.
	mu, nu, pZoi, interior, pCoi, coiRest []float64
	overall                               []float64
	slope, spare                          []float64
}

func (f *Fitted) newMeans(n int) *means {
	m := &means{eta: columns(len(f.meanPredictors()), n)}
	for _, c := range []*[]float64{&m.mu, &m.nu, &m.pZoi, &m.interior, &m.pCoi, &m.coiRest, &m.overall, &m.slope, &m.spare} {
		*c = vec.Column(n)
	}
	vec.Fill(m.interior, 1)
	if f.onlyOnes {
		vec.Fill(m.pCoi, 1)
	} else {
		vec.Fill(m.coiRest, 1)
	}
	return m
}

// update works on the first n places of eta. With slopes it sets slope to
// d logit(μ)/dη.
func (m *means) update(f *Fitted, n int, slopes bool) {
	n = vec.Pad(n)
	var slope []float64
	if slopes {
		slope = m.slope[:n]
	}
	f.link.Columns(m.mu[:n], m.nu[:n], m.spare[:n], slope, m.eta[0][:n])
	if f.zoi == nil {
		m.overall = m.mu
		return
	}
	vec.Logistic(m.pZoi[:n], m.interior, m.spare, m.eta[1])
	if f.coi != nil {
		vec.Logistic(m.pCoi[:n], m.coiRest, m.spare, m.eta[2])
	}
	vec.Mul(m.overall[:n], m.interior, m.mu)
	vec.Accumulate(m.overall[:n], m.pZoi, m.pCoi)
}
