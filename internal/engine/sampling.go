package engine

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
)

// The names of the linear predictors that do not depend on the family.
const (
	Mean = "mean"
	Phi  = "phi"
	Zoi  = "zoi"
	Coi  = "coi"
)

// Parameter says where a reported parameter stands in the model.
type Parameter struct {
	Name      string
	Predictor string // Mean, Phi, Zoi, Coi, or the name of a Tail
	Column    int    // among the predictor's columns, or −1 for its intercept
	// Scale maps the coefficient to the value reported. It is the identity but
	// for a constant predictor, which is reported as phi, theta, zoi and so on.
	Scale prior.Scale
}

// Model is what every model.Model also offers. It works on a vector z, as long
// as Layout, that is unbounded and well scaled: the design is whitened, and
// log φ is measured from the centre of log W. A Model is immutable; what its
// New methods return belongs to one goroutine.
type Model interface {
	Layout() []Parameter
	// Report sets out to the parameters at z, on the user's scale.
	Report(out, z []float64)
	// Rows returns the number of rows in the data.
	Rows() int
	// Fingerprint identifies the data, the model and the priors.
	Fingerprint() *fingerprint.Fingerprint
	// Boundary returns whether exact 0 and exact 1 have a probability.
	Boundary() (zero, one bool)

	// NewLikelihood and NewPosterior have W integrated out.
	NewLikelihood(t *team.Team) Objective
	NewPosterior(t *team.Team) Objective
	// Starts returns points to search from, made from the fit of plain beta
	// regression, with or without the priors. The mildest mixture comes first.
	Starts(ctx context.Context, withPrior bool, t *team.Team) [][]float64
	NewPointwise() Pointwise

	// Augment returns the model with a latent W in each row, carried along with
	// the parameters or, if plain, held fixed while they move.
	Augment(plain bool) (Augmented, error)
}

// Objective is a function of z to maximise. Where it cannot be computed its
// value is −Inf, never NaN.
type Objective interface {
	// Value also sets the gradient, unless that is nil.
	Value(z, gradient []float64) float64
	// Curvature is Value with the negative of the Hessian.
	Curvature(z, gradient []float64, information *mat.SymDense) float64
}

// Pointwise is the likelihood core on rows of the caller's choice.
type Pointwise interface {
	// Evaluate takes responses inside (0,1) and the columns of their linear
	// predictors: that of the mean, log φ, then each Tail on its free scale. A
	// column of length 1 is a constant. It sets the marginal log density and,
	// where they are not nil, E[W | y] and, under tpb, P(W = 1 | y).
	Evaluate(logDensity, meanW, reference, y []float64, predictors [][]float64)
}

// Augmented is a model as the sampler sees it. Its z may differ from that of
// the model it was made from.
type Augmented interface {
	Model
	// Factors lists the factors of the posterior, which are independent. The
	// first is that of the responses inside (0,1), and holds the latent state.
	Factors() []Factor
	// TypicalInformation is the posterior's negative Hessian near z, averaged
	// over how far each row's mean may stray. With heavy tails the curvature at
	// the mode itself is rough, and a poor guide to the posterior's spread.
	TypicalInformation(z []float64, t *team.Team) *mat.SymDense
	// NewState starts every W at the centre of its law given z and y.
	NewState(z []float64, t *team.Team) State
	// DrawPrior draws z from the prior and, unless w is nil, one W a row.
	DrawPrior(rng *rand.Rand, z, w []float64)
	// SpikeWarning says if tied responses may have led, or the user's priors may
	// lead, to a spike of the likelihood, given the greatest Narrowness that any
	// draw had. Otherwise it returns "".
	SpikeWarning(narrowest float64) string
}

// Factor lists the places in z of one factor's parameters.
type Factor struct{ Tail, Dispersion, Mean []int }

// State is one chain's latent variables.
type State interface {
	// Try returns the log target of one factor at z, with the latent state fixed.
	Try(factor int, z []float64) float64
	// Keep says that the chain has moved to the z of the factor's last Try.
	Keep(factor int)
	// Refresh updates the latent state at the kept z, with random numbers that
	// depend on key alone, and then is Try(0, trial): one pass over the rows
	// serves both. It returns the log target at z in the new state, given that in
	// the old. Unless w is nil it gets each row's W, or NaN for an exact 0 or 1.
	Refresh(z, trial []float64, current float64, key uint64, w []float64) (atZ, atTrial float64)
	// Report is Model.Report without allocation. It returns the log prior
	// density of the coefficients, on the scales of their linear predictors.
	Report(out, z []float64) (logPrior float64)
	// Narrowness follows Report, and returns the log precision of a typical row.
	Narrowness() float64
	// Columns returns the state's own memory, to save or to restore.
	Columns() [][]float64
}
