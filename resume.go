package bsmmcmc

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// ResumeOptions control Resume. The zero value gives the defaults.
type ResumeOptions struct {
	// Draws is the new total of draws in each chain. The default is the number that
	// the run was to have.
	Draws int
	// Threads and CheckpointEvery are as in SampleOptions.
	Threads         int
	CheckpointEvery time.Duration
}

// Resume finishes the run in a folder, or gives its chains more draws. The draws
// are exactly those of a run that was never stopped. It is an error if the folder's
// data, model or priors are no longer those of its checkpoints. If there is nothing
// to do, Resume returns the run as it is.
func Resume(ctx context.Context, dir string, opt ResumeOptions) (*Run, error) {
	if opt.Draws < 0 {
		return nil, frontend.BadOptionf("`ResumeOptions.Draws` is %d; give the new number of draws in each chain", opt.Draws)
	}
	f, err := folder.Open(dir)
	if err = cmp.Or(checkThreads(opt.Threads), err); err != nil {
		return nil, err
	}
	kind, pending := f.Next()
	if opt.Draws > 0 && kind != folder.Posterior {
		return nil, fmt.Errorf("%s holds a %s, which has no draws to add to; leave out `ResumeOptions.Draws`", text.Clean(dir), text.Short(kind))
	}
	if opt.Draws == 0 && !pending && !runs.Untidy(f) { // the folder need not be writable
		saved, err := runs.From(f)
		if err != nil {
			return nil, err
		}
		return readDraws(saved)
	}

	w, f, err := folder.Edit(dir)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	frontend.From(ctx).Saving()
	saved, err := runs.From(f)
	if err != nil {
		return nil, err
	}
	draws, err := saved.Goal(opt.Draws)
	if err != nil {
		return nil, err
	}
	if draws == 0 {
		saved.Tidy(w)
		return readDraws(saved)
	}
	job, err := estimate.Resume(ctx, w, saved, draws)
	if err != nil {
		return nil, err
	}
	return complete(ctx, job, dir, estimate.Pace{Threads: opt.Threads, CheckpointEvery: opt.CheckpointEvery})
}

// Merge joins finished runs of the same data, model and priors into one run, with
// joint diagnostics. The parts are left as they are.
func Merge(ctx context.Context, dirs []string, into Folder) (*Run, error) {
	if len(dirs) == 0 {
		return nil, frontend.BadOptionf("there are no runs to merge; give their folders")
	}
	folders, err := folder.OpenParts(dirs)
	if err != nil {
		return nil, err
	}
	if kind := folders[0].Kind; kind != folder.Posterior {
		return nil, fmt.Errorf("%s holds a %s, and only runs of sample or shards of a study can be merged", text.Clean(dirs[0]), text.Short(kind))
	}
	parts := make([]*runs.Run, len(dirs))
	for i, dir := range dirs {
		if parts[i], err = runs.Open(dir); err != nil {
			return nil, err
		}
	}
	w, err := into.create(ctx)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	job, err := estimate.Merge(ctx, w, parts)
	if err != nil {
		return nil, err
	}
	return complete(ctx, job, w.Dir, estimate.Pace{})
}
