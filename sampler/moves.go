package sampler

import (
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

// With a map from the pilot, one antithetic move makes a sweep. The safeguards come before it, for
// the same reason as in antitheticCycle, and again get fewer turns the better the map fits.
var (
	pilotedCycle           = withSafeguards(6, 12)
	pilotedRoughCycle      = withSafeguards(2, 12)
	pilotedNearNormalCycle = withSafeguards(12, 24)
)

// withSafeguards returns a cycle of antithetic moves, with a heavy-tailed move and a
// random walk once in so many sweeps. The first period must divide the second.
func withSafeguards(heavyPeriod, walkPeriod int) (cycle [][]move) {
	for i := range walkPeriod {
		var moves []move
		if i%heavyPeriod == heavyPeriod-1 {
			moves = append(moves, heavyTailed)
		}
		if i == 0 {
			moves = append(moves, randomWalk)
		}
		cycle = append(cycle, append(moves, antithetic))
	}
	return cycle
}

// cycle returns the block's cycle of moves. hasLatent says that its part has latent variables.
func (b *block) cycle(hasLatent bool) [][]move {
	switch {
	case b.piloted && b.nearNormal:
		return pilotedNearNormalCycle
	case b.piloted && (b.rough || b.hasArms()):
		return pilotedRoughCycle
	case b.piloted:
		return pilotedCycle
	case b.nearNormal && !hasLatent:
		return antitheticCycle
	case b.nearNormal:
		return nearNormalCycle
	case b.concentrated:
		return concentratedCycle
	}
	return generalCycle
}

const (
	// independentStep is the step above which an autoregressive move keeps none of
	// its position. Adaptation leaves a step that wants to be 1 just short of it,
	// and even 0.9 would keep a correlation of 0.44.
	independentStep = 0.9
	// antitheticCoefficient trades the centre against the spread. A coefficient ρ
	// multiplies the ESS of a mean by (1 − ρ)/(1 + ρ), here 2.1, and that of a
	// variance by (1 − ρ²)/(1 + ρ²), here 0.78.
	antitheticCoefficient = -0.35
	// More of the pilot's proposals are rejected, which weakens the coefficient to about the same.
	pilotedCoefficient = -0.45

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
	case kind == antithetic && b.piloted:
		rho = pilotedCoefficient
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
		return b.proposePiloted(rho, rng)
	case b.nearNormal:
		return special.StudentStep(b.proposal, b.reference, nearNormalDegrees(dim), 1, rho, rng)
	}
	return special.StudentStep(b.proposal, b.reference, generalDegrees(dim), generalScale, rho, rng)
}

// proposePiloted gives θ and φ a t of their own. Their posterior has the arms, and the
// coefficients, which are nearly normal given them, need not pay for so heavy a tail.
func (b *block) proposePiloted(rho float64, rng *rand.Rand) float64 {
	// These gave the best least tail ESS over a dozen real data sets. Heavier tails
	// cost acceptance, and lighter ones let a chain stick where the map is too narrow.
	dim := float64(len(b.reference))
	degrees, scale, meanDegrees := 5.0, generalScale, nearNormalDegrees(dim)
	switch {
	case b.rough:
		degrees, scale, meanDegrees = 2.5, 1.1, generalDegrees(dim)
	case b.hasArms():
		degrees, scale = 3.5, 1.1
	case b.nearNormal:
		degrees, scale = nearNormalDegrees(0), 1
	}
	n := min(b.scales, maxLayers)
	return special.StudentStep(b.proposal[:n], b.reference[:n], degrees, scale, rho, rng) +
		special.StudentStep(b.proposal[n:], b.reference[n:], meanDegrees, 1, rho, rng)
}

const (
	// A normal coordinate lies beyond tailStart one time in 80, so moves within the tails are rare
	// unless the posterior has an arm there. A chain that is in one makes up to tailMoves a sweep.
	tailStart, tailMoves = 2.5, 3
	// The distance beyond tailStart is proposed from a Lomax distribution with a median of a half, as
	// a normal tail nearly has, but with the reach of a t on 3 degrees of freedom.
	tailShape, tailScale = 3, 2
)

// inTails is not changed by a move within the tails, so it is a valid test of whether to make one.
func (b *block) inTails() bool {
	return slices.ContainsFunc(b.reference, func(s float64) bool { return math.Abs(s) > tailStart })
}

func (b *block) proposeWithinTails(rng *rand.Rand) (logHastings float64) {
	for i, s := range b.reference {
		if b.proposal[i] = s; math.Abs(s) > tailStart {
			excess := tailScale * math.Expm1(rng.ExpFloat64()/tailShape)
			b.proposal[i] = math.Copysign(tailStart+excess, s)
			logHastings += (tailShape + 1) * math.Log((tailScale+excess)/(tailScale+math.Abs(s)-tailStart))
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
