package sampler

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// block is a set of parameters that one Metropolis-within-Gibbs step moves together.
type block struct {
	part    int   // of the posterior
	indexes []int // its places in z
	scales  int   // how many of them, at the front, belong to θ and φ
	// concentrated marks a posterior in which every parameter is well known, so that
	// it has no long arms. nearNormal adds many rows a parameter: it needs fewer
	// moves and lighter tails.
	concentrated, nearNormal bool
	// piloted marks a map from the pilot, which is so good that one move makes a sweep.
	// rough says that its posterior may have arms that the map misses. trialAcceptance adds
	// up those moves' acceptance probabilities while warm-up tries the map.
	piloted, rough  bool
	trialAcceptance float64

	transport transportMap
	// reference is the position in the map's reference coordinates, and logJacobian
	// the map's there.
	reference   []float64
	logJacobian float64
	logStep     [moveCount]float64

	proposal, x                   []float64
	logHastings, proposalJacobian float64
}

const (
	// concentratedSD bounds each posterior standard deviation in a concentrated
	// block. The coordinates are logs and logits. Within 0.3 of the mode these are
	// nearly linear, and θ is still far from the flat likelihood at either end.
	concentratedSD = 0.3
	// nearNormalRows is the rows that a near-normal block has for each parameter.
	// A posterior's skewness falls as the square root of this ratio. It is a rule of
	// thumb, and warm-up drops the label from a block that mixes slowly.
	nearNormalRows = 40
)

// emptyBlock returns a block that has its initial step sizes, and no map yet.
func emptyBlock(part, scales int, indexes []int) *block {
	dim := len(indexes)
	b := &block{part: part, indexes: indexes, scales: scales, reference: make([]float64, dim), proposal: make([]float64, dim), x: make([]float64, dim)}
	b.logStep[randomWalk] = math.Log(initialWalkStep(dim))
	return b
}

func newBlock(part, scales int, rows float64, g gaussian) (*block, error) {
	laplace, err := g.affine()
	b := emptyBlock(part, scales, g.indexes)
	b.transport.laplace = laplace
	b.concentrated = !slices.ContainsFunc(laplace.lower, func(row []float64) bool { return dot(row, row) > concentratedSD*concentratedSD })
	b.nearNormal = b.concentrated && rows >= nearNormalRows*float64(len(b.reference))
	return b, err
}

// hasArms reports whether the block has as many loosely known θ and φ as tpb has. Where
// one of its two components fades, the other's parameters are free, and the posterior grows an arm.
func (b *block) hasArms() bool { return b.scales > 2 && !b.concentrated }

// toParameters writes the parameters at s into z, and returns the map's log Jacobian.
func (b *block) toParameters(z, s []float64) float64 {
	copy(b.x, s)
	logJacobian := b.transport.forward(b.x)
	for i, at := range b.indexes {
		z[at] = b.x[i]
	}
	return logJacobian
}

// toReference sets the reference position from z, after the map has changed.
func (b *block) toReference(z []float64) {
	for i, at := range b.indexes {
		b.reference[i] = z[at]
	}
	b.transport.inverse(b.reference)
	b.logJacobian = b.toParameters(z, b.reference)
}

// position is a chain's parameters and the log target of each part there.
type position struct {
	z, trial, logTarget []float64
}

// step makes one Metropolis–Hastings move, and returns its acceptance probability.
func (b *block) step(kind move, at *position, latent engine.State, rng *rand.Rand) float64 {
	b.proposeTrial(kind, at, rng)
	return b.acceptOrReject(latent.Try(b.part, at.trial), at, latent, rng)
}

// proposeTrial puts a proposal in at.trial.
func (b *block) proposeTrial(kind move, at *position, rng *rand.Rand) {
	b.logHastings = b.propose(kind, rng)
	copy(at.trial, at.z)
	b.proposalJacobian = b.toParameters(at.trial, b.proposal)
}

// acceptOrReject accepts or rejects the proposal, whose log target is value.
func (b *block) acceptOrReject(value float64, at *position, latent engine.State, rng *rand.Rand) float64 {
	logRatio := b.logHastings + value - at.logTarget[b.part] + b.proposalJacobian - b.logJacobian
	acceptance := 0.0
	if !math.IsNaN(logRatio) {
		acceptance = math.Exp(min(logRatio, 0))
	}
	if rng.Float64() < acceptance {
		latent.Keep(b.part)
		copy(at.z, at.trial)
		copy(b.reference, b.proposal)
		at.logTarget[b.part], b.logJacobian = value, b.proposalJacobian
	}
	return acceptance
}
