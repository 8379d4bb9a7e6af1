package sampler

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
)

// Before any chain starts, a pilot fits the transport maps for them all, by adaptive importance
// sampling (Cappé et al. 2004). Each round weights some points of the current map by the
// posterior, and fits the map again to those. The points match the normal's moments exactly, so
// only the weights' spread is noise, and that shrinks as the map improves. A few hundred passes
// over the rows then teach as much as many thousands of a chain's own draws would.

const (
	// The first round only probes. It ends the pilot if the Laplace approximation is good enough.
	probePoints = 48
	// A round has pilotPoints for each coordinate, since each has a few things to estimate, and at
	// least leastPoints. Later rounds are twice as large, as their noise stays in the map, and twice
	// that if the weights are still uneven.
	pilotPoints, leastPoints, earlyRounds, mostRounds = 24, 160, 2, 6
	// Beyond this many coordinates the pilot would cost more than the chains.
	mostPilotDim = 64
	// goodAcceptance leaves too little to gain from another round, and leastGain is the least
	// rise in acceptance that calls for one.
	goodAcceptance, leastGain = 0.93, 0.04
	// A map accepted less often than fairAcceptance or poorAcceptance misses some of the posterior's shape.
	fairAcceptance, poorAcceptance = 0.8, 0.7
	// No point weighs more than mostWeight average ones, which bounds the noise from a lucky
	// point (Ionides 2008).
	mostWeight = 10.0
	// temperedShare is the share of a round's points that its weights must be worth. Weights
	// that are less even are raised to a power below 1, so the map moves only part of the way.
	temperedShare = 0.3
	// Below leastAcceptance, proposals from the map alone mix worse than the chain's adaptive ones.
	leastAcceptance = 0.4
	// W is drawn afresh after this many points, so that its noise averages out.
	pointsPerRefresh = 8
)

// pilotMap is what the pilot found for one part.
type pilotMap struct {
	transportMap
	acceptance float64
}

// adopt gives the block the pilot's map. The pilot's points seldom reach an arm of the posterior, so
// arms are presumed where its acceptance was low, or where few rows must tell θ from φ.
func (b *block) adopt(m pilotMap, rows float64) {
	b.piloted, b.transport = true, m.transportMap
	b.rough = m.acceptance < poorAcceptance || b.scales > 1 && (m.acceptance < fairAcceptance || rows < fewRows) ||
		b.hasArms() && rows < 2*fewRows
	b.nearNormal = b.nearNormal && !b.rough && m.acceptance >= goodAcceptance
}

// pilot fits the map of one block.
type pilot struct {
	*block
	state engine.State
	rng   *rand.Rand
	// centre is where W is drawn, and trial the point at hand.
	centre, trial []float64
	hasLatent     bool
}

// runPilot returns a map for each part, or nil if any of them fits too poorly.
func (r *run) runPilot(ctx context.Context) ([]pilotMap, error) {
	laplace, err := r.laplace()
	if err != nil || r.Plain || r.target.Grouped != nil {
		return nil, err
	}
	workers := team.New(r.Threads)
	defer workers.Close()
	mode := modeOf(laplace, r.target.Parameters)
	state, rng := r.target.Augmented.NewState(mode, workers), rand.New(newSource(r.Seed, 0))
	var maps []pilotMap
	for i, f := range r.target.Parts {
		b, err := newBlock(i, len(f.Tail)+len(f.Dispersion), r.target.Observations, laplace[i])
		if err != nil {
			return nil, err
		}
		p := pilot{b, state, rng, slices.Clone(mode), slices.Clone(mode), i == 0 && len(state.Columns()) > 0}
		acceptance := p.learn(ctx)
		if ctx.Err() != nil || !(acceptance >= leastAcceptance) {
			return nil, ctx.Err()
		}
		maps = append(maps, pilotMap{b.transport, acceptance})
	}
	return maps, nil
}

