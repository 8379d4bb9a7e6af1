package runs

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Resume returns the job that takes a run to a number of draws a chain, or with
// 0 to the number that it was to have. w and f are from folder.Edit. The job is
// nil if there is nothing to do. A finished run stays whole while it is extended.
func Resume(ctx context.Context, w *folder.Writer, f *folder.Folder, draws int, command []string) (*Job, error) {
	r, err := From(f)
	if err != nil {
		return nil, err
	}
	if r.Kind != folder.Posterior {
		return nil, fmt.Errorf("%s is a fit by maximum likelihood, which has no draws to add to; make a run with sample", text.Clean(w.Dir))
	}
	if draws == 0 {
		draws = r.Settings.Draws
	}
	most := r.Settings.Draws
	if !r.Finished {
		saved, err := r.Saved()
		if err != nil {
			return nil, err
		}
		most = slices.Max(saved)
	}
	switch {
	case draws < most:
		return nil, fmt.Errorf("%s already has %d draws in a chain, and --draws is the new total; ask for at least %[2]d", text.Clean(w.Dir), most)
	case draws == most && r.Finished:
		dropStreams(w.Path(folder.State), r.Record)
		return nil, nil
	}
	job, err := r.successor(w, draws)
	if err != nil {
		return nil, err
	}
	if draws != r.Settings.Draws {
		job.History = append(r.history(), command)
	}
	if r.Finished {
		if err := w.Restart(); err != nil {
			return nil, err
		}
		if err := job.adopt(ctx, []*Run{r}, [][]int{r.chainNumbers()}); err != nil {
			return nil, err
		}
	}
	return job, job.commit()
}

// Untidy reports whether a finished run was killed before it had cleared up,
// which Resume then does.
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
