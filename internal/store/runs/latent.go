package runs

import (
	"context"
	"io"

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
		if c.latent.written.Bytes != 8*uint64(len(j.rows))*uint64(j.Settings.Draws) {
			return c.damaged(latentSuffix)
		}
		err := c.scan(latentSuffix, c.latent.written, j.Settings.Draws, func(values []float64) error {
			draw++
			for i, value := range values {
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

func (r *Run) unpackLatent(ctx context.Context, to *Streams, numbers []int) error {
	each, done := r.Settings.Draws*r.Source.Rows, 0
	var stopped error
	err := table.ScanParquet(r.Folder.Path(LatentFile), latentBatch, func(batch *table.Table) error {
		w, stop := batch.Columns[0].Num, ctx.Err()
		for len(w) > 0 && stop == nil {
			if done/each >= len(numbers) {
				stop = r.mismatch(LatentFile)
				break
			}
			n := min(len(w), each-done%each)
			stop = to.chains[numbers[done/each]].latent.append(w[:n])
			w, done = w[n:], done+n
		}
		stopped = stop
		return stop
	}, "w")
	switch {
	case stopped != nil:
		return stopped
	case err == nil && done != each*len(numbers):
		return r.mismatch(LatentFile)
	}
	return r.unreadable(LatentFile, err)
}
