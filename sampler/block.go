package sampler

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/seam"
)

// move is a kind of proposal, made in a block's standardised coordinates.
type move int

const (
	// leap and reach are autoregressive Student-t proposals (t-pCN), whose step
	// runs from a local move to an independent draw. leap's t is close to normal;
	// reach's has heavy tails, so that it finds and leaves the posterior's.
	leap move = iota
	reach
	// walk is a random walk: it gets out of wherever the others would stick.
	walk
)

// block is a set of parameters that move together.
type block struct {
	Factor int
	Places []int // in z
	Leads  int   // how many of them, at the front, belong to θ and φ
	Flow   flow
	// S is the position in standardised coordinates, and LogJacobian the flow's there.
	S           []float64
	LogJacobian float64
	LogStep     [3]float64 // for each move

	proposal, x []float64
}

func newBlock(factor, leads int, g gaussian) (*block, error) {
	outer, err := g.affine()
	b := &block{Factor: factor, Places: g.places, Leads: leads, Flow: flow{Outer: outer}, S: make([]float64, len(g.places))}
	b.LogStep[walk] = math.Log(2 / math.Sqrt(float64(len(b.S))))
	b.allocate()
	return b, err
}

func (b *block) allocate() {
	b.proposal, b.x = make([]float64, len(b.S)), make([]float64, len(b.S))
}

// place writes the parameters at s into z, and returns the flow's log Jacobian.
func (b *block) place(z, s []float64) float64 {
	copy(b.x, s)
	logJacobian := b.Flow.forward(b.x)
	for i, at := range b.Places {
		z[at] = b.x[i]
	}
	return logJacobian
}

// locate sets S from z, after the flow has changed.
func (b *block) locate(z []float64) {
	for i, at := range b.Places {
		b.S[i] = z[at]
	}
	b.Flow.inverse(b.S)
	b.LogJacobian = b.place(z, b.S)
}

// propose sets b.proposal and returns the log of the Hastings ratio.
func (b *block) propose(kind move, rng *rand.Rand) float64 {
	step := math.Exp(b.LogStep[kind])
	if kind == walk {
		for i, s := range b.S {
			b.proposal[i] = s + step*rng.NormFloat64()
		}
		return 0
	}
	dim := float64(len(b.S))
	nu := 10 + 3*dim
	if kind == reach {
		nu = 3 + dim/2
	}
	// A t is a scale mixture of normals. Draw the scale given the position, and
	// take a step that leaves that normal unchanged: the whole leaves the t so.
	before := nu + dot(b.S, b.S)
	scale := step * math.Sqrt(before/distuv.Gamma{Alpha: (nu + dim) / 2, Beta: 0.5, Src: rng}.Rand())
	keep := math.Sqrt(1 - step*step)
	for i, s := range b.S {
		b.proposal[i] = keep*s + scale*rng.NormFloat64()
	}
	return (nu + dim) / 2 * math.Log((nu+dot(b.proposal, b.proposal))/before)
}

// position is a chain's parameters and the log target of each factor there.
type position struct {
	z, trial, logTarget []float64
}

// step makes one Metropolis–Hastings move, and returns its acceptance probability.
func (b *block) step(kind move, at *position, latent seam.State, rng *rand.Rand) float64 {
	logRatio := b.propose(kind, rng)
	copy(at.trial, at.z)
	logJacobian := b.place(at.trial, b.proposal)
	value := latent.Try(b.Factor, at.trial)
	logRatio += value - at.logTarget[b.Factor] + logJacobian - b.LogJacobian
	chance := 0.0
	if !math.IsNaN(logRatio) {
		chance = math.Exp(min(logRatio, 0))
	}
	if rng.Float64() < chance {
		copy(at.z, at.trial)
		copy(b.S, b.proposal)
		at.logTarget[b.Factor], b.LogJacobian = value, logJacobian
	}
	return chance
}

// tune moves a step size toward the acceptance rate at which such proposals mix
// best. An autoregressive step stops growing at 1, an independent draw.
func (b *block) tune(kind move, chance, gain float64) {
	target, limit := 0.25, 0.0
	if kind == walk {
		target, limit = 0.3, 3
	}
	b.LogStep[kind] = min(max(b.LogStep[kind]+gain*(chance-target), -20), limit)
}
