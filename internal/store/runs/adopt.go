package runs

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// successor returns a job with the run's model, and a copy of its record.
func (r *Run) successor(w *folder.Writer, draws int) (*Job, error) {
	m, err := r.Model()
	if err != nil {
		return nil, err
	}
	record, settings := *r.Record, *r.Settings
	settings.Draws = draws
	record.Settings, record.Chains, record.Finished = &settings, slices.Clone(r.Chains), false
	record.Warnings, record.Timings = distinct(r.Source.Warnings, m.Warnings()), nil
	return &Job{Record: &record, folder: w, model: m, rows: r.data.Table.Rows}, sampler.Check(m, record.Options(Pace{}))
}

// adopt fills the job's folder with the data and the chains of finished runs.
// numbers gives each run's chains their numbers in the job.
func (j *Job) adopt(ctx context.Context, sources []*Run, numbers [][]int) error {
	data, err := os.Open(sources[0].Folder.Path(DataFile))
	if err != nil {
		return err
	}
	defer data.Close()
	err = j.folder.WriteFile(DataFile, func(w io.Writer) error {
		_, err := io.Copy(w, data)
		return err
	})
	if err != nil {
		return err
	}
	to, err := newStore(j.folder, j.Record)
	if err != nil {
		return err
	}
	for k, source := range sources {
		if err := j.unpack(ctx, source, to, numbers[k]); err != nil {
			return err
		}
	}
	return nil
}

// unpack turns a finished run's Parquet files back into streams.
func (j *Job) unpack(ctx context.Context, from *Run, to *store, numbers []int) error {
	draws, err := from.Draws()
	if err != nil {
		return err
	}
	if !slices.Equal(draws.Columns, sampler.Columns(j.model)) {
		return from.mismatch(DrawsFile)
	}
	if to.saveLatent {
		if err := from.unpackLatent(ctx, to, numbers); err != nil {
			return err
		}
	}
	values := make([]float64, len(draws.Columns))
	for i, chain := range from.Chains {
		files := chainFiles{from.Folder.Path(folder.State), chain.Number}
		saved, err := files.readCheckpoint()
		switch {
		case err != nil:
			return err
		case saved == nil:
			j.Notes = append(j.Notes, fmt.Sprintf("%s is missing, so that chain is sampled afresh", text.Clean(files.path(stateSuffix))))
			continue
		case int(saved.Draws) != draws.Len():
			return files.damaged(stateSuffix)
		}
		for t := range draws.Len() {
			for k := range values {
				values[k] = draws.Values[k][i][t]
			}
			if err := to.chains[numbers[i]].values.append(values); err != nil {
				return err
			}
		}
		if err := to.Save(numbers[i], saved.state, draws.Len()); err != nil {
			return err
		}
	}
	return ctx.Err()
}

func (r *Run) unpackLatent(ctx context.Context, to *store, numbers []int) error {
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

// commit saves the record of a job that goes on from earlier work.
func (j *Job) commit() error {
	for i, c := range j.Chains {
		// A chain without a checkpoint will start from the run's own seed.
		if !j.checkpointed(c) {
			j.Chains[i] = Chain{Number: c.Number, Seed: *j.Seed, Stream: c.Number}
		}
	}
	return j.folder.Commit(j.Record)
}
