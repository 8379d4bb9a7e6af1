package runs

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// A chain has up to three files. The streams hold little-endian float64, a draw
// after a draw, and may run on past the checkpoint, which says how much of them
// counts. A draw of the latent stream has each row's W, if those are saved, and then any
// group effects.
const (
	stateSuffix  = ".state"
	drawsSuffix  = ".draws"
	latentSuffix = ".latent"
)

// chainFiles names a chain's files in a run's state folder.
type chainFiles struct {
	dir    string
	number int
}

// stateFile is a .state file: the envelope, the sampler's state, and the CRC-32
// of both.
type stateFile struct {
	envelope
	state []byte
}

type envelope struct {
	Magic [8]byte
	Draws uint64
	// Values and Latent describe the two streams up to the last draw that counts.
	Values, Latent extent
}

type extent struct {
	Bytes uint64
	CRC   uint32
}

var magic = [8]byte{'b', 's', 'm', 's', 't', 'a', 't', '1'}

func (c chainFiles) path(suffix string) string {
	return filepath.Join(c.dir, folder.ChainPrefix+strconv.Itoa(c.number)+suffix)
}

func (c chainFiles) damaged(suffix string) error {
	return fmt.Errorf("%s is damaged or cut short; restore it from a copy, or delete %s and give the command again: "+
		"chain %d then starts afresh, and the other chains keep their work",
		text.Clean(c.path(suffix)), text.Clean(c.path(stateSuffix)), c.number)
}

func (c chainFiles) writeCheckpoint(saved stateFile, durable bool) error {
	saved.Magic = magic
	return disk.Write(c.path(stateSuffix), durable, func(w io.Writer) error {
		sum := crc32.NewIEEE()
		both := io.MultiWriter(w, sum)
		if err := binary.Write(both, binary.LittleEndian, saved.envelope); err != nil {
			return err
		}
		if _, err := both.Write(saved.state); err != nil {
			return err
		}
		return binary.Write(w, binary.LittleEndian, sum.Sum32())
	})
}

// readCheckpoint returns nil if the chain has none.
func (c chainFiles) readCheckpoint() (*stateFile, error) {
	data, err := os.ReadFile(c.path(stateSuffix))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	end := len(data) - crc32.Size
	if end < 0 || crc32.ChecksumIEEE(data[:end]) != binary.LittleEndian.Uint32(data[end:]) {
		return nil, c.damaged(stateSuffix)
	}
	saved := &stateFile{}
	n, err := binary.Decode(data[:end], binary.LittleEndian, &saved.envelope)
	if err != nil || saved.Magic != magic || saved.Draws > math.MaxInt32 {
		return nil, c.damaged(stateSuffix)
	}
	saved.state = data[n:end]
	return saved, nil
}

// readDraws returns the draws that a checkpoint counts, by column.
func (c chainFiles) readDraws(saved *stateFile) (columns [][]float64, err error) {
	err = c.scan(drawsSuffix, saved.Values, int(saved.Draws), func(values []float64) error {
		if columns == nil {
			columns = make([][]float64, len(values))
		}
		for j, value := range values {
			columns[j] = append(columns[j], value)
		}
		return nil
	})
	return columns, err
}

// scan visits each draw of a stream, and then checks the sum.
func (c chainFiles) scan(suffix string, want extent, draws int, visit func([]float64) error) error {
	if draws == 0 || want.Bytes == 0 {
		return nil
	}
	f, err := os.Open(c.path(suffix))
	if errors.Is(err, fs.ErrNotExist) {
		return c.damaged(suffix)
	}
	if err != nil {
		return err
	}
	defer f.Close()
	if info, err := f.Stat(); err != nil || uint64(info.Size()) < want.Bytes {
		return c.damaged(suffix)
	}
	values := make([]float64, want.Bytes/8/uint64(draws))
	in, raw, sum := bufio.NewReaderSize(f, streamBuffer), make([]byte, 8*len(values)), uint32(0)
	for range draws {
		if _, err := io.ReadFull(in, raw); err != nil {
			return c.damaged(suffix)
		}
		sum = crc32.Update(sum, crc32.IEEETable, raw)
		for i := range values {
			values[i] = math.Float64frombits(binary.LittleEndian.Uint64(raw[8*i:]))
		}
		if err := visit(values); err != nil {
			return err
		}
	}
	if sum != want.CRC {
		return c.damaged(suffix)
	}
	return nil
}
