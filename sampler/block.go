package sampler

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// move is a kind of proposal, made in a block's standardised coordinates.
type move int

const (
	// leap is an autoregressive Student-t proposal (t-pCN), whose step runs from
	// a local move to an independent draw.
	leap move = iota
	// mirror is a leap that leans to the far side of the centre, so that the
	// errors of successive draws partly cancel.
	mirror
	// reach draws θ and φ alone, from a t far wider than their posterior. It
	// finds the thin arms of that posterior, and leaves them; leaps would stick.
	reach
	// walk is a random walk, which moves wherever the others cannot.
	walk
)

// The moves that a block makes in successive sweeps. One update all but draws W
// afresh, so several moves share it.
var (
	waryCycle  = [][]move{{leap, reach, leap}, {leap, reach, leap}, {leap, reach, leap}, {leap, reach, walk}}
	sharpCycle = [][]move{{leap, leap, leap}, {leap, reach, leap}, {leap, leap, leap}, {leap, leap, walk}}
	calmCycle  = [][]move{{leap, leap}, {leap, leap}, {leap, reach}, {leap, leap}, {leap, leap}, {leap, walk}}
	// Without a latent state to blur its target, nearly every move is accepted.
	// A mirror comes last, so that exactly one lies between any two draws.
	exactCalmCycle = [][]move{{mirror}, {mirror}, {reach, mirror}, {mirror}, {mirror}, {walk, mirror}}
	plainCycle     = [][]move{{walk}}
)

// block is a set of parameters that move together.
type block struct {
	Factor int
	Places []int // in z
	Leads  int   // how many of them, at the front, belong to θ and φ
	// Sharp marks a posterior in which every parameter is well known, so that it
	// has no long arms. Calm adds many rows a parameter: it is close to normal,
	// and needs fewer moves and lighter tails.
	Sharp, Calm bool
	Flow        flow
	// S is the position in standardised coordinates, and LogJacobian the flow's there.
	S           []float64
	LogJacobian float64
	LogStep     [walk + 1]float64 // for each move

	proposal, x                   []float64
	logHastings, proposalJacobian float64
}

// emptyBlock returns a block that has its initial step sizes, and no map yet.
func emptyBlock(factor, leads int, places []int) *block {
	dim := len(places)
	b := &block{Factor: factor, Places: places, Leads: leads, S: make([]float64, dim), proposal: make([]float64, dim), x: make([]float64, dim)}
	b.LogStep[walk] = math.Log(2 / math.Sqrt(float64(dim)))
	return b
}

func newBlock(factor, leads, rows int, g gaussian) (*block, error) {
	outer, err := g.affine()
	b := emptyBlock(factor, leads, g.places)
	b.Flow.Outer = outer
	b.Sharp = !slices.ContainsFunc(outer.Rows, func(row []float64) bool { return dot(row, row) > 0.3*0.3 })
	b.Calm = b.Sharp && rows >= 40*len(b.S)
	return b, err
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
	dim, keep := float64(len(b.S)), math.Sqrt(1-step*step)
	switch {
	case step > 0.9 && kind == mirror:
		keep = -0.35
	case step > 0.9:
		keep = 0
	}
	switch {
	case kind == reach:
		copy(b.proposal, b.S)
		n := min(max(b.Leads, 1), maxBends)
		return studentStep(b.proposal[:n], b.S[:n], 3, 1.6, 0, rng)
	case b.Calm:
		return studentStep(b.proposal, b.S, 20+5*dim, 1, keep, rng)
	}
	return studentStep(b.proposal, b.S, 6+dim/2, 1.05, keep, rng)
}

// studentStep proposes a point that is reversible under a spherical Student t
// with nu degrees of freedom, and returns the log of the Hastings ratio. A t is
// a scale mixture of normals: draw the scale given the position, then take an
// autoregressive step that leaves that normal unchanged. A step that keeps
// none of the position forgets its scale too.
func studentStep(to, from []float64, nu, width, keep float64, rng *rand.Rand) float64 {
	base, power := nu*width*width, (nu+float64(len(from)))/2
	before := base + dot(from, from)
	precision := distuv.Gamma{Alpha: power, Beta: before / 2, Src: rng}
	if keep == 0 {
		precision.Alpha, precision.Beta = nu/2, base/2
	}
	scale := math.Sqrt((1 - keep*keep) / precision.Rand())
	for i, s := range from {
		to[i] = keep*s + scale*rng.NormFloat64()
	}
	return power * math.Log((base+dot(to, to))/before)
}

// position is a chain's parameters and the log target of each factor there.
type position struct {
	z, trial, logTarget []float64
}

// step makes one Metropolis–Hastings move, and returns its acceptance probability.
func (b *block) step(kind move, at *position, latent engine.State, rng *rand.Rand) float64 {
	b.offer(kind, at, rng)
	return b.decide(latent.Try(b.Factor, at.trial), at, latent, rng)
}

// offer puts a proposal in at.trial.
func (b *block) offer(kind move, at *position, rng *rand.Rand) {
	b.logHastings = b.propose(kind, rng)
	copy(at.trial, at.z)
	b.proposalJacobian = b.place(at.trial, b.proposal)
}

// decide accepts or refuses the offer, whose log target is value.
func (b *block) decide(value float64, at *position, latent engine.State, rng *rand.Rand) float64 {
	logRatio := b.logHastings + value - at.logTarget[b.Factor] + b.proposalJacobian - b.LogJacobian
	chance := 0.0
	if !math.IsNaN(logRatio) {
		chance = math.Exp(min(logRatio, 0))
	}
	if rng.Float64() < chance {
		latent.Keep(b.Factor)
		copy(at.z, at.trial)
		copy(b.S, b.proposal)
		at.logTarget[b.Factor], b.LogJacobian = value, b.proposalJacobian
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