// learn improves the map, and returns the rate at which its last version but one would be accepted.
func (p *pilot) learn(ctx context.Context) float64 {
	dim := len(p.indexes)
	_, base, ratios := p.weigh(ctx, randomPoints(dim, probePoints, p.rng))
	acceptance := meanAcceptance(base, ratios)
	if acceptance >= goodAcceptance && p.concentrated || dim > mostPilotDim {
		return acceptance
	}
	size, before := max(leastPoints, pilotPoints*dim), 0.0
	var pool sample
	for round := 0; round < mostRounds && ctx.Err() == nil; round++ {
		if round == earlyRounds {
			if size *= 2; before < poorAcceptance {
				size *= 2
			}
		}
		draws, base, ratios := p.weigh(ctx, matchedPoints(dim, min(p.scales, maxLayers), size, p.rng))
		if acceptance = meanAcceptance(base, ratios); !(acceptance > 0) {
			return 0
		}
		weights, ess, tempered := temper(base, ratios)
		if pool.tempered {
			pool = sample{}
		}
		pool.add(draws, weights, ess)
		pool.tempered = tempered
		p.transport.fit(pool.copyDraws(), pool.weights, p.scales, pool.ess)
		if acceptance >= goodAcceptance || round >= earlyRounds && !tempered && acceptance < before+leastGain {
			break
		}
		before = acceptance
	}
	return acceptance
}

// sample pools the weighted points of several rounds.
type sample struct {
	draws    [][]float64 // by coordinate
	weights  []float64
	ess      float64
	tempered bool
}

// add gives each round a share in proportion to its worth.
func (s *sample) add(draws [][]float64, weights []float64, ess float64) {
	floats.Scale(s.ess/(s.ess+ess), s.weights)
	floats.Scale(ess/(s.ess+ess), weights)
	for j, earlier := range s.draws {
		draws[j] = append(earlier, draws[j]...)
	}
	s.draws, s.weights, s.ess = draws, append(s.weights, weights...), s.ess+ess
}

func (s *sample) copyDraws() (draws [][]float64) {
	for _, column := range s.draws {
		draws = append(draws, slices.Clone(column))
	}
	return draws
}

// weigh maps some points to parameters, which it returns by coordinate. ratios holds the
// posterior's density at each over the map's, scaled to a mean of 1 under the points' weights.
func (p *pilot) weigh(ctx context.Context, rule cubature) (draws [][]float64, base, ratios []float64) {
	draws, ratios = make([][]float64, len(p.indexes)), make([]float64, len(rule.points))
	clear(p.proposal)
	p.toParameters(p.centre, p.proposal)
	atCentre := 0.0
	for k, s := range rule.points {
		if ctx.Err() != nil {
			return nil, nil, nil
		}
		// Given W from its law at the centre, the ratio of the joint densities estimates that of
		// the marginal ones without bias.
		if p.hasLatent && k%pointsPerRefresh == 0 {
			if k == 0 {
				p.state.Try(0, p.centre)
				p.state.Keep(0)
				p.state.Refresh(p.centre, p.centre, 0, engine.Update{Key: p.rng.Uint64()})
			}
			logJacobian := p.toParameters(p.trial, s)
			atCentre, ratios[k] = p.state.Refresh(p.centre, p.trial, 0, engine.Update{Key: p.rng.Uint64()})
			ratios[k] += logJacobian
		} else {
			ratios[k] = p.toParameters(p.trial, s)
			ratios[k] += p.state.Try(p.part, p.trial)
		}
		if ratios[k] += dot(s, s)/2 - atCentre; math.IsNaN(ratios[k]) || math.IsInf(ratios[k], 0) {
			ratios[k] = math.Inf(-1)
		}
		for j, value := range p.x {
			draws[j] = append(draws[j], value)
		}
	}
	top := slices.Max(ratios)
	for k := range ratios {
		ratios[k] = math.Exp(ratios[k] - top)
	}
	floats.Scale(1/floats.Dot(rule.weights, ratios), ratios)
	return draws, rule.weights, ratios
}

// meanAcceptance returns that of an independence sampler, E min(r, r′) over pairs of proposals.
func meanAcceptance(base, ratios []float64) (mean float64) {
	above := 1.0
	for _, k := range order.Argsort(ratios) {
		above -= base[k]
		mean += ratios[k] * base[k] * (2*above + base[k])
	}
	return mean
}

// temper returns importance weights that sum to 1, and how many independent draws a fit to them is worth.
func temper(base, ratios []float64) (weights []float64, ess float64, tempered bool) {
	weights = make([]float64, len(base))
	for power := 1.0; ; power *= 0.8 {
		for k, r := range ratios {
			weights[k] = min(base[k]*math.Pow(r, power), mostWeight/float64(len(base)))
		}
		floats.Scale(1/floats.Sum(weights), weights)
		if floats.Dot(base, base) >= temperedShare*floats.Dot(weights, weights) || power < 0.01 {
			// The points come in pairs. Even equal weights leave the error of the higher moments.
			noise := 2 * math.Pow(floats.Distance(weights, base, 2), 2)
			return weights, 1 / max(noise, floats.Dot(base, base)/20), power < 1
		}
	}
}
