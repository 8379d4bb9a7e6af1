package runs

import (
	"context"
	"io"
	"os"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// Job is an unfinished posterior run that this process has claimed. It holds no
// reference to the raw data.
type Job struct {
	*Record
	// Notes say what was done to prepare it.
	Notes []string

	folder *folder.Writer
	rows   []int
	// columns names the values in a draw, for a job that adopts earlier ones.
	columns []string
}

// Begin saves a new run that has no draws yet. From then on it can be resumed.
func Begin(w *folder.Writer, r *Record, d *design.Data) (*Job, error) {
	if err := w.WriteTable(DataFile, d.Stored()); err != nil {
		return nil, err
	}
	if err := w.Commit(r); err != nil {
		return nil, err
	}
	return &Job{Record: r, folder: w, rows: d.Table.Rows}, nil
}

// Streams returns the place where the job's chains are kept while they run.
func (j *Job) Streams() (*Streams, error) { return newStreams(j.folder, j.Record) }

// Posterior is what the files of a finished posterior run hold.
type Posterior struct {
	Draws     *Draws
	Summaries []diagnostics.Summary
	// MeanW and SDW describe each row's W.
	MeanW, SDW []float64
	// EffectNames names the group effects, whose draws are in the store.
	EffectNames []string
}

// Finish writes the run's files, and then its record, which must say that it is finished.
func (j *Job) Finish(ctx context.Context, chains *Streams, result *Posterior) error {
	if err := j.writeFiles(ctx, result, chains); err != nil {
		return err
	}
	if err := j.folder.Commit(j.Record); err != nil {
		return err
	}
	dropStreams(j.folder.Path(folder.State), j.Record)
	return nil
}

// Begun reports whether any chain has a checkpoint.
func (j *Job) Begun() bool {
	return slices.ContainsFunc(j.Chains, j.checkpointed)
}

func (j *Job) checkpointed(c Chain) bool {
	return disk.Exists(chainFiles{j.folder.Path(folder.State), c.Number}.path(stateSuffix))
}

// dropStreams deletes what the Parquet files of a finished run now hold.
func dropStreams(dir string, r *Record) {
	for _, c := range r.Chains {
		files := chainFiles{dir, c.Number}
		os.Remove(files.path(latentSuffix))
		os.Remove(files.path(drawsSuffix))
	}
}

func (j *Job) writeFiles(ctx context.Context, result *Posterior, chains *Streams) error {
	if err := j.folder.WriteTable(DrawsFile, result.Draws.table()); err != nil {
		return err
	}
	if err := j.folder.WriteTable(SummaryFile, SummaryTable(j.Parameters, result.Summaries)); err != nil {
		return err
	}
	if j.Effects > 0 {
		if err := j.folder.WriteFile(GroupsFile, func(w io.Writer) error { return j.writeGroups(ctx, w, chains, result.EffectNames) }); err != nil {
			return err
		}
	}
	weights := table.New(table.Integers("row", j.rows), table.Numbers("mean_w", result.MeanW), table.Numbers("sd_w", result.SDW))
	if err := j.folder.WriteTable(WeightsFile, weights); err != nil || !j.Settings.SaveLatent {
		return err
	}
	return j.folder.WriteFile(LatentFile, func(w io.Writer) error { return j.writeLatent(ctx, w, chains) })
}
