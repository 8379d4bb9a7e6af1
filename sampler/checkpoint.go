package sampler

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/store/checkpoint"
)

// This file copies a chain into the schema of package checkpoint, and back.

var (
	storedPhases = [...]string{
		burning: checkpoint.InitialBuffer, learning: checkpoint.Adaptation,
		settlingDown: checkpoint.TerminalBuffer, warm: checkpoint.Finished,
	}
	storedMoves = map[move]string{
		leap: checkpoint.Autoregressive, mirror: checkpoint.Antithetic,
		reach: checkpoint.HeavyTailed, walk: checkpoint.RandomWalk,
	}
)

// longColumns lists the chain's own memory that has an entry for each row.
func (c *chain) longColumns() (columns []checkpoint.Column) {
	for k, values := range c.latent.Columns() {
		columns = append(columns, checkpoint.Column{Name: "latent_" + strconv.Itoa(k+1), Values: values})
	}
	return append(columns, checkpoint.Column{Name: "sum_w", Values: c.sumW}, checkpoint.Column{Name: "sum_squares_w", Values: c.sumSquaresW})
}

func (c *chain) save() error {
	if c.Store == nil {
		return nil
	}
	random, err := c.source.MarshalBinary()
	if err != nil {
		return err
	}
	w := c.Warm
	saved := checkpoint.Chain{
		Fingerprint: c.target.Fingerprint, Sampler: checkpoint.SamplerName(c.Plain, c.PriorOnly),
		Random: random, Position: c.at.z,
		Warmup: checkpoint.Warmup{
			Phase: storedPhases[w.Stage], Sweeps: w.Sweeps, Begin: w.Begin, End: w.End,
			Windows: w.Windows, Thin: w.Thin, Window: checkpoint.FromRows(w.Record), Stride: w.Stride,
		},
		Sweeps: c.Sweeps, Draws: c.Kept, AcceptanceSum: checkpoint.Float(c.Chances), Moves: c.Moves,
		MaxLogPrecision: checkpoint.Float(c.Narrowest), WarmupTime: c.WarmupTime, SamplingTime: c.SamplingTime,
	}
	for _, b := range c.Blocks {
		saved.Blocks = append(saved.Blocks, b.stored())
	}
	state, err := checkpoint.Encode(saved, c.longColumns())
	if err != nil {
		return err
	}
	return c.Store.Save(c.number, state, c.Kept)
}

func (b *block) stored() checkpoint.Block {
	saved := checkpoint.Block{
		Part: b.Factor, Indexes: b.Places, Scales: b.Leads, Concentrated: b.Sharp, NearNormal: b.Calm,
		Laplace: b.Flow.Outer.stored(), Correction: b.Flow.Inner.stored(),
		Reference: b.S, LogJacobian: checkpoint.Float(b.LogJacobian), LogSteps: map[string]checkpoint.Float{},
	}
	for _, l := range b.Flow.Bends {
		saved.Layers = append(saved.Layers, checkpoint.Layer{
			Location: checkpoint.Float(l.Centre), Scale: checkpoint.Float(l.Spread), Skew: checkpoint.Float(l.Skew),
			LogScaleSlope: l.Widen, Slope: l.Slope, Curvature: l.Curve,
		})
	}
	for kind, name := range storedMoves {
		saved.LogSteps[name] = checkpoint.Float(b.LogStep[kind])
	}
	return saved
}

func (a affine) stored() checkpoint.Affine {
	return checkpoint.Affine{Shift: a.Shift, Lower: checkpoint.FromRows(a.Rows)}
}

// restore goes on from a checkpoint and the draws that it counts.
func (c *chain) restore(state []byte, draws [][]float64) error {
	saved, err := checkpoint.Decode(state)
	if err == nil {
		err = c.restoreState(saved)
	}
	if err == nil {
		err = c.restoreDraws(draws)
	}
	if err != nil {
		return fmt.Errorf("cannot go on from the checkpoint of chain %d: %w", c.number, err)
	}
	c.evaluate()
	return nil
}

func (c *chain) restoreState(saved *checkpoint.Chain) error {
	if err := saved.Match(c.target.Fingerprint, checkpoint.SamplerName(c.Plain, c.PriorOnly)); err != nil {
		return err
	}
	if c.source.UnmarshalBinary(saved.Random) != nil || (len(saved.Blocks) == 0) != c.PriorOnly {
		return checkpoint.ErrShape
	}
	w := saved.Warmup
	c.at.z = saved.Position
	c.Warm = warmup{
		Stage: stage(slices.Index(storedPhases[:], w.Phase)), Sweeps: w.Sweeps, Begin: w.Begin, End: w.End,
		Windows: w.Windows, Thin: w.Thin, Record: checkpoint.ToRows(w.Window), Stride: w.Stride,
	}
	c.Sweeps, c.Kept, c.Chances, c.Moves = saved.Sweeps, saved.Draws, float64(saved.AcceptanceSum), saved.Moves
	c.Narrowest, c.WarmupTime, c.SamplingTime = float64(saved.MaxLogPrecision), saved.WarmupTime, saved.SamplingTime
	for _, b := range saved.Blocks {
		if b.Part >= len(c.at.logTarget) {
			return checkpoint.ErrShape
		}
		c.Blocks = append(c.Blocks, restoredBlock(b))
	}
	c.latent = c.target.Augmented.NewState(c.at.z, c.crew)
	return saved.ReadColumns(c.longColumns())
}

func restoredBlock(saved checkpoint.Block) *block {
	b := emptyBlock(saved.Part, saved.Scales, saved.Indexes)
	b.Sharp, b.Calm, b.S, b.LogJacobian = saved.Concentrated, saved.NearNormal, saved.Reference, float64(saved.LogJacobian)
	b.Flow = flow{Outer: restoredAffine(saved.Laplace), Inner: restoredAffine(saved.Correction)}
	for _, l := range saved.Layers {
		b.Flow.Bends = append(b.Flow.Bends, bend{
			Centre: float64(l.Location), Spread: float64(l.Scale), Skew: float64(l.Skew),
			Widen: l.LogScaleSlope, Slope: l.Slope, Curve: l.Curvature,
		})
	}
	for kind, name := range storedMoves {
		if logStep, stored := saved.LogSteps[name]; stored {
			b.LogStep[kind] = float64(logStep)
		}
	}
	return b
}

func restoredAffine(saved checkpoint.Affine) affine {
	return affine{Shift: saved.Shift, Rows: checkpoint.ToRows(saved.Lower)}
}

func (c *chain) restoreDraws(draws [][]float64) error {
	if c.Kept == 0 {
		return nil
	}
	for j := range c.draws {
		if j >= len(draws) || len(draws[j]) != c.Kept {
			return fmt.Errorf("it follows draw %d, but the stored draws do not end there; start a new run", c.Kept)
		}
		c.draws[j] = append(c.draws[j], draws[j]...)
	}
	return nil
}
