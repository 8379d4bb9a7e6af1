package sampler

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// move is a kind of Metropolis–Hastings proposal. All are made in a block's
// reference coordinates, where its posterior is close to a standard normal.
type move int

const (
	// autoregressive is the preconditioned Crank–Nicolson proposal (Cotter et al.
	// 2013) with a Student t in place of the normal, known as tpCN. Its step runs
	// from a local move to an independence proposal.
	autoregressive move = iota
	// antithetic is autoregressive with a negative coefficient (Tierney 1994), so
	// that the errors of successive draws partly cancel.
	antithetic
	// heavyTailed is an independence proposal (Tierney 1994) for θ and φ alone, from
	// a t far wider than their posterior. It enters the thin arms of that posterior
	// and leaves them, where a lighter-tailed proposal would stick.
	heavyTailed
	// randomWalk is random-walk Metropolis, which moves wherever the others cannot.
	randomWalk
	// withinTails draws afresh how far out the coordinates beyond tailStart lie.
	withinTails
	moveCount
)

// A block goes through a fixed cycle of moves (Tierney 1994), one entry a sweep.
// One update nearly draws W afresh, so several moves share it. Every move costs
// one pass over the rows. The autoregressive ones do most of the mixing, and the
// two safeguards get fewer turns the closer the posterior is to normal.
var (
	generalCycle = [][]move{
		{autoregressive, heavyTailed, autoregressive},
		{autoregressive, heavyTailed, autoregressive},
		{autoregressive, heavyTailed, autoregressive},
		{autoregressive, heavyTailed, randomWalk},
	}
	concentratedCycle = [][]move{
		{autoregressive, autoregressive, autoregressive},
		{autoregressive, heavyTailed, autoregressive},
		{autoregressive, autoregressive, autoregressive},
		{autoregressive, autoregressive, randomWalk},
	}
	nearNormalCycle = [][]move{
		{autoregressive, autoregressive},
		{autoregressive, autoregressive},
		{autoregressive, heavyTailed},
		{autoregressive, autoregressive},
		{autoregressive, autoregressive},
		{autoregressive, randomWalk},
	}
	// Without latent variables to blur a near-normal target, nearly every move is
	// accepted. An antithetic one comes last, so that exactly one lies between any
	// two draws: a second would undo the negative correlation.
	antitheticCycle = [][]move{
		{antithetic}, {antithetic}, {heavyTailed, antithetic}, {antithetic}, {antithetic}, {randomWalk, antithetic},
	}
	plainCycle = [][]move{{randomWalk}}
)

var pilotedCycles = func() (c [2][][]move) {
	for k, kind := range []move{antithetic, autoregressive} {
		for i := range envHeavy * envWalk {
			var m []move
			if i%envHeavy == envHeavy-1 {
				m = append(m, heavyTailed)
			}
			if i%envWalk == 1 {
				m = append(m, randomWalk)
			}
			c[k] = append(c[k], append(m, kind))
		}
	}
	return c
}()

func pilotedCycle(thin int, nearNormal bool) [][]move { return pilotedCycles[min(thin, 2)-1] }

const sweepsPerRefresh = 2

const (
	// independentStep is the step above which an autoregressive move keeps none of
	// its position. Adaptation leaves a step that wants to be 1 just short of it,
	// and even 0.9 would keep a correlation of 0.44.
	independentStep = 0.9
	// antitheticCoefficient trades the centre against the spread. A coefficient ρ
	// multiplies the ESS of a mean by (1 − ρ)/(1 + ρ), here 2.1, and that of a
	// variance by (1 − ρ²)/(1 + ρ²), here 0.78.
	antitheticCoefficient = -0.35

	// The heavy-tailed proposal has the fewest whole degrees of freedom that leave
	// it a variance. At this scale about one in eleven of its coordinates lies
	// beyond 4 standard deviations, where the arms are.
	heavyDegrees, heavyScale = 3, 1.6
	// An independence proposal mixes well only if it is at least as wide as its
	// target, so the usual one is 5% wider than the fitted map says.
	generalScale = 1.05
)

