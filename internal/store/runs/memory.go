package runs

import (
	"context"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// Memory is the sampler.Store of a run that has no folder yet. It keeps what a
// folder would need, beyond the draws, for the run to be extended or merged.
type Memory struct {
	record *Record
	chains map[int]*memoryChain
}

type memoryChain struct {
	state  []byte
	latent [][]float64 // by draw
}

// NewMemory returns an empty store for a posterior run.
func NewMemory(r *Record) *Memory {
	m := &Memory{record: r, chains: map[int]*memoryChain{}}
	for _, c := range r.Chains {
		m.chains[c.Number] = new(memoryChain)
	}
	return m
}

// Restore starts every chain afresh.
func (*Memory) Restore(int) (state []byte, draws [][]float64, err error) { return nil, nil, nil }

// Append keeps a draw's group effects, and its W if the run is to save them.
func (m *Memory) Append(chain int, _, w []float64) error {
	if c, kept := m.chains[chain], m.record.savedLatent(w); len(kept) > 0 {
		c.latent = append(c.latent, slices.Clone(kept))
	}
	return nil
}

// Save keeps a chain's latest checkpoint.
func (m *Memory) Save(chain int, state []byte, _ int) error {
	m.chains[chain].state = slices.Clone(state)
	return nil
}

// Write saves the finished run in a folder, as if it had been sampled there.
func (m *Memory) Write(w *folder.Writer, r *Record, d *design.Data, result *Posterior) error {
	if err := w.WriteTable(DataFile, d.Stored()); err != nil {
		return err
	}
	job := &Job{Record: r, folder: w, rows: d.Table.Rows}
	streams, err := job.Streams()
	if err != nil {
		return err
	}
	for number, c := range m.chains {
		for _, weights := range c.latent {
			if err := streams.chains[number].latent.append(weights); err != nil {
				return err
			}
		}
		if err := streams.Save(number, c.state, result.Draws.Len()); err != nil {
			return err
		}
	}
	return job.Finish(context.Background(), streams, result)
}
