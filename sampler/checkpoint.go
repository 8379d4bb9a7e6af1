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
		initialBuffer: checkpoint.InitialBuffer, adaptation: checkpoint.Adaptation,
		terminalBuffer: checkpoint.TerminalBuffer, finished: checkpoint.Finished,
	}
	storedMoves = map[move]string{
		autoregressive: checkpoint.Autoregressive, antithetic: checkpoint.Antithetic,
		heavyTailed: checkpoint.HeavyTailed, randomWalk: checkpoint.RandomWalk,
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
	c.tallyConstant()
	w := c.warmup
	saved := checkpoint.Chain{
		Fingerprint: c.target.Fingerprint, Sampler: checkpoint.SamplerName(c.Plain, c.PriorOnly),
		Random: random, Position: c.at.z,
		Warmup: checkpoint.Warmup{
			Phase: storedPhases[w.phase], Sweeps: w.sweeps, Begin: w.begin, End: w.end,
			Windows: w.windows, Thin: w.thin, Window: checkpoint.FromRows(w.window), Stride: w.stride,
		},
		Sweeps: c.sweeps, Draws: c.kept, AcceptanceSum: checkpoint.Float(c.acceptanceSum), Moves: c.moves,
		MaxLogPrecision: checkpoint.Float(c.maxLogPrecision), WarmupTime: c.warmupTime, SamplingTime: c.samplingTime,
	}
	for _, b := range c.blocks {
		saved.Blocks = append(saved.Blocks, b.stored())
	}
	state, err := checkpoint.Encode(saved, c.longColumns())
	if err != nil {
		return err
	}
	return c.Store.Save(c.number, state, c.kept)
}

func (b *block) stored() checkpoint.Block {
	saved := checkpoint.Block{
		Part: b.part, Indexes: b.indexes, Scales: b.scales, Concentrated: b.concentrated, NearNormal: b.nearNormal,
		Piloted: b.piloted, Rough: b.rough, TrialAcceptance: checkpoint.Float(b.trialAcceptance),
		Laplace: b.transport.laplace.stored(), Correction: b.transport.correction.stored(),
		Reference: b.reference, LogJacobian: checkpoint.Float(b.logJacobian), LogSteps: map[string]checkpoint.Float{},
	}
	for _, l := range b.transport.layers {
		saved.Layers = append(saved.Layers, checkpoint.Layer{
			Location: checkpoint.Float(l.location), Scale: checkpoint.Float(l.scale), Skew: checkpoint.Float(l.skew),
			LogScaleSlope: l.logScaleSlope, Slope: l.slope, Curvature: l.curvature,
		})
	}
	for kind, name := range storedMoves {
		saved.LogSteps[name] = checkpoint.Float(b.logStep[kind])
	}
	return saved
}

func (a affine) stored() checkpoint.Affine {
	return checkpoint.Affine{Shift: a.shift, Lower: checkpoint.FromRows(a.lower)}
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
	c.warmup = warmup{
		phase: phase(slices.Index(storedPhases[:], w.Phase)), sweeps: w.Sweeps, begin: w.Begin, end: w.End,
		windows: w.Windows, thin: w.Thin, window: checkpoint.ToRows(w.Window), stride: w.Stride,
	}
	c.sweeps, c.kept, c.acceptanceSum, c.moves = saved.Sweeps, saved.Draws, float64(saved.AcceptanceSum), saved.Moves
	c.maxLogPrecision, c.warmupTime, c.samplingTime = float64(saved.MaxLogPrecision), saved.WarmupTime, saved.SamplingTime
	for _, b := range saved.Blocks {
		if b.Part >= len(c.at.logTarget) {
			return checkpoint.ErrShape
		}
		c.blocks = append(c.blocks, restoredBlock(b))
	}
	if c.target.Grouped != nil && !c.PriorOnly {
		if _, err := c.laplace(); err != nil {
			return err
		}
	}
	c.newState()
	if err := saved.ReadColumns(c.longColumns()); err != nil || c.grouped == nil {
		return err
	}
	c.grouped.Restored(c.at.z)
	return nil
}

func restoredBlock(saved checkpoint.Block) *block {
	b := emptyBlock(saved.Part, saved.Scales, saved.Indexes)
	b.concentrated, b.nearNormal, b.reference, b.logJacobian = saved.Concentrated, saved.NearNormal, saved.Reference, float64(saved.LogJacobian)
	b.piloted, b.rough, b.trialAcceptance = saved.Piloted, saved.Rough, float64(saved.TrialAcceptance)
	b.transport = transportMap{laplace: restoredAffine(saved.Laplace), correction: restoredAffine(saved.Correction)}
	for _, l := range saved.Layers {
		b.transport.layers = append(b.transport.layers, layer{
			location: float64(l.Location), scale: float64(l.Scale), skew: float64(l.Skew),
			logScaleSlope: l.LogScaleSlope, slope: l.Slope, curvature: l.Curvature,
		})
	}
	for kind, name := range storedMoves {
		if logStep, stored := saved.LogSteps[name]; stored {
			b.logStep[kind] = float64(logStep)
		}
	}
	return b
}

func restoredAffine(saved checkpoint.Affine) affine {
	return affine{shift: saved.Shift, lower: checkpoint.ToRows(saved.Lower)}
}

func (c *chain) restoreDraws(draws [][]float64) error {
	if c.kept == 0 {
		return nil
	}
	for j := range c.draws {
		if j >= len(draws) || len(draws[j]) != c.kept {
			return fmt.Errorf("it follows draw %d, but the stored draws do not end there; start a new run", c.kept)
		}
		c.draws[j] = append(c.draws[j], draws[j]...)
	}
	return nil
}
