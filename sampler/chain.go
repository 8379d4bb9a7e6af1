package sampler

import (
	"context"
	"encoding/binary"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// chain is one Markov chain.
type chain struct {
	*run
	number int

	blocks []*block
	warmup warmup
	// sweeps counts those since warm-up, and kept the draws.
	sweeps, kept int
	// acceptanceSum adds up the acceptance probabilities of the moves since the last draw.
	acceptanceSum float64
	moves         int
	// maxLogPrecision is the highest that any draw had, as a sign of a spike.
	maxLogPrecision float64

	warmupTime, samplingTime time.Duration

	source *rand.PCG
	rng    *rand.Rand
	at     position
	latent engine.State
	// grouped is latent again, if there are group effects to update.
	grouped engine.GroupState
	team    *team.Team

	draws, effects       [][]float64
	values               []float64
	w, sumW, sumSquaresW []float64
	// hasW says that w has been set.
	hasW bool
}

// timeSlice is how long a chain computes before it reports, and lets another
// run. It is short enough for a progress bar and for Ctrl-C, and long against a
// change of goroutine.
const timeSlice = 50 * time.Millisecond

// complete runs the chain to its last draw. Chains take turns on the threads,
// so that all advance together however few threads there are.
func (c *chain) complete(ctx context.Context) error {
	c.team = team.New(c.Threads / c.Chains)
	defer c.team.Close()
	c.slots <- struct{}{}
	defer func() { <-c.slots }()
	if err := c.begin(ctx); err != nil {
		return err
	}
	if c.kept > c.Draws {
		return fmt.Errorf("chain %d already has %d draws; ask for at least that many", c.number, c.kept)
	}
	due := time.Now().Add(c.checkpointInterval(0))
	for c.kept < c.Draws {
		if err := c.advance(ctx, due); err != nil {
			return err
		}
		if now := time.Now(); c.kept == c.Draws || ctx.Err() != nil || now.After(due) {
			if err := c.save(); err != nil {
				return err
			}
			due = time.Now().Add(c.checkpointInterval(time.Since(now)))
			if c.kept < c.Draws && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if c.Progress != nil {
			c.Progress(Progress{Chain: c.number, Sweeps: c.warmup.sweeps + c.sweeps, Warm: c.warmup.phase == finished, Draws: c.kept})
		}
		<-c.slots
		c.slots <- struct{}{}
	}
	return nil
}

// checkpointInterval returns the wait after a checkpoint that took cost.
func (c *chain) checkpointInterval(cost time.Duration) time.Duration {
	if c.CheckpointEvery > 0 {
		return c.CheckpointEvery
	}
	// A kill loses a few seconds at most, and saving takes at most 1% of the time.
	sharing := (c.Chains + c.Threads - 1) / c.Threads
	return max(5*time.Second, 100*cost*time.Duration(sharing))
}

// advance sweeps for one time slice, or until a checkpoint is due or warm-up ends.
func (c *chain) advance(ctx context.Context, due time.Time) error {
	started, spent := time.Now(), &c.samplingTime
	warming := c.warmup.phase != finished
	if warming {
		spent = &c.warmupTime
	}
	defer func() { *spent += time.Since(started) }()
	limit := min(timeSlice, due.Sub(started))
	between := 1 + 4096/c.target.Rows // sweeps between looks at the clock, which then cost next to nothing
	for i := 1; c.kept < c.Draws && warming == (c.warmup.phase != finished) && ctx.Err() == nil; i++ {
		if warming {
			c.sweep(false)
			c.adapt()
		} else if err := c.sample(); err != nil {
			return err
		}
		if i%between == 0 && time.Since(started) >= limit {
			break
		}
	}
	return nil
}

// begin restores the chain from the Store, or starts it.
func (c *chain) begin(ctx context.Context) error {
	dim, rows := c.target.Parameters, c.target.Rows
	c.at = position{make([]float64, dim), make([]float64, dim), make([]float64, len(c.target.Parts))}
	c.values = make([]float64, dim+3)
	c.w, c.sumW, c.sumSquaresW = vec.Column(rows+c.target.Effects), vec.Column(rows), vec.Column(rows)
	c.draws = make([][]float64, len(c.values))
	for j := range c.draws {
		c.draws[j] = make([]float64, 0, c.Draws)
	}
	c.source = newSource(c.Seed, c.number)
	c.rng = rand.New(c.source)

	if c.Store != nil {
		state, draws, err := c.Store.Restore(c.number)
		if err != nil {
			return err
		}
		if state != nil {
			return c.restore(state, draws)
		}
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	c.maxLogPrecision = math.Inf(-1)
	c.beginWarmup()
	if c.PriorOnly {
		c.newState()
		return nil
	}
	if err := c.makeBlocks(); err != nil {
		return err
	}
	return c.overdisperse()
}

// newSource returns the random numbers of a chain, or of the pilot, whose number is 0.
func newSource(seed uint64, number int) *rand.PCG {
	// ChaCha8 turns neighbouring seeds and numbers into unrelated states.
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(number))
	mixer := rand.NewChaCha8(key)
	return rand.NewPCG(mixer.Uint64(), mixer.Uint64())
}

func (c *chain) newState() {
	if c.latent = c.target.Augmented.NewState(c.at.z, c.team); !c.PriorOnly {
		c.grouped, _ = c.latent.(engine.GroupState)
	}
}

// makeBlocks gives each part of the posterior one block; the plain sampler splits it in three.
func (c *chain) makeBlocks() error {
	laplace, err := c.laplace()
	if err != nil {
		return err
	}
	maps, err := c.pilot()
	if err != nil {
		return err
	}
	for i, f := range c.target.Parts {
		laws, scales := []gaussian{laplace[i]}, len(f.Tail)+len(f.Dispersion)
		if c.Plain {
			laws, scales = nil, 0
			for _, indexes := range [][]int{f.Mean, f.Dispersion, f.Tail} {
				if len(indexes) > 0 {
					laws = append(laws, laplace[i].given(indexes))
				}
			}
		}
		for _, g := range laws {
			b, err := newBlock(i, scales, c.target.Observations, g)
			if err != nil {
				return err
			}
			if maps != nil {
				b.adopt(maps[i], c.target.Observations)
			}
			c.blocks = append(c.blocks, b)
		}
	}
	return nil
}

// overdisperse starts the chain twice as far from the mode as a draw would lie, so
// that R-hat can tell whether the chains have met (Gelman and Rubin 1992). Where
// the density is not finite there, it tries closer in.
func (c *chain) overdisperse() error {
	for spread := 2.0; spread > 1e-3; spread /= 2 {
		for _, b := range c.blocks {
			for i := range b.reference {
				b.reference[i] = spread * c.rng.NormFloat64()
			}
			b.logJacobian = b.toParameters(c.at.z, b.reference)
		}
		c.newState()
		if !math.IsInf(c.evaluate(), 0) {
			return nil
		}
	}
	return errNoMode
}
