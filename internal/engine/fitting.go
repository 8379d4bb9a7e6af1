package engine

import (
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Fitting is a model as maximum likelihood sees it. Priors play no part, not
// even through their bounds, so its z may differ from that of the posterior.
type Fitting struct {
	Layout []Parameter
	// Rows is the number of rows, and N the sum of their weights.
	Rows int
	N    float64
	// Mixture says that the model is a mixture with beta regression as its limit.
	Mixture bool
	// Samplable says that the sampler takes the family too.
	Samplable bool

	Likelihood
	Starter
	// Integral is nil unless the model has group effects.
	Integral Integral
	// NewEM is nil unless the missing data are a choice between two components.
	NewEM func(t *team.Team) EM
}

// Likelihood is what a search climbs, and what it asks of the point it reaches.
type Likelihood interface {
	NewLikelihood(t *team.Team) Objective
	// Coefficients sets out to the parameters at z before their Scale is applied.
	Coefficients(out, z []float64)
	// Support says what the fit at z rests on.
	Support(z []float64) Support
	// TieWarnings says if the fit at z has settled on tied responses.
	TieWarnings(z []float64) []warning.Warning
	// Subsample returns the model on at most so many evenly spaced rows, weighted
	// to stand for all. It keeps the meaning of z.
	Subsample(rows int) *Fitting
}

// Starter supplies starting values, from the fit of a simpler model.
type Starter interface {
	// Nested returns the model that lacks the last of this one's shape
	// parameters, or nil. That of a mixture is beta regression.
	Nested() *Fitting
	// Embed returns the z at which the model is the nested one at its own z.
	Embed(nested []float64) []float64
	// Starts returns points to search from, given the nested model's best z or
	// nil. The spare ones are for when the first find no regular maximum.
	Starts(nested []float64) (first, spare [][]float64)
	// ProfileGrid returns starts with θ ever higher, for a profile likelihood,
	// and θ's places in z. The grid is empty unless the law of W is Smooth.
	ProfileGrid(nested []float64) (grid [][]float64, places []int)
}

// Integral describes how group effects are integrated out of a likelihood.
type Integral interface {
	// Nodes returns the size of the quadrature rule, which is 1 for Laplace's method.
	Nodes() int
	// OntoBounds returns z with each sd at 0, and each correlation at ±1, for which holds
	// is true. It names the groups whose covariance is then singular.
	OntoBounds(z []float64, holds func(z []float64) bool) (_ []float64, singular []string)
	// RoughnessWarnings says if the log-likelihood at z, which is value, may be far off.
	RoughnessWarnings(z []float64, value float64) []warning.Warning
}

// EM is the expected complete-data log-likelihood, Q, as a function of z.
type EM interface {
	Objective
	// Expect is the E-step: it makes Q the expectation under z.
	Expect(z []float64)
}

// Support describes how the rows inside (0,1) bear on a fit. Rows are counted
// by their weights.
type Support struct {
	Rows float64
	// Bounded says that no row has a density, so the likelihood has no spikes.
	Bounded bool
	// Peak is the greatest log density that any row has on the scale of logit y.
	Peak float64
	// Effective is (Σ E[W | y])² / Σ E[W | y]².
	Effective float64
	// MeanScale is the least change in logit μ that a unit of the mean's linear predictor
	// makes in any row, or 1 if that is less. It is tiny far out under the cauchit link.
	MeanScale float64
	// Narrow is the expected number of rows in the narrower of two components,
	// or Rows if there are not two.
	Narrow float64
	// Tied is the share that rows with one and the same response have in Narrow
	// or, without two components, in Σ E[W | y]. It is exact only above ½.
	Tied float64
}
