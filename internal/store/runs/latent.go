package runs

import (
	"cmp"
	"context"
	"io"
	"iter"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

// latentBatch is the number of rows of latent.parquet in memory at once.
const latentBatch = 1 << 14

func (j *Job) writeLatent(ctx context.Context, w io.Writer, chains *Streams) error {
	chain, iteration, row := table.Integers[int](".chain", nil), table.Integers[int](".iteration", nil), table.Integers[int]("row", nil)
	weight := table.Numbers("w", nil)
	batch := &table.Table{Columns: []*table.Column{chain, iteration, row, weight}}
	out, err := table.NewParquetWriter(w, batch)
	if err != nil {
		return err
	}
	flush := func() error {
		if err := ctx.Err(); err != nil {
			return err
		}
		err := out.Write(batch)
		for _, c := range batch.Columns {
			c.Num = c.Num[:0]
		}
		return err
	}
	for _, number := range j.ChainNumbers() {
		c, draw := chains.chains[number], 0
		if c.latent.written.Bytes != 8*uint64(len(j.rows)+j.Effects)*uint64(j.Settings.Draws) {
			return c.damaged(latentSuffix)
		}
		err := c.scan(latentSuffix, c.latent.written, j.Settings.Draws, func(values []float64) error {
			draw++
			for i, value := range values[:len(j.rows)] {
				chain.Num, iteration.Num = append(chain.Num, float64(number)), append(iteration.Num, float64(draw))
				row.Num, weight.Num = append(row.Num, float64(j.rows[i])), append(weight.Num, value)
				if len(weight.Num) == latentBatch {
					if err := flush(); err != nil {
						return err
					}
				}
			}
			return nil
		})
		if err != nil {
			return err
		}
	}
	if err := flush(); err != nil {
		return err
	}
	return out.Close()
}

// savedLatent returns what the latent stream keeps of a draw's W and group effects.
func (r *Record) savedLatent(w []float64) []float64 {
	if r.Settings.SaveLatent {
		return w
	}
	return w[len(w)-r.Effects:]
}

// scanDraws visits each draw of a file that has width rows for each. The slice is reused.
func (r *Run) scanDraws(file, column string, width int, visit func(draw []float64) error) error {
	draw, left := make([]float64, 0, width), r.Settings.Draws*len(r.Chains)
	var stopped error
	err := table.ScanParquet(r.Folder.Path(file), latentBatch, func(batch *table.Table) error {
		for values := batch.Columns[0].Num; len(values) > 0 && stopped == nil; {
			n := min(len(values), width-len(draw))
			switch draw, values = append(draw, values[:n]...), values[n:]; {
			case left == 0:
				stopped = r.mismatch(file)
			case len(draw) == width:
				stopped, draw, left = visit(draw), draw[:0], left-1
			}
		}
		return stopped
	}, column)
	switch {
	case stopped != nil:
		return stopped
	case err == nil && left > 0:
		return r.mismatch(file)
	}
	return r.unreadable(file, err)
}

// unpackLatent turns latent.parquet, if it is wanted, and groups.parquet back into streams.
func (r *Run) unpackLatent(ctx context.Context, to *Streams, numbers []int) error {
	done := 0
	put := func(values []float64) error {
		return cmp.Or(ctx.Err(), to.chains[numbers[done/r.Settings.Draws]].latent.append(values))
	}
	finish := func(values []float64) error {
		defer func() { done++ }()
		return put(values)
	}
	switch {
	case !to.saveLatent && r.Effects == 0:
		return nil
	case !to.saveLatent:
		return r.ScanEffects(finish)
	case r.Effects == 0:
		return r.scanDraws(LatentFile, "w", r.Source.Rows, finish)
	}
	var effectsErr error
	nextEffects, stop := iter.Pull(func(yield func([]float64) bool) {
		effectsErr = r.ScanEffects(func(draw []float64) error {
			if !yield(draw) {
				return context.Canceled
			}
			return nil
		})
	})
	defer stop()
	return r.scanDraws(LatentFile, "w", r.Source.Rows, func(w []float64) error {
		effects, ok := nextEffects()
		if !ok {
			return effectsErr
		}
		return cmp.Or(put(w), finish(effects))
	})
}
