package runs

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io/fs"
	"math"
	"os"
	"sync"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

const streamBuffer = 128 << 10

// stream is a file that grows by appending. It is open only while it is
// written, since a run may have more chains than a process may have files.
type stream struct {
	path    string
	written extent
	pending []byte
}

func (s *stream) append(values []float64) error {
	if s.pending == nil && len(values) > 0 {
		s.pending = make([]byte, 0, streamBuffer)
	}
	for _, value := range values {
		s.pending = binary.LittleEndian.AppendUint64(s.pending, math.Float64bits(value))
		if len(s.pending) == streamBuffer {
			if err := s.flush(false); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *stream) flush(durable bool) error {
	if len(s.pending) == 0 && (!durable || s.written.Bytes == 0) {
		return nil
	}
	f, err := os.OpenFile(s.path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return disk.Explain(s.path, err)
	}
	if _, err = f.WriteAt(s.pending, int64(s.written.Bytes)); err == nil && durable {
		err = f.Sync()
	}
	if err := errors.Join(err, f.Close()); err != nil {
		return disk.Explain(s.path, err)
	}
	s.written = extent{s.written.Bytes + uint64(len(s.pending)), crc32.Update(s.written.CRC, crc32.IEEETable, s.pending)}
	s.pending = s.pending[:0]
	return nil
}

// rewind drops whatever follows the part of the file that counts.
func (s *stream) rewind(to extent) error {
	s.written, s.pending = to, nil
	if err := os.Truncate(s.path, int64(to.Bytes)); !errors.Is(err, fs.ErrNotExist) {
		return disk.Explain(s.path, err)
	}
	return nil
}

// Streams is the sampler.Store of a run folder.
type Streams struct {
	folder     *folder.Writer
	saveLatent bool
	record     *Record
	chains     map[int]*storedChain
	// hardened makes the files that were written in the first second durable,
	// before any checkpoint depends on them.
	hardened sync.Once
}

type storedChain struct {
	chainFiles
	values, latent stream
}

func newStreams(w *folder.Writer, r *Record) (*Streams, error) {
	s := &Streams{folder: w, saveLatent: r.Settings.SaveLatent, record: r, chains: map[int]*storedChain{}}
	dir := w.Path(folder.State)
	for _, chain := range r.Chains {
		c := &storedChain{chainFiles: chainFiles{dir, chain.Number}}
		c.values.path, c.latent.path = c.path(drawsSuffix), c.path(latentSuffix)
		s.chains[chain.Number] = c
	}
	return s, disk.Explain(dir, os.MkdirAll(dir, 0o777))
}

// Restore implements sampler.Store.
func (s *Streams) Restore(chain int) (state []byte, draws [][]float64, err error) {
	c := s.chains[chain]
	saved, err := c.readCheckpoint()
	if err != nil {
		return nil, nil, err
	}
	if saved == nil {
		saved = &stateFile{}
	}
	if draws, err = c.readDraws(saved); err != nil {
		return nil, nil, err
	}
	if err := c.scan(latentSuffix, saved.Latent, int(saved.Draws), func([]float64) error { return nil }); err != nil {
		return nil, nil, err
	}
	return saved.state, draws, errors.Join(c.values.rewind(saved.Values), c.latent.rewind(saved.Latent))
}

// Append implements sampler.Store.
func (s *Streams) Append(chain int, values, w []float64) error {
	c := s.chains[chain]
	if err := c.values.append(values); err != nil {
		return err
	}
	return c.latent.append(s.record.savedLatent(w))
}

// Save implements sampler.Store.
func (s *Streams) Save(chain int, state []byte, draws int) error {
	c, durable := s.chains[chain], s.folder.Durable()
	if durable {
		s.hardened.Do(s.folder.Sync)
	}
	if err := c.values.flush(durable); err != nil {
		return err
	}
	if err := c.latent.flush(durable); err != nil {
		return err
	}
	return c.writeCheckpoint(stateFile{envelope{Draws: uint64(draws), Values: c.values.written, Latent: c.latent.written}, state}, durable)
}
