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
	memory
	number int

	source *rand.PCG
	rng    *rand.Rand
	at     position
	latent engine.State
	crew   *team.Team

	draws                [][]float64
	values               []float64
	w, sumW, sumSquaresW []float64
}

// memory is the part of a chain that a checkpoint holds as it stands.
type memory struct {
	Blocks []*block
	Warm   warmup
	// Sweeps counts those since warm-up, and Kept the draws.
	Sweeps, Kept int
	// Chances sums the acceptance probabilities of Moves moves since the last draw.
	Chances   float64
	Moves     int
	Narrowest float64

	WarmupTime, SamplingTime time.Duration
}

// turn is how long a chain computes before it reports, and lets another run.
const turn = 50 * time.Millisecond

// complete runs the chain to its last draw. Chains take turns on the threads,
// so that all advance together however few threads there are.
func (c *chain) complete(ctx context.Context) error {
	c.crew = team.New(c.Threads / c.Chains)
	defer c.crew.Close()
	c.turns <- struct{}{}
	defer func() { <-c.turns }()
	if err := c.begin(ctx); err != nil {
		return err
	}
	if c.Kept > c.Draws {
		return fmt.Errorf("chain %d already has %d draws; ask for at least that many", c.number, c.Kept)
	}
	due := time.Now().Add(c.checkpointInterval(0))
	for c.Kept < c.Draws {
		if err := c.advance(ctx, due); err != nil {
			return err
		}
		if now := time.Now(); c.Kept == c.Draws || ctx.Err() != nil || now.After(due) {
			if err := c.save(); err != nil {
				return err
			}
			due = time.Now().Add(c.checkpointInterval(time.Since(now)))
			if c.Kept < c.Draws && ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if c.Progress != nil {
			c.Progress(Progress{Chain: c.number, Sweeps: c.Warm.Sweeps + c.Sweeps, Warm: c.Warm.Stage == warm, Draws: c.Kept})
		}
		<-c.turns
		c.turns <- struct{}{}
	}
	return nil
}

// checkpointInterval returns the wait after a checkpoint that took cost.
func (c *chain) checkpointInterval(cost time.Duration) time.Duration {
	if c.CheckpointEvery > 0 {
		return c.CheckpointEvery
	}
	sharing := (c.Chains + c.Threads - 1) / c.Threads
	return max(5*time.Second, 100*cost*time.Duration(sharing))
}

// advance sweeps for one turn, or until a checkpoint is due or warm-up ends.
func (c *chain) advance(ctx context.Context, due time.Time) error {
	started, spent := time.Now(), &c.SamplingTime
	warming := c.Warm.Stage != warm
	if warming {
		spent = &c.WarmupTime
	}
	defer func() { *spent += time.Since(started) }()
	limit := min(turn, due.Sub(started))
	between := 1 + 4096/c.target.Rows // sweeps between looks at the clock
	for i := 1; c.Kept < c.Draws && warming == (c.Warm.Stage != warm) && ctx.Err() == nil; i++ {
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
	c.w, c.sumW, c.sumSquaresW = vec.Column(rows), vec.Column(rows), vec.Column(rows)
	c.draws = make([][]float64, len(c.values))
	for j := range c.draws {
		c.draws[j] = make([]float64, 0, c.Draws)
	}
	// ChaCha8 turns neighbouring seeds and numbers into unrelated states.
	var key [32]byte
	binary.LittleEndian.PutUint64(key[:], c.Seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(c.number))
	mixer := rand.NewChaCha8(key)
	c.source = rand.NewPCG(mixer.Uint64(), mixer.Uint64())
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
	c.Narrowest = math.Inf(-1)
	c.beginWarmup()
	if c.PriorOnly {
		c.latent = c.target.Augmented.NewState(c.at.z, c.crew)
		return nil
	}
	if err := c.makeBlocks(); err != nil {
		return err
	}
	return c.scatter()
}

// makeBlocks gives each factor one block; the plain sampler splits it in three.
func (c *chain) makeBlocks() error {
	peak, err := c.peak()
	if err != nil {
		return err
	}
	for i, f := range c.target.Parts {
		laws, leads := []gaussian{peak[i]}, len(f.Tail)+len(f.Dispersion)
		if c.Plain {
			laws, leads = nil, 0
			for _, places := range [][]int{f.Mean, f.Dispersion, f.Tail} {
				if len(places) > 0 {
					laws = append(laws, peak[i].given(places))
				}
			}
		}
		for _, g := range laws {
			b, err := newBlock(i, leads, c.target.Rows, g)
			if err != nil {
				return err
			}
			c.Blocks = append(c.Blocks, b)
		}
	}
	return nil
}

// scatter starts the chain twice as far from the mode as a draw would lie, so
// that R-hat can tell whether the chains have met.
func (c *chain) scatter() error {
	for spread := 2.0; spread > 1e-3; spread /= 2 {
		for _, b := range c.Blocks {
			for i := range b.S {
				b.S[i] = spread * c.rng.NormFloat64()
			}
			b.LogJacobian = b.place(c.at.z, b.S)
		}
		c.latent = c.target.Augmented.NewState(c.at.z, c.crew)
		if !math.IsInf(c.evaluate(), 0) {
			return nil
		}
	}
	return errNoPeak
}
