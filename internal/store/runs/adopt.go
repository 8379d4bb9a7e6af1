package runs

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/store/checkpoint"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Sequel is what a job needs to know of the model with which it goes on from
// earlier work.
type Sequel struct {
	Fingerprint *fingerprint.Fingerprint
	// Columns names the values in a draw.
	Columns []string
	// Warnings are the model's, as they are to be stored.
	Warnings []warning.Warning
	// Command is the command line that asks for the job.
	Command []string
}

// successor returns a job with a copy of the run's record, unfinished.
func (r *Run) successor(w *folder.Writer, draws int, next Sequel) (*Job, error) {
	d, err := r.Data()
	if err != nil {
		return nil, err
	}
	record, settings := *r.Record, *r.Settings
	settings.Draws = draws
	record.Settings, record.Chains, record.Finished, record.Timings = &settings, slices.Clone(r.Chains), false, nil
	record.SetWarnings(func(asItIs string) string { return asItIs }, next.Warnings)
	return &Job{Record: &record, folder: w, rows: d.Table.Rows, columns: next.Columns}, nil
}

// checkChains says if a checkpoint belongs to another posterior. The sampler
// would refuse it too, but only after the folder had been changed.
func (r *Run) checkChains(posterior *fingerprint.Fingerprint) error {
	for _, c := range r.Chains {
		files := chainFiles{r.Folder.Path(folder.State), c.Number}
		saved, err := files.readCheckpoint()
		if err != nil {
			return err
		}
		if saved == nil {
			continue
		}
		chain, err := checkpoint.Decode(saved.state)
		if err == nil {
			err = chain.Match(posterior, checkpoint.SamplerName(r.Settings.Sampler == Plain, r.Settings.PriorOnly))
		}
		if err != nil {
			return fmt.Errorf("cannot go on from the checkpoint %s: %w", text.Clean(files.path(stateSuffix)), err)
		}
	}
	return nil
}

// adopt fills the job's folder with the data and the chains of finished runs.
// numbers gives each run's chains their numbers in the job.
func (j *Job) adopt(ctx context.Context, sources []*Run, numbers [][]int) error {
	if err := sources[0].copyFile(j.folder, DataFile); err != nil {
		return err
	}
	to, err := newStreams(j.folder, j.Record)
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
func (j *Job) unpack(ctx context.Context, from *Run, to *Streams, numbers []int) error {
	draws, err := from.Draws()
	if err != nil {
		return err
	}
	if !slices.Equal(draws.Columns, j.columns) {
		return from.mismatch(DrawsFile)
	}
	if err := from.unpackLatent(ctx, to, numbers); err != nil {
		return err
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
