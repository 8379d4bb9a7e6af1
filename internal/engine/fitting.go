package engine

import "github.com/bsmmcmc/bsmmcmc/internal/numeric/team"

// Fittable is what every model.Model also offers to maximum likelihood.
type Fittable interface{ Fitting() Fitting }

// Fitting is a model as maximum likelihood sees it. Priors play no part, not
// even through their bounds, so its z may differ from that of the model it was
// made from.
type Fitting interface {
	Layout() []Parameter
	// Coefficients sets out to the parameters at z before their Scale is applied.
	Coefficients(out, z []float64)
	// Rows returns the number of rows, and N the sum of their weights.
	Rows() int
	N() float64
	// Mixture reports whether the model is a mixture with beta regression as its limit.
	Mixture() bool

	NewLikelihood(t *team.Team) Objective
	// NewEM returns nil unless the family is tpb.
	NewEM(t *team.Team) EM

	// Thinned returns the model on at most so many evenly spaced rows, weighted
	// to stand for all. It keeps the meaning of z.
	Thinned(rows int) Fitting
	// Nested returns the model that lacks the last of this one's shape
	// parameters, or nil. That of a mixture is beta regression.
	Nested() Fitting
	// Embed returns the z at which the model is the nested one at its own z.
	Embed(nested []float64) []float64
	// Seeds returns points to search from, given the nested model's best z or
	// nil. The spare ones are for when the first find no regular maximum.
	Seeds(nested []float64) (first, spare [][]float64)
	// Ladder returns seeds with θ ever higher, and θ's places in z. It has no
	// rungs unless the law of W is Smooth.
	Ladder(nested []float64) (rungs [][]float64, places []int)
	// Support says what the fit at z rests on.
	Support(z []float64) Support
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
	// Peak is the greatest log density that any row has on the scale of logit y.
	Peak float64
	// Effective is (Σ E[W | y])² / Σ E[W | y]².
	Effective float64
	// Narrow is the expected number of rows in the narrower of two components,
	// or Rows if there are not two.
	Narrow float64
	// Tied is the share that rows with one and the same response have in Narrow
	// or, without two components, in Σ E[W | y]. It is exact only above ½.
	Tied float64
}
