package checkpoint

import (
	"bytes"
	"encoding/gob"
	"errors"
	"time"
)

// version1 is the gob that opens a checkpoint of version 1. The long columns
// follow it, without names or lengths. Gob matches fields by name and skips the
// others in silence, so no name here may change.
type version1 struct {
	Version int
	Random  []byte
	Z       []float64
	Memory  struct {
		Blocks []block1
		Warm   struct {
			Stage, Sweeps, Begin, End, Windows, Thin int
			Record                                   [][]float64
			Stride                                   int
		}
		Sweeps, Kept             int
		Chances                  float64
		Moves                    int
		Narrowest                float64
		WarmupTime, SamplingTime time.Duration
	}
}

type block1 struct {
	Factor      int
	Places      []int
	Leads       int
	Sharp, Calm bool
	Flow        struct {
		Outer affine1
		Bends []struct {
			Centre, Spread, Skew float64
			Widen, Slope, Curve  []float64
		}
		Inner affine1
	}
	S           []float64
	LogJacobian float64
	LogStep     [4]float64
}

type affine1 struct {
	Shift []float64
	Rows  [][]float64
}

func decodeVersion1(data []byte) (*Chain, error) {
	// Gob reads no further than it must from a bytes.Buffer.
	buffer := bytes.NewBuffer(data)
	var old version1
	if err := gob.NewDecoder(buffer).Decode(&old); err != nil {
		return nil, err
	}
	m, w := old.Memory, old.Memory.Warm
	phases := []string{InitialBuffer, Adaptation, TerminalBuffer, Finished}
	if old.Version != 1 || w.Stage < 0 || w.Stage >= len(phases) {
		return nil, errors.New("it is of no known version")
	}
	c := &Chain{
		Random: old.Random, Position: old.Z,
		Warmup: Warmup{
			Phase: phases[w.Stage], Sweeps: w.Sweeps, Begin: w.Begin, End: w.End,
			Windows: w.Windows, Thin: w.Thin, Window: FromRows(w.Record), Stride: w.Stride,
		},
		Sweeps: m.Sweeps, Draws: m.Kept, AcceptanceSum: Float(m.Chances), Moves: m.Moves, MaxLogPrecision: Float(m.Narrowest),
		WarmupTime: m.WarmupTime, SamplingTime: m.SamplingTime, values: buffer.Bytes(),
	}
	for _, b := range m.Blocks {
		c.Blocks = append(c.Blocks, b.migrate())
	}
	return c, nil
}

func (old block1) migrate() Block {
	b := Block{
		Part: old.Factor, Indexes: old.Places, Scales: old.Leads, Concentrated: old.Sharp, NearNormal: old.Calm,
		Laplace:    Affine{old.Flow.Outer.Shift, FromRows(old.Flow.Outer.Rows)},
		Correction: Affine{old.Flow.Inner.Shift, FromRows(old.Flow.Inner.Rows)},
		Reference:  old.S, LogJacobian: Float(old.LogJacobian), LogSteps: map[string]Float{},
	}
	for _, l := range old.Flow.Bends {
		b.Layers = append(b.Layers, Layer{Float(l.Centre), Float(l.Spread), Float(l.Skew), l.Widen, l.Slope, l.Curve})
	}
	for i, move := range []string{Autoregressive, Antithetic, HeavyTailed, RandomWalk} {
		b.LogSteps[move] = Float(old.LogStep[i])
	}
	return b
}
