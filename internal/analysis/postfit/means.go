package postfit

import (
	"slices"
	"sync"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// meanPredictors lists the predictors that move the mean of the response: that
// of μ, and those of zoi, coi and the cuts where they are estimated.
func (f *Fitted) meanPredictors() []*predictor {
	list := []*predictor{f.inside[0]}
	for _, p := range []*predictor{f.zoi, f.coi} {
		if p != nil {
			list = append(list, p)
		}
	}
	return append(list, f.cuts...)
}

// outcome is a figure of a row that covariates move.
type outcome int

const (
	meanResponse outcome = iota
	chanceOfZero
	chanceOfOne
)

// means turns the columns of meanPredictors into the mean of the response,
//
//	(1 − zoi)·μ + zoi·coi.
//
// Under the ordered model, zoi and coi follow from η and the cuts.
type means struct {
	eta [][]float64 // the input
	// Each pair is a probability and its complement.
	mu, nu, pZoi, interior, pCoi, coiRest []float64
	// overall is that mean or, if the Fitted has another subject, the chance of a bound.
	overall      []float64
	slope, spare []float64
	// atBounds holds the ordered model's chances of 0 and of 1, and notAt their complements.
	atBounds, notAt [][]float64
	// sd, unless it is nil, is that of a new level's effect on η. It is integrated out.
	sd     []float64
	atNode [][]float64
}

func (f *Fitted) newMeans(n int) *means {
	m := &means{eta: columns(len(f.meanPredictors()), n)}
	for _, c := range []*[]float64{&m.mu, &m.nu, &m.pZoi, &m.interior, &m.pCoi, &m.coiRest, &m.overall, &m.slope, &m.spare} {
		*c = vec.Column(n)
	}
	if slices.Contains(f.choices, GroupsNew) && f.deviates == nil {
		m.sd, m.atNode = vec.Column(n), columns(5, n)
	}
	if f.cuts != nil {
		m.atBounds, m.notAt = columns(2, n), columns(2, n)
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
	if m.sd != nil {
		m.integrate(f, n)
	} else {
		m.at(f, m.eta[0][:n], slopes)
	}
	switch {
	case f.cuts != nil:
		for i, zero := range m.atBounds[0][:n] {
			m.pZoi[i] = zero + m.atBounds[1][i]
			m.pCoi[i], m.coiRest[i] = m.atBounds[1][i]/m.pZoi[i], zero/m.pZoi[i]
		}
	case f.zoi == nil:
		m.overall = m.mu
		return
	default:
		vec.Logistic(m.pZoi[:n], m.interior, m.spare, m.eta[1])
	}
	if f.coi != nil {
		vec.Logistic(m.pCoi[:n], m.coiRest, m.spare, m.eta[2])
	}
	switch f.subject {
	case chanceOfZero:
		vec.Mul(m.overall[:n], m.pZoi, m.coiRest)
	case chanceOfOne:
		vec.Mul(m.overall[:n], m.pZoi, m.pCoi)
	default:
		vec.Mul(m.overall[:n], m.interior, m.mu)
		vec.Accumulate(m.overall[:n], m.pZoi, m.pCoi)
	}
}

// at sets μ and, under the ordered model, the chances of the bounds and of the inside.
func (m *means) at(f *Fitted, eta []float64, slopes bool) {
	n := len(eta)
	var slope []float64
	if slopes {
		slope = m.slope[:n]
	}
	f.link.Columns(m.mu[:n], m.nu[:n], m.spare[:n], slope, eta)
	if f.cuts == nil {
		return
	}
	vec.Fill(m.interior[:n], 1)
	for k, p := range f.cuts {
		side, margin := 0, m.spare[:n]
		if vec.Sub(margin, m.eta[1+k], eta); p.name == engine.CutOne {
			side = 1
			vec.Scale(margin, margin, -1)
		}
		vec.Logistic(m.atBounds[side][:n], m.notAt[side], m.spare, margin)
		vec.Mul(m.interior[:n], m.interior, m.notAt[side])
	}
	if len(f.cuts) == 2 {
		vec.Sub(m.spare[:n], m.eta[1], m.eta[2])
		vec.Expm1(m.spare[:n], m.spare)
		vec.Mul(m.interior[:n], m.interior, m.spare)
		vec.Scale(m.interior[:n], m.interior, -1)
	}
}

// hermite averages an inverse link over a normal law, to about four digits for an sd of 3.
var hermite = sync.OnceValues(func() (nodes, weights []float64) { return special.GaussHermite(31) })

// integrate is at for a new level. Under the ordered model, μ is then the mean of its
// responses that are inside (0,1).
func (m *means) integrate(f *Fitted, n int) {
	eta, sums, figures := m.atNode[0][:n], m.atNode[1:], append([][]float64{m.mu, m.nu}, m.atBounds...)
	for _, sum := range sums {
		clear(sum)
	}
	nodes, weights := hermite()
	for k, node := range nodes {
		copy(eta, m.eta[0])
		vec.AddScaled(eta, node, m.sd)
		if m.at(f, eta, false); f.cuts != nil {
			vec.Mul(m.mu[:n], m.mu, m.interior)
			vec.Mul(m.nu[:n], m.nu, m.interior)
		}
		for j, figure := range figures {
			vec.AddScaled(sums[j][:n], weights[k], figure)
		}
	}
	for j, figure := range figures {
		copy(figure, sums[j])
	}
	for i := 0; i < n && f.cuts != nil; i++ {
		m.interior[i] = m.mu[i] + m.nu[i]
		m.mu[i], m.nu[i] = m.mu[i]/m.interior[i], m.nu[i]/m.interior[i]
	}
}
