package sampler

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// evaluate computes each part's log target afresh, and returns their sum.
func (c *chain) evaluate() (total float64) {
	for i := range c.at.logTarget {
		c.at.logTarget[i] = c.latent.Try(i, c.at.z)
		c.latent.Keep(i)
		total += c.at.logTarget[i]
	}
	return total
}

// sweepsPerRefresh returns how often W is updated. Under a map from the pilot, W follows the parameters
// so closely that its own update, which costs a pass over the rows, adds little to their mixing. These
// periods still leave the default run about a thousand effective draws of each W.
func (b *block) sweepsPerRefresh(thin int) int {
	switch {
	case !b.piloted:
		return 1
	case b.nearNormal:
		return max(3, thin/2)
	}
	return max(2, thin/2)
}

// sweep moves every block, and updates every W before the very last move. If a
// draw is due, that is where it takes one.
func (c *chain) sweep(due bool) {
	if c.grouped != nil {
		gain := 0.0
		if c.warmup.phase != finished {
			gain = c.warmup.gain()
		}
		c.at.logTarget[0] = c.grouped.UpdateEffects(c.at.z, c.rng, gain)
	}
	for i, b := range slices.Backward(c.blocks) { // the first block is of the part that has W
		cycle, turn := plainCycle, c.warmup.sweeps+c.sweeps
		if !c.Plain {
			cycle = b.cycle(b.part == 0 && c.hasLatent())
		}
		for k := 0; b.piloted && !b.nearNormal && k < tailMoves && b.inTails(); k++ {
			b.step(withinTails, &c.at, c.latent, c.rng)
		}
		moves := cycle[turn%len(cycle)]
		for j, kind := range moves {
			var acceptance float64
			if i == 0 && j == len(moves)-1 {
				acceptance = c.lastStep(b, kind, due, turn%b.sweepsPerRefresh(c.warmup.thin) == 0)
			} else {
				acceptance = b.step(kind, &c.at, c.latent, c.rng)
			}
			switch {
			case c.warmup.phase == finished:
				c.acceptanceSum, c.moves = c.acceptanceSum+acceptance, c.moves+1
			case !b.piloted || kind == randomWalk:
				b.adaptStep(kind, acceptance, c.warmup.gain())
			case c.warmup.phase == adaptation && j == len(moves)-1:
				b.trialAcceptance += acceptance
			}
		}
	}
}

// hasLatent reports whether the chain has any state beside its parameters.
func (c *chain) hasLatent() bool { return c.grouped != nil || len(c.latent.Columns()) > 0 }

// lastStep takes any draw that is due, and makes the sweep's last move. With update, W moves first.
func (c *chain) lastStep(b *block, kind move, due, update bool) float64 {
	var w []float64
	if due && (!c.hasW || !c.constantW()) {
		w, c.hasW = c.w, true
	}
	b.proposeTrial(kind, &c.at, c.rng)
	var value float64
	c.at.logTarget[0], value = c.latent.Refresh(c.at.z, c.at.trial, c.at.logTarget[0], engine.Update{Key: c.rng.Uint64(), Skip: !update, W: w})
	if due {
		c.report(floats.Sum(c.at.logTarget))
	}
	return b.acceptOrReject(value, &c.at, c.latent, c.rng)
}

// report sets the draw's parameters, lprior and lp__ from where the chain stands.
func (c *chain) report(logTarget float64) {
	dim := len(c.at.z)
	logPrior, logPrecision := c.latent.Report(c.values[:dim], c.at.z)
	c.values[dim], c.values[dim+1], c.maxLogPrecision = logPrior, logTarget, max(c.maxLogPrecision, logPrecision)
}

// sample makes one sweep after warm-up, and keeps a draw if one is due.
func (c *chain) sample() error {
	c.sweeps++
	due, dim := c.sweeps%c.warmup.thin == 0, len(c.at.z)
	if c.PriorOnly {
		c.target.Augmented.DrawPrior(c.rng, c.at.z, c.w)
		c.report(0)
		c.values[dim+1], c.acceptanceSum, c.moves = c.values[dim], 1, 1
	} else {
		c.sweep(due)
	}
	if !due {
		return nil
	}
	c.values[dim+2], c.acceptanceSum, c.moves = c.acceptanceSum/float64(c.moves), 0, 0
	for j, value := range c.values {
		c.draws[j] = append(c.draws[j], value)
	}
	if !c.constantW() {
		c.team.Run((len(c.sumW)+tallyRows-1)/tallyRows, (*tally)(c))
	}
	c.kept++
	latent := c.w[:c.target.Rows+c.target.Effects]
	if c.Store != nil {
		return c.Store.Append(c.number, c.values, latent)
	}
	if c.target.Effects > 0 {
		c.effects = append(c.effects, slices.Clone(latent[c.target.Rows:]))
	}
	return nil
}

// constantW reports whether w is the same in every draw. Its sums are then made only when wanted.
func (c *chain) constantW() bool { return c.target.ConstantW && !c.PriorOnly }

func (c *chain) tallyConstant() {
	if c.hasW && c.constantW() {
		vec.Scale(c.sumW, c.w, float64(c.kept))
		copy(c.sumSquaresW, c.sumW)
	}
}

// tally is a chain's job of adding a draw's W to its sums.
type tally chain

// tallyRows is a task long enough to be worth handing to a thread.
const tallyRows = 2048

// Do implements team.Job.
func (t *tally) Do(_, task int) {
	from := task * tallyRows
	w := t.w[from:min(from+tallyRows, len(t.sumW))]
	vec.Add(t.sumW[from:][:len(w)], t.sumW[from:], w)
	vec.Accumulate(t.sumSquaresW[from:][:len(w)], w, w)
}
