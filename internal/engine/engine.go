// Package engine declares the interfaces between the laws of W, the likelihood,
// the sampler and the optimiser. The packages below it implement them:
//
//	density       the log density of a row, given its linear predictors
//	distribution  a mixture's CDF, quantiles, moments and draws
//	family        the list of families
//	linear        the linear predictor
//	regression    the likelihood and the posterior of all rows
//	augment       a regression as the sampler sees it
//	fitting       a regression as maximum likelihood sees it
//	mixed         both, for a regression with group terms
//	ties          whether a fit has settled on tied responses
//	fingerprint   what identifies a posterior
//
// All work on a vector z of parameters that is unbounded and well scaled: the
// design is whitened, and log φ is measured from the centre of log W.
package engine

import (
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// The names of a model's formulas. All but Theta also name the linear predictor
// that the formula gives. Theta gives one for each Tail of the law of W.
const (
	Mean  = "mean"
	Phi   = "phi"
	Theta = "theta"
	Zoi   = "zoi"
	Coi   = "coi"
)

// CutZero and CutOne name the ordered model's constants.
const (
	CutZero = "cutzero"
	CutOne  = "cutone"
)

// SD and Cor stand in Parameter.Predictor for the covariances of group effects.
const (
	SD  = "sd"
	Cor = "cor"
)

// Parameter says where a reported parameter stands in the model.
type Parameter struct {
	Name      string
	Predictor string // Mean, Phi, Zoi, Coi, a cut, SD, Cor, or the name of a Tail
	Column    int    // among the predictor's columns, or −1 for its intercept
	// Scale maps the coefficient to the value reported. It is the identity but
	// for a constant predictor, which is reported as phi, theta, zoi and so on.
	Scale prior.Scale
}

// Objective is a function of z to maximise. Where it cannot be computed its
// value is −Inf, never NaN.
type Objective interface {
	// Value also sets the gradient, unless that is nil.
	Value(z, gradient []float64) float64
	// Curvature is Value with the negative of the Hessian.
	Curvature(z, gradient []float64, information *mat.SymDense) float64
}

// InTail reports whether a mixture's parameter belongs to the law of W.
func (p Parameter) InTail() bool {
	return p.Predictor != Mean && p.Predictor != Phi && p.Predictor != Zoi && p.Predictor != Coi && !p.OfGroups() && !p.IsCut()
}

// IsCut reports whether the parameter is a cut of the ordered model.
func (p Parameter) IsCut() bool { return p.Predictor == CutZero || p.Predictor == CutOne }

// OfGroups reports whether the parameter is an sd or a correlation of group effects.
func (p Parameter) OfGroups() bool { return p.Predictor == SD || p.Predictor == Cor }

// Tie is a response that several rows share. Rows are counted by their weights.
type Tie struct {
	Response float64
	// Count rows have it, Of all that are inside (0,1).
	Count, Of float64
}
