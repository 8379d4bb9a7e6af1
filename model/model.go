// Package model defines beta scale mixture distributions and regressions:
//
//	y | W ~ Beta(μ·s, (1−μ)·s),  s = W/φ,  W ~ h(θ)
//
// φ is a dispersion: the precision of other packages is 1/φ. μ, φ and θ each
// have a linear predictor. The package holds the one likelihood core on which
// both the sampler and maximum likelihood run.
package model

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
)

// Spec describes a regression. New does not change or keep its slices.
type Spec struct {
	// Family is beta, tpb, gb, lnb or igb (the default), or, for maximum
	// likelihood only, one of the comparison models.
	Family string
	// Link is logit (the default), probit, cloglog, loglog or cauchit.
	Link string
	// Y holds the responses, inside (0,1) unless Inflate is set.
	Y []float64
	// Weights are positive frequency weights; nil gives each row 1.
	Weights []float64

	// Mean is the predictor of μ and Phi that of log φ. Theta is that of log θ,
	// or under tpb of both logit θ₁ and log(θ₂ − 1).
	Mean, Phi, Theta Predictor

	// Inflate gives exact 0 and 1 a probability. Zoi is the predictor of the
	// logit of the chance of either, and Coi that of the chance that it is 1.
	Inflate  bool
	Zoi, Coi Predictor

	// Priors replace defaults. Each has the form "b_x = normal(0, 1)".
	Priors []string
}

// Predictor is a linear predictor. The zero value is a constant.
type Predictor struct {
	// Columns holds the design, without a column of ones, and Names its names.
	Columns     [][]float64
	Names       []string
	Offset      []float64
	NoIntercept bool
}

func (p Predictor) constant() bool {
	return len(p.Columns) == 0 && p.Offset == nil && !p.NoIntercept
}

// Model is a regression with its data, ready for packages sampler and mle. It
// is immutable. Only this package implements it, so it may gain methods.
type Model interface {
	// Family returns the name of the family.
	Family() string
	// Parameters returns the names of the parameters, in the order of all results.
	Parameters() []string
	// N returns the number of rows, or the sum of their weights.
	N() float64
	// Priors describes the prior of each parameter, in the form of Spec.Priors.
	Priors() []string
	// Warnings lists where the model differs from what the Spec asked for.
	Warnings() []string

	sealed()
}

// regression implements Model and engine.Model.
type regression struct {
	family family
	link   link.Link
	rows   int
	total  float64 // of the weights

	// parts[0] is the factor of the likelihood for the responses inside (0,1).
	parts     []*part
	layout    []engine.Parameter
	zero, one bool
	// levelled says that z holds log φ less the centre of log W.
	levelled bool
	warnings []string
	identity *fingerprint.Fingerprint
}

var _ engine.Model = (*regression)(nil)

func (m *regression) sealed()                    {}
func (m *regression) Family() string             { return m.family.name }
func (m *regression) N() float64                 { return m.total }
func (m *regression) Rows() int                  { return m.rows }
func (m *regression) Layout() []engine.Parameter { return m.layout }
func (m *regression) Boundary() (zero, one bool) { return m.zero, m.one }
func (m *regression) Warnings() []string         { return append([]string(nil), m.warnings...) }

func (m *regression) Parameters() []string {
	names := make([]string, len(m.layout))
	for i, p := range m.layout {
		names[i] = p.Name
	}
	return names
}

// predictors lists the linear predictors of all parts, in the order of z.
func (m *regression) predictors(yield func(*predictor) bool) {
	for _, part := range m.parts {
		for _, p := range part.predictors {
			if !yield(p) {
				return
			}
		}
	}
}
