package study

import (
	"context"
	"errors"
	"path/filepath"
	"slices"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Request asks for one shard of a study.
type Request struct {
	Settings
	Shard Shard
	// Seeded says that Seed was given. Otherwise one is drawn.
	Seeded bool
	// Dir, unless it is empty, is the folder to keep the study in.
	Dir     string
	Replace bool
	Threads int
}

// Start runs a study. If its folder already holds that very study, it goes on from
// there, as a job that is requeued with the same command needs.
func Start(ctx context.Context, req Request) (*Study, error) {
	switch err := req.Validate(); {
	case err != nil:
		return nil, frontend.BadOption(err)
	case req.Shard.K > req.Reps:
		return nil, frontend.BadOptionf("shard %v of %s would be empty; use fewer shards, or more `Request.Reps`", req.Shard, text.Plural(req.Reps, "replicate"))
	case req.Shard.N > 1 && !req.Seeded:
		return nil, frontend.BadOptionf("`Request.Shard` needs `Request.Seed`, the same for every shard")
	case !req.Seeded:
		req.Seed = special.RandomSeed()
	}
	hooks := frontend.From(ctx)
	s := &Study{Header: folder.NewHeader(folder.Study, hooks.Command), Settings: req.Settings, Shards: []Shard{req.Shard}, Dir: req.Dir}
	if req.Dir == "" {
		return s, s.finish(ctx, nil, req.Threads)
	}
	if f, err := folder.Open(req.Dir); err == nil && f.Kind == folder.Study && !req.Replace {
		saved, err := Open(f)
		if err != nil {
			return nil, err
		}
		if !req.Seeded && !saved.Finished {
			req.Seed = saved.Settings.Seed
		}
		if req.Difference(saved.Settings) == "" && slices.Equal(s.Shards, saved.Shards) {
			hooks.Note(req.Dir + " already holds this study; what it has is kept")
			if saved.Finished {
				return saved, nil
			}
			return Resume(ctx, req.Dir, req.Threads)
		}
	}
	w, err := folder.Create(req.Dir, req.Replace)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	if err := s.Save(w); err != nil {
		return nil, err
	}
	return s, s.finish(ctx, w, req.Threads)
}

// Holds reports whether a folder's run is a study.
func Holds(dir string) bool {
	f, err := folder.Open(dir)
	return err == nil && f.Kind == folder.Study
}

// Resumes reports whether the run that a folder would go on with is a study.
func Resumes(dir string) bool {
	f, err := folder.Open(dir)
	if err != nil {
		return false
	}
	kind, _ := f.Next()
	return kind == folder.Study
}

// Read returns the study in a folder as it stands, finished or not.
func Read(dir string) (*Study, error) {
	f, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	s, err := Open(f)
	if err != nil {
		return nil, err
	}
	if s.cautions = f.Warnings(); !s.Finished {
		s.cautions = append(s.cautions, warn.New(warning.Unfinished, "the study is unfinished; finish it with: %s", frontend.Resume(dir)))
	}
	return s, nil
}

// Resume completes the study in a folder.
func Resume(ctx context.Context, dir string, threads int) (*Study, error) {
	if f, err := folder.Open(dir); err == nil && f.Finished && !disk.Exists(filepath.Join(dir, folder.Staging)) {
		return Open(f) // a finished study may be in a folder that cannot be written
	}
	w, f, err := folder.Edit(dir)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	s, err := Open(f)
	if err != nil {
		return nil, err
	}
	if s.Dir = dir; s.Finished {
		return s, nil
	}
	return s, s.finish(ctx, w, threads)
}

// finish runs the pending replicates. Unless w is nil it saves them: now and then,
// at the end, and on an interrupt.
func (s *Study) finish(ctx context.Context, w *folder.Writer, threads int) error {
	// A kill loses a few seconds at most, and saving takes at most 2% of the time.
	const between, workPerSave = 5 * time.Second, 50
	hooks, pending, done := frontend.From(ctx), s.Pending(), len(s.Done())
	total, due := done+len(pending), time.Now().Add(between)
	if w != nil {
		hooks.Saving()
	}
	progress := hooks.Progress("replicates")
	err := Run(ctx, s.Settings, pending, threads, func(list []Estimate) (err error) {
		s.Estimates, done = append(s.Estimates, list...), done+1
		progress.Set(0, done, total, "")
		if now := time.Now(); w != nil && now.After(due) && done < total {
			err = s.Save(w)
			due = now.Add(max(between, workPerSave*time.Since(now)))
		}
		return err
	})
	progress.Close()
	if w == nil {
		s.Finished = err == nil
		return err
	}
	if err := s.Save(w); err != nil {
		return err
	}
	if err != nil && errors.Is(err, ctx.Err()) {
		return frontend.Interruption{Cause: ctx.Err(), Advice: "The study is saved; go on with: " + frontend.Resume(w.Dir)}
	}
	return err
}

// MergeInto joins the shards in some folders, and saves the result in dir.
func MergeInto(ctx context.Context, dirs []string, dir string, replace bool) (*Study, error) {
	parts, err := folder.OpenParts(dirs)
	if err != nil {
		return nil, err
	}
	s, err := Merge(parts)
	if err != nil {
		return nil, err
	}
	w, err := folder.Create(dir, replace)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	hooks := frontend.From(ctx)
	hooks.Saving()
	s.Header, s.Dir = folder.NewHeader(folder.Study, hooks.Command), dir
	if done, all := len(s.Done()), s.Settings.Reps; done < all {
		s.cautions = append(s.cautions, warn.Facts{Value: float64(all - done)}.New(warning.MissingShards,
			"these shards hold only %d of the %d replicates; merge the other shards too for the whole study", done, all))
	}
	return s, s.Save(w)
}

// Warnings says what to bear in mind when reading the study's cells.
func (s *Study) Warnings(cells []Cell) []warning.Warning {
	var failures []warning.Warning
	for _, c := range cells {
		if c.Failed > c.Used/9 {
			failures = append(failures, warn.New(warning.FailedFits,
				"over a tenth of the fits of %s failed at %s contamination, and its figures leave them out; read those with care, or raise `Request.Rows`",
				c.Family, page.Share(c.Contamination)))
		}
	}
	return warn.Distinct(s.cautions, failures)
}
