package runs

import (
	"cmp"
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

// Goal returns the draws that each chain is to have when the run is resumed with
// a request for so many, where 0 asks for those that it was to have. It returns 0
// if there is nothing to do.
func (r *Run) Goal(draws int) (int, error) {
	if r.Kind != folder.Posterior {
		return 0, nil
	}
	draws, most := cmp.Or(draws, r.Settings.Draws), r.Settings.Draws
	if !r.Finished {
		saved, err := r.Saved()
		if err != nil {
			return 0, err
		}
		most = slices.Max(saved)
	}
	switch {
	case draws < most:
		return 0, fmt.Errorf("%s already has %d draws in a chain, and `ResumeOptions.Draws` is the new total; ask for at least %[2]d", r.name(), most)
	case draws == most && r.Finished:
		return 0, nil
	}
	return draws, nil
}

// Resume returns the job that takes a run to its Goal. w and the run's folder are
// from folder.Edit. A finished run stays whole while it is extended.
func (r *Run) Resume(ctx context.Context, w *folder.Writer, draws int, next Sequel) (*Job, error) {
	if err := r.checkChains(next.Fingerprint); err != nil {
		return nil, err
	}
	job, err := r.successor(w, draws, next)
	if err != nil {
		return nil, err
	}
	if draws != r.Settings.Draws {
		job.History = append(r.history(), next.Command)
	}
	if r.Finished {
		if err := w.Restart(); err != nil {
			return nil, err
		}
		if err := job.adopt(ctx, []*Run{r}, [][]int{r.ChainNumbers()}); err != nil {
			return nil, err
		}
	}
	return job, job.commit()
}

// Tidy deletes what a finished run was killed before it could clear up.
func (r *Run) Tidy(w *folder.Writer) { dropStreams(w.Path(folder.State), r.Record) }

// Untidy reports whether a finished run was killed before it had cleared up.
func Untidy(f *folder.Folder) bool {
	streams, _ := fs.Glob(os.DirFS(f.Path(folder.State)), folder.ChainPrefix+"*"+drawsSuffix)
	return len(streams) > 0 || disk.Exists(filepath.Join(f.Dir, folder.Staging))
}

func (r *Record) history() [][]string {
	if r.History == nil {
		return [][]string{r.Command}
	}
	return slices.Clone(r.History)
}
