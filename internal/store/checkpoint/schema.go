// Package checkpoint defines what is stored of a Markov chain, and reads and
// writes it. These types are the stored format, and do no computing: the
// sampler copies its own state into them and out again, so its fields can be
// renamed freely.
//
// Released keys keep their names and meanings. A new key must have a zero value
// that suits older checkpoints. Any other change needs a new Version.
package checkpoint

import (
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
)

// Version is the format that Encode writes, and the newest that Decode reads.
const Version = 2

// Chain is all that a chain needs to go on exactly as if it had never stopped.
type Chain struct {
	// Fingerprint and Sampler say what the chain was sampling, and how. Version 1
	// recorded neither.
	Fingerprint *fingerprint.Fingerprint `json:"fingerprint"`
	Sampler     string                   `json:"sampler"`

	// Random is the state of the PCG generator, as math/rand/v2 marshals it.
	Random []byte `json:"random"`
	// Position holds the parameters, in the sampler's unconstrained coordinates.
	Position Floats  `json:"position"`
	Blocks   []Block `json:"blocks"`
	Warmup   Warmup  `json:"warmup"`

	// Sweeps counts those since warm-up, and Draws those that were kept.
	Sweeps int `json:"sweeps"`
	Draws  int `json:"draws"`
	// AcceptanceSum adds up the acceptance probabilities of the Moves since the
	// last draw.
	AcceptanceSum Float `json:"acceptance_sum"`
	Moves         int   `json:"moves"`
	// MaxLogPrecision is the highest log precision of a typical row in any draw.
	MaxLogPrecision Float `json:"max_log_precision"`

	WarmupTime   time.Duration `json:"warmup_nanoseconds"`
	SamplingTime time.Duration `json:"sampling_nanoseconds"`

	// Columns describes the long columns that follow the JSON. It is nil in
	// version 1. Encode sets it, and ReadColumns checks it.
	Columns []ColumnHeader `json:"columns"`
	values  []byte
}

// SamplerName returns the value of Chain.Sampler.
func SamplerName(plain, priorOnly bool) string {
	switch {
	case priorOnly:
		return "prior"
	case plain:
		return "plain"
	}
	return "carried"
}

// Block is a set of parameters that move together, with its adapted proposal.
type Block struct {
	// Part is the independent part of the posterior that the block belongs to.
	Part int `json:"part"`
	// Indexes are its places in Position. The first Scales of them belong to θ and φ.
	Indexes []int `json:"indexes"`
	Scales  int   `json:"scales"`

	Concentrated bool `json:"concentrated"`
	NearNormal   bool `json:"near_normal"`
	// Piloted says that the map is the pilot's, and Rough that it calls for heavy tails. TrialAcceptance
	// adds up the acceptance probabilities of its proposals in the window that tries it.
	Piloted         bool  `json:"piloted"`
	Rough           bool  `json:"rough"`
	TrialAcceptance Float `json:"trial_acceptance"`

	// Laplace, Layers and Correction make up the transport map.
	Laplace    Affine  `json:"laplace"`
	Layers     []Layer `json:"layers"`
	Correction Affine  `json:"correction"`
	// Reference is the point that the map takes to the block's parameters, and
	// LogJacobian the map's there.
	Reference   Floats `json:"reference"`
	LogJacobian Float  `json:"log_jacobian"`
	// LogSteps holds the log step size of each move, by its name. A move that is
	// not listed starts from its usual step.
	LogSteps map[string]Float `json:"log_steps"`
}

// The keys of Block.LogSteps.
const (
	Autoregressive = "autoregressive"
	Antithetic     = "antithetic"
	HeavyTailed    = "heavy_tailed"
	RandomWalk     = "random_walk"
)

// Affine is the map x → Shift + Lx. Lower holds the rows of L up to the diagonal.
// Without rows it is the identity.
type Affine struct {
	Shift Floats   `json:"shift"`
	Lower []Floats `json:"lower"`
}

// Layer is the nonlinear part of a transport map that follows one coordinate.
// The slices have an entry for each later coordinate.
type Layer struct {
	Location Float `json:"location"`
	Scale    Float `json:"scale"`
	Skew     Float `json:"skew"`

	LogScaleSlope Floats `json:"log_scale_slope"`
	Slope         Floats `json:"slope"`
	Curvature     Floats `json:"curvature"`
}

// Warmup is a chain's progress through warm-up.
type Warmup struct {
	Phase  string `json:"phase"`
	Sweeps int    `json:"sweeps"`
	// Begin and End are the sweeps that bound the current phase or window.
	Begin int `json:"begin"`
	End   int `json:"end"`
	// Windows counts the adaptation windows that are finished.
	Windows int `json:"windows"`
	Thin    int `json:"thin"`
	// Window holds the current window's positions by coordinate, one in each
	// Stride sweeps.
	Window []Floats `json:"window"`
	Stride int      `json:"stride"`
}

// The values of Warmup.Phase, in their order.
const (
	InitialBuffer  = "initial_buffer"
	Adaptation     = "adaptation"
	TerminalBuffer = "terminal_buffer"
	Finished       = "finished"
)

// Column is a vector with an entry for each row of the data, such as a latent
// variable. It may be padded.
type Column struct {
	Name   string
	Values []float64
}

// ColumnHeader describes a stored Column.
type ColumnHeader struct {
	Name   string `json:"name"`
	Length int    `json:"length"`
}
