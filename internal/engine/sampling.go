package engine

import (
	"context"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Target is a posterior as the sampler sees it. It is immutable; what its New
// methods return belongs to one goroutine.
type Target struct {
	// Parameters is the length of z, and Rows the number of rows in the data.
	Parameters, Rows int
	// Effects counts the group effects. They are latent variables, and follow each row's
	// W wherever that is handed over. A chain's last position is followed by them too.
	Effects int
	// ConstantW says that every W is 1, and that there are no effects.
	ConstantW bool
	// Observations counts each row as often as its weight says, but at least once.
	Observations float64
	// Parts are independent of one another in the posterior. The first is that of
	// the responses inside (0,1), and has the latent variables.
	Parts       []Part
	Fingerprint *fingerprint.Fingerprint

	// A model with groups has Grouped in place of Marginal, and its State is a GroupState.
	Marginal  Marginal
	Grouped   Grouped
	Augmented Augmented
}

// Part lists the places in z of the parameters of one part of a posterior.
type Part struct{ Tail, Dispersion, Mean []int }

// Marginal is the posterior with the latent variables integrated out. The
// sampler needs it only around the mode.
type Marginal interface {
	NewPosterior(t *team.Team) Objective
	// Starts returns points to search for the mode from, the mildest mixture first.
	Starts(ctx context.Context, t *team.Team) [][]float64
	// TypicalInformation is the posterior's negative Hessian near z, averaged
	// over how far each row's mean may stray. With heavy tails the curvature at
	// the mode itself is rough, and a poor guide to the posterior's spread.
	TypicalInformation(z []float64, t *team.Team) *mat.SymDense
	// PriorWarnings says if a default prior outweighs the data, given a z near the mode.
	PriorWarnings(ctx context.Context, z []float64, t *team.Team) []warning.Warning
}

// Grouped is the posterior with the group effects and W integrated out. The mean's
// coefficients are in no Part: they move with the effects.
type Grouped interface {
	// Approximate returns the centre and the information of a normal approximation, or nil.
	// It must have been called before any State is sampled.
	Approximate(ctx context.Context, t *team.Team) (centre []float64, information *mat.SymDense)
	// PriorWarnings is as in Marginal, and follows Approximate.
	PriorWarnings(ctx context.Context, t *team.Team) []warning.Warning
}

// GroupState is the State of a model with groups. Try carries the effects and the mean's
// coefficients along with the other parameters, and ignores their places in z.
type GroupState interface {
	State
	// UpdateEffects moves them, puts the coefficients in z, and returns the log target of the
	// first part. With a positive gain it is warming up, and adapts its steps by so much.
	UpdateEffects(z []float64, rng *rand.Rand, gain float64) float64
	// Learn refits its proposals to the updates of warm-up since the last call.
	Learn()
	// Restored says that Columns now hold a saved state, whose parameters are z.
	Restored(z []float64)
	// Effects returns the current effects.
	Effects() []float64
}

// Augmented is the joint posterior of the parameters and the latent variables.
type Augmented interface {
	// NewState starts every W at the centre of its law given z and y.
	NewState(z []float64, t *team.Team) State
	// DrawPrior draws z from the prior, and one W a row.
	DrawPrior(rng *rand.Rand, z, w []float64)
	// SpikeWarnings says if tied responses have led, or the user's priors may lead, to
	// a spike of the likelihood. It takes the chains' last positions, and the highest
	// log precision that State.Report gave for any draw.
	SpikeWarnings(positions [][]float64, maxLogPrecision float64) []warning.Warning
}

// Update says how to refresh the latent state.
type Update struct {
	// The random numbers depend on Key alone.
	Key uint64
	// Skip leaves the state as it is. A GroupState is never asked to.
	Skip bool
	// W, unless it is nil, gets each row's W, or NaN for an exact 0 or 1.
	W []float64
}

// State is one chain's latent variables.
type State interface {
	// Try returns the log target of one part at z, with the latent state fixed.
	Try(part int, z []float64) float64
	// Keep says that the chain has moved to the z of the part's last Try.
	Keep(part int)
	// Refresh updates the latent state at the kept z, and then is Try(0, trial): one pass over
	// the rows serves both. It returns the log target at z in the new state, given that in the old.
	Refresh(z, trial []float64, current float64, how Update) (atZ, atTrial float64)
	// Report sets out to the parameters at z, on the user's scale. It returns the
	// log prior density of the coefficients, on the scales of their linear
	// predictors, and the log precision of a typical row.
	Report(out, z []float64) (logPrior, logPrecision float64)
	// Columns returns the state's own memory, to save or to restore.
	Columns() [][]float64
}
