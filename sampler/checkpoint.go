package sampler

import (
	"bytes"
	"encoding/binary"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"slices"
)

// checkpointVersion is that of the layout below. Stored runs must keep opening,
// so a change needs a new version and a reader for this one.
const checkpointVersion = 1

// header opens a checkpoint, in gob. After it come the chain's long columns, as
// little-endian float64: the latent state, then the sums of W and of W².
type header struct {
	Version int
	Memory  memory
	Random  []byte
	Z       []float64
}

func (c *chain) longColumns() [][]float64 {
	return append(slices.Clone(c.latent.Columns()), c.sumW, c.sumSquaresW)
}

func (c *chain) longBytes() (size int) {
	for _, column := range c.longColumns() {
		size += 8 * len(column)
	}
	return size
}

func (c *chain) save() error {
	if c.Store == nil {
		return nil
	}
	random, err := c.source.MarshalBinary()
	if err != nil {
		return err
	}
	var buffer bytes.Buffer
	if err := gob.NewEncoder(&buffer).Encode(header{checkpointVersion, c.memory, random, c.at.z}); err != nil {
		return err
	}
	state := slices.Grow(buffer.Bytes(), c.longBytes())
	for _, column := range c.longColumns() {
		for _, value := range column {
			state = binary.LittleEndian.AppendUint64(state, math.Float64bits(value))
		}
	}
	return c.Store.Save(c.number, state, c.Kept)
}

func (c *chain) restore(state []byte, draws [][]float64) error {
	if err := c.decode(state, draws); err != nil {
		return fmt.Errorf("cannot go on from the checkpoint of chain %d: %w", c.number, err)
	}
	return nil
}

func (c *chain) decode(state []byte, draws [][]float64) error {
	foreign := errors.New("it was saved for another model or other data; start a new run")
	buffer := bytes.NewBuffer(state)
	var h header
	if err := gob.NewDecoder(buffer).Decode(&h); err != nil {
		return fmt.Errorf("it is damaged (%w); start a new run", err)
	}
	if h.Version > checkpointVersion {
		return errors.New("a newer version of bsmmcmc saved it; upgrade to go on")
	}
	if len(h.Z) != len(c.at.z) || h.Memory.Warm.Thin < 1 || c.source.UnmarshalBinary(h.Random) != nil {
		return foreign
	}
	c.memory, c.at.z = h.Memory, h.Z
	for _, b := range c.Blocks {
		if b.Factor >= len(c.at.logTarget) {
			return foreign
		}
		b.allocate()
	}
	c.latent = c.target.NewState(c.at.z, c.crew)
	rest := buffer.Bytes()
	if len(rest) != c.longBytes() {
		return foreign
	}
	for _, column := range c.longColumns() {
		for i := range column {
			column[i], rest = math.Float64frombits(binary.LittleEndian.Uint64(rest)), rest[8:]
		}
	}
	for j := range c.draws {
		if c.Kept == 0 {
			break
		}
		if j >= len(draws) || len(draws[j]) != c.Kept {
			return fmt.Errorf("it follows draw %d, but the stored draws do not end there; start a new run", c.Kept)
		}
		c.draws[j] = append(c.draws[j], draws[j]...)
	}
	c.evaluate()
	return nil
}
