package estimate

import (
	"context"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// Job is a posterior run that is sampled into a folder. It holds no reference to
// the raw data, whose memory the chains may need.
type Job struct {
	*runs.Job
	run *Run
}

func newJob(stored *runs.Job, r *Run) *Job {
	return &Job{stored, &Run{Record: stored.Record, Model: r.Model, constant: r.constant, shape: r.shape, advice: r.advice}}
}

// Begin saves a planned run that has no draws yet. From then on it can be resumed.
func (r *Run) Begin(w *folder.Writer) (*Job, error) {
	stored, err := runs.Begin(w, r.Record, r.Data)
	if err != nil {
		return nil, err
	}
	return newJob(stored, r), nil
}

// Resume returns the job that takes a saved run to so many draws in each chain.
func Resume(ctx context.Context, w *folder.Writer, saved *runs.Run, draws int) (*Job, error) {
	return goOn(ctx, saved, draws, func(next runs.Sequel) (*runs.Job, error) { return saved.Resume(ctx, w, draws, next) })
}

// Merge returns the job that joins finished posterior runs of one model in w.
func Merge(ctx context.Context, w *folder.Writer, parts []*runs.Run) (*Job, error) {
	return goOn(ctx, parts[0], parts[0].Settings.Draws, func(next runs.Sequel) (*runs.Job, error) { return runs.Merge(ctx, w, parts, next) })
}

// goOn rebuilds a saved run's model, and has the store prepare a job for it.
func goOn(ctx context.Context, saved *runs.Run, draws int, prepare func(runs.Sequel) (*runs.Job, error)) (*Job, error) {
	r, err := Rebuild(saved)
	if err != nil {
		return nil, err
	}
	opt := r.options(Pace{})
	opt.Draws = draws
	if err := r.check(opt); err != nil {
		return nil, err
	}
	// A refusal must come before the folder changes. The raw data will have gone by then.
	if err := r.checkChains(opt, false, rawBytes(r.Data)); err != nil {
		return nil, err
	}
	hooks, core := frontend.From(ctx), regression.Of(r.Model)
	stored, err := prepare(runs.Sequel{
		Fingerprint: core.Fingerprint, Columns: sampler.Columns(r.Model),
		Warnings: warn.Reword(core.Warnings, hooks.Spell), Command: hooks.Command,
	})
	if err != nil {
		return nil, err
	}
	return newJob(stored, r), nil
}

// Complete samples what the chains lack, and writes the run's files. If ctx ends
// first, the chains are saved for later.
func (j *Job) Complete(ctx context.Context, pace Pace) (*runs.Posterior, error) {
	streams, err := j.Streams()
	if err != nil {
		return nil, err
	}
	result, err := j.run.Sample(ctx, streams, pace)
	if err != nil {
		return nil, err
	}
	return result, j.Finish(ctx, streams, result)
}
