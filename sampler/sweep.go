package sampler

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// evaluate computes each factor's log target afresh, and returns their sum.
func (c *chain) evaluate() (total float64) {
	for i := range c.at.logTarget {
		c.at.logTarget[i] = c.latent.Try(i, c.at.z)
		c.latent.Keep(i)
		total += c.at.logTarget[i]
	}
	return total
}

// sweep moves every block, and updates every W before the very last move. If a
// draw is due, that is where it takes one.
func (c *chain) sweep(due bool) {
	for i, b := range slices.Backward(c.Blocks) { // the first block is of the factor that has W
		cycle := waryCycle
		switch {
		case c.Plain:
			cycle = plainCycle
		case b.Calm && (b.Factor > 0 || len(c.latent.Columns()) == 0):
			cycle = exactCalmCycle
		case b.Calm:
			cycle = calmCycle
		case b.Sharp:
			cycle = sharpCycle
		}
		moves := cycle[(c.Warm.Sweeps+c.Sweeps)%len(cycle)]
		for j, kind := range moves {
			var chance float64
			if i == 0 && j == len(moves)-1 {
				chance = c.refreshAndStep(b, kind, due)
			} else {
				chance = b.step(kind, &c.at, c.latent, c.rng)
			}
			if c.Warm.Stage != warm {
				b.tune(kind, chance, c.Warm.gain())
			} else {
				c.Chances, c.Moves = c.Chances+chance, c.Moves+1
			}
		}
	}
}

func (c *chain) refreshAndStep(b *block, kind move, due bool) float64 {
	var w []float64
	if due {
		w = c.w
	}
	b.offer(kind, &c.at, c.rng)
	var value float64
	c.at.logTarget[0], value = c.latent.Refresh(c.at.z, c.at.trial, c.at.logTarget[0], c.rng.Uint64(), w)
	if due {
		c.report(floats.Sum(c.at.logTarget))
	}
	return b.decide(value, &c.at, c.latent, c.rng)
}

// report sets the draw's parameters, lprior and lp__ from where the chain stands.
func (c *chain) report(logTarget float64) {
	dim := len(c.at.z)
	logPrior, logPrecision := c.latent.Report(c.values[:dim], c.at.z)
	c.values[dim], c.values[dim+1], c.Narrowest = logPrior, logTarget, max(c.Narrowest, logPrecision)
}

// sample makes one sweep after warm-up, and keeps a draw if one is due.
func (c *chain) sample() error {
	c.Sweeps++
	due, dim := c.Sweeps%c.Warm.Thin == 0, len(c.at.z)
	if c.PriorOnly {
		c.target.Augmented.DrawPrior(c.rng, c.at.z, c.w)
		c.report(0)
		c.values[dim+1], c.Chances, c.Moves = c.values[dim], 1, 1
	} else {
		c.sweep(due)
	}
	if !due {
		return nil
	}
	c.values[dim+2], c.Chances, c.Moves = c.Chances/float64(c.Moves), 0, 0
	for j, value := range c.values {
		c.draws[j] = append(c.draws[j], value)
	}
	c.crew.Run((len(c.w)+tallyRows-1)/tallyRows, (*tally)(c))
	c.Kept++
	if c.Store == nil {
		return nil
	}
	return c.Store.Append(c.number, c.values, c.w[:c.target.Rows])
}

// tally is a chain's job of adding a draw's W to its sums.
type tally chain

const tallyRows = 2048

// Do implements team.Job.
func (t *tally) Do(_, task int) {
	from := task * tallyRows
	w := t.w[from:min(from+tallyRows, len(t.w))]
	vec.Add(t.sumW[from:][:len(w)], t.sumW[from:], w)
	vec.Accumulate(t.sumSquaresW[from:][:len(w)], w, w)
}
