package postfit

import (
	"slices"
	"sync"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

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
	// sd, unless it is nil, is that of a new level's effect on η. It is integrated out of μ.
	sd     []float64
	atNode [][]float64
}

func (f *Fitted) newMeans(n int) *means {
	m := &means{eta: columns(len(f.meanPredictors()), n)}
	for _, c := range []*[]float64{&m.mu, &m.nu, &m.pZoi, &m.interior, &m.pCoi, &m.coiRest, &m.overall, &m.slope, &m.spare} {
		*c = vec.Column(n)
	}
	if slices.Contains(f.choices, GroupsNew) && f.deviates == nil {
		m.sd, m.atNode = vec.Column(n), columns(3, n)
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
	if m.sd != nil {
		m.integrate(f, n)
	}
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

// hermite averages an inverse link over a normal law, to about four digits for an sd of 3.
var hermite = sync.OnceValues(func() (nodes, weights []float64) { return special.GaussHermite(31) })

func (m *means) integrate(f *Fitted, n int) {
	eta, mu, nu := m.atNode[0][:n], m.atNode[1][:n], m.atNode[2][:n]
	clear(m.mu)
	clear(m.nu)
	nodes, weights := hermite()
	for k, node := range nodes {
		copy(eta, m.eta[0])
		vec.AddScaled(eta, node, m.sd)
		f.link.Columns(mu, nu, m.spare[:n], nil, eta)
		vec.AddScaled(m.mu[:n], weights[k], mu)
		vec.AddScaled(m.nu[:n], weights[k], nu)
	}
}
