// Package model defines beta scale mixture distributions and regressions:
//
//	y | W ~ Beta(μ·s, (1−μ)·s),  s = W/φ,  W ~ h(θ)
//
// φ is a dispersion: the precision of other packages is 1/φ. μ, φ and θ each
// have a linear predictor. New puts a family, a link, the predictors and their
// priors together as the one likelihood on which both the sampler and maximum
// likelihood run.
package model

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

// Spec describes a regression. New does not change or keep its slices.
type Spec struct {
	// Family is beta, tpb, gb, lnb or igb (the default), or, for maximum
	// likelihood only, one of the comparison models.
	Family string
	// Link is logit (the default), probit, cloglog, loglog or cauchit.
	Link string
	// Y holds the responses, inside (0,1) unless Inflate or Ordered is set.
	Y []float64
	// Lower and Upper, unless they are nil, say that each response is only known to lie
	// between them. Its Y is then any value in between, and serves to start a search. Where
	// the two are equal, Y is exact.
	Lower, Upper []float64
	// Weights are positive frequency weights; nil gives each row 1.
	Weights []float64

	// Mean is the predictor of μ and Phi that of log φ. Theta is that of log θ,
	// or under tpb of both logit θ₁ and log(θ₂ − 1).
	Mean, Phi, Theta Predictor

	// Groups adds group terms to the predictor of μ.
	Groups []Group

	// Inflate gives exact 0 and 1 a probability. Zoi is the predictor of the
	// logit of the chance of either, and Coi that of the chance that it is 1.
	Inflate  bool
	Zoi, Coi Predictor

	// Ordered gives them a probability through the mean's own linear predictor η (Kubinec
	// 2023). Its logit is cutzero − η for 0, and η − cutone for 1.
	Ordered bool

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
	// Lower, unless it is nil, lists for each column the earlier ones that are its
	// lower-order terms, as x and g are of x:g. The default priors then refer to each
	// column's residual on those, and do not depend on where x has its zero.
	Lower [][]int
}

// Group gives each level of a grouping factor effects of its own, which are normal with
// mean 0. Their sds and correlations are parameters, and come after all the others.
type Group struct {
	// Name and Levels name the factor and its levels. Level holds each row's place in Levels.
	Name   string
	Levels []string
	Level  []int32
	// Effects names the effects, and Columns holds what each multiplies: nil for an intercept.
	Effects []string
	Columns [][]float64
	// Blocks holds the sizes of the runs of effects that are correlated. If it is nil, all are.
	Blocks []int
}

func (p Predictor) constant() bool {
	return len(p.Columns) == 0 && p.Offset == nil && !p.NoIntercept
}

func (p Predictor) design() *linear.Design {
	return &linear.Design{Intercept: !p.NoIntercept, Columns: p.Columns, Offset: p.Offset}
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

// built implements Model. The engine finds the regression inside: see regression.Of.
type built struct{ m *regression.Model }

func (built) sealed()                         {}
func (b built) Regression() *regression.Model { return b.m }
func (b built) Family() string                { return b.m.Family.Name }
func (b built) Parameters() []string          { return b.m.Parameters() }
func (b built) N() float64                    { return b.m.TotalWeight }
func (b built) Priors() []string              { return b.m.Priors() }
func (b built) Warnings() []string            { return warn.Messages(b.m.Warnings) }

// Families returns the names that Spec.Family takes: the beta scale mixtures,
// then the comparison models.
func Families() []string { return family.Names() }

// predictor returns the design that one of the formulas gives. That of no
// formula is a constant.
func (s Spec) predictor(formula string) Predictor {
	switch formula {
	case engine.Mean:
		return s.Mean
	case engine.Phi:
		return s.Phi
	case engine.Theta:
		return s.Theta
	case engine.Zoi:
		return s.Zoi
	case engine.Coi:
		return s.Coi
	}
	return Predictor{}
}

// formulas lists those that a Spec has.
var formulas = []string{engine.Mean, engine.Phi, engine.Theta, engine.Zoi, engine.Coi}