// generalDegrees and nearNormalDegrees are the degrees of freedom of the
// autoregressive proposal. All coordinates of a t share one random scale, so with
// fixed degrees it would fit a normal ever worse as the dimension grows. A
// near-normal posterior needs little insurance in its tails, and lighter ones
// are accepted more often.
func generalDegrees(dim float64) float64    { return 6 + dim/2 }
func nearNormalDegrees(dim float64) float64 { return 20 + 5*dim }

// propose sets b.proposal and returns the log of the Hastings ratio.
func (b *block) propose(kind move, rng *rand.Rand) float64 {
	if kind == withinTails {
		return b.proposeWithinTails(rng)
	}
	step := math.Exp(b.logStep[kind])
	if kind == randomWalk {
		for i, s := range b.reference {
			b.proposal[i] = s + step*rng.NormFloat64()
		}
		return 0
	}
	dim, rho := float64(len(b.reference)), math.Sqrt(1-step*step)
	switch {
	case step > independentStep && kind == antithetic:
		rho = antitheticCoefficient
	case step > independentStep:
		rho = 0
	}
	switch {
	case kind == heavyTailed:
		copy(b.proposal, b.reference)
		n := min(max(b.scales, 1), maxLayers)
		return special.StudentStep(b.proposal[:n], b.reference[:n], heavyDegrees, heavyScale, 0, rng)
	case b.piloted:
		if rho != 0 {
			rho = envRho
		}
		n := min(b.scales, maxLayers)
		return special.StudentStep(b.proposal[:n], b.reference[:n], envNus, envScales, rho, rng) + special.StudentStep(b.proposal[n:], b.reference[n:], cmp.Or(envNu, nearNormalDegrees(dim)), envScale, rho, rng)
	case b.nearNormal:
		return special.StudentStep(b.proposal, b.reference, nearNormalDegrees(dim), 1, rho, rng)
	}
	return special.StudentStep(b.proposal, b.reference, generalDegrees(dim), generalScale, rho, rng)
}

func (b *block) inTails() bool {
	return slices.ContainsFunc(b.reference, func(s float64) bool { return math.Abs(s) > envC })
}

func (b *block) proposeWithinTails(rng *rand.Rand) (logHastings float64) {
	for i, s := range b.reference {
		if b.proposal[i] = s; math.Abs(s) > envC {
			// A Lomax law with shape 3.
			excess := envM * math.Expm1(rng.ExpFloat64()/3)
			b.proposal[i] = math.Copysign(envC+excess, s)
			logHastings += 4 * math.Log((envM+excess)/(envM+math.Abs(s)-envC))
		}
	}
	return logHastings
}

// initialWalkStep is just under the 2.38/√d that is best for a standard normal
// (Roberts, Gelman and Gilks 1997), since the first map is only approximate.
func initialWalkStep(dim int) float64 { return 2 / math.Sqrt(float64(dim)) }

const (
	// A random walk mixes best at an acceptance rate of 0.44 in one dimension, and
	// of 0.234 in many (Roberts and Rosenthal 2001). Most blocks have a few.
	walkAcceptance = 0.3
	// An autoregressive move shortens its step only if it is accepted less often
	// than this. It then acts as a random walk in many dimensions does.
	autoregressiveAcceptance = 0.25
	// These bounds only keep a step from running away while every move is rejected,
	// or accepted. A walk of e³ is 20 standard deviations.
	minLogStep, maxWalkLogStep = -20, 3
)

// adaptStep is a Robbins–Monro update of a log step size toward its target
// acceptance rate (Andrieu and Thoms 2008). An autoregressive step stops growing
// at 1, which is an independence proposal.
func (b *block) adaptStep(kind move, acceptance, gain float64) {
	target, limit := autoregressiveAcceptance, 0.0
	if kind == randomWalk {
		target, limit = walkAcceptance, maxWalkLogStep
	}
	b.logStep[kind] = min(max(b.logStep[kind]+gain*(acceptance-target), minLogStep), limit)
}
