package runs

import (
	"context"
	"io"
	"os"
	"slices"
	"time"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// Job is an unfinished posterior run that this process has claimed. It holds no
// reference to the raw data.
type Job struct {
	*Record
	// Notes say what was done to prepare it.
	Notes []string

	folder *folder.Writer
	model  model.Model
	rows   []int
}

// Pace holds the options that never change the draws.
type Pace struct {
	Threads         int
	CheckpointEvery time.Duration
	Progress        func(sampler.Progress)
}

// SetSampling makes the record that of a posterior run, with chains numbered
// from first. givenPriors are those that m was made with.
func (r *Record) SetSampling(m model.Model, givenPriors []string, s Settings, seed uint64, first, chains int) {
	r.Kind, r.Settings, r.Seed, r.Chains = folder.Posterior, &s, &seed, nil
	r.Priors, r.GivenPriors = m.Priors(), givenPriors
	for i := range chains {
		r.Chains = append(r.Chains, Chain{Number: first + i, Seed: seed, Stream: first + i})
	}
}

// Options returns the sampler's options for a posterior run, without a Store.
func (r *Record) Options(pace Pace) sampler.Options {
	s := r.Settings
	opt := sampler.Options{
		Numbers: r.chainNumbers(), Draws: s.Draws, Seed: *r.Seed, Plain: s.Sampler == Plain, PriorOnly: s.PriorOnly,
		Threads: pace.Threads, CheckpointEvery: pace.CheckpointEvery, Progress: pace.Progress,
	}
	if s.Warmup != nil {
		if opt.Warmup = *s.Warmup; opt.Warmup == 0 {
			opt.Warmup = -1
		}
	}
	if s.Thin != nil {
		opt.Thin = *s.Thin
	}
	return opt
}

// Begin saves a new run that has no draws yet. From then on it can be resumed.
func Begin(w *folder.Writer, r *Record, d *design.Data, m model.Model) (*Job, error) {
	if err := w.WriteTable(DataFile, d.Stored()); err != nil {
		return nil, err
	}
	if err := w.Commit(r); err != nil {
		return nil, err
	}
	return &Job{Record: r, folder: w, model: m, rows: d.Table.Rows}, nil
}

// Finish samples what the chains lack, writes the run's files, and returns each
// parameter's summary. If ctx ends first, the chains are saved for later.
func (j *Job) Finish(ctx context.Context, pace Pace) ([]diagnostics.Summary, error) {
	chains, err := newStore(j.folder, j.Record)
	if err != nil {
		return nil, err
	}
	opt := j.Options(pace)
	opt.Store = chains
	result, err := sampler.Run(ctx, j.model, opt)
	if err != nil {
		return nil, err
	}
	if err := j.writeFiles(ctx, result, chains); err != nil {
		return nil, err
	}
	j.Finished, j.Warnings, j.Timings = true, distinct(j.Source.Warnings, result.Warnings), &Timings{}
	for i, c := range result.Chains {
		chain := &j.Chains[i]
		chain.Warmup, chain.Thin = c.Warmup, c.Thin
		chain.WarmupSeconds, chain.SamplingSeconds = c.WarmupTime.Seconds(), c.SamplingTime.Seconds()
		j.Timings.Warmup += chain.WarmupSeconds
		j.Timings.Sampling += chain.SamplingSeconds
	}
	if err := j.folder.Commit(j.Record); err != nil {
		return nil, err
	}
	dropStreams(j.folder.Path(folder.State), j.Record)
	return result.Summaries, nil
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

func (j *Job) writeFiles(ctx context.Context, result *sampler.Result, chains *store) error {
	if err := j.folder.WriteTable(DrawsFile, drawsTable(result)); err != nil {
		return err
	}
	if err := j.folder.WriteTable(SummaryFile, SummaryTable(j.Parameters, result.Summaries)); err != nil {
		return err
	}
	weights := table.New(table.Integers("row", j.rows), table.Numbers("mean_w", result.MeanW), table.Numbers("sd_w", result.SDW))
	if err := j.folder.WriteTable(WeightsFile, weights); err != nil || !j.Settings.SaveLatent {
		return err
	}
	return j.folder.WriteFile(LatentFile, func(w io.Writer) error { return j.writeLatent(ctx, w, chains) })
}

func drawsTable(result *sampler.Result) *table.Table {
	var chain, iteration, draw []int32
	for _, c := range result.Chains {
		for i := range c.Draws[0] {
			chain, iteration, draw = append(chain, int32(c.Number)), append(iteration, int32(i+1)), append(draw, int32(len(draw)+1))
		}
	}
	columns := []*table.Column{table.Integers(".chain", chain), table.Integers(".iteration", iteration), table.Integers(".draw", draw)}
	for k, name := range result.Columns {
		columns = append(columns, table.Numbers(name, slices.Concat(pluck(result.Chains, func(c sampler.Chain) []float64 { return c.Draws[k] })...)))
	}
	return table.New(columns...)
}

// latentBatch is the number of rows of latent.parquet in memory at once.
const latentBatch = 1 << 14

func (j *Job) writeLatent(ctx context.Context, w io.Writer, chains *store) error {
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
	for _, number := range j.chainNumbers() {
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
