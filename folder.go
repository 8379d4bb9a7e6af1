package bsmmcmc

import (
	"context"

	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

// Folder names the folder for a run. It must be new or empty, unless Replace is set.
type Folder struct {
	Dir string
	// Replace allows a folder that holds a run. The old run stays whole until the
	// new one is finished. A folder of other files is never replaced.
	Replace bool
	// Numbered takes the first of Dir-1, Dir-2 and so on that does not exist.
	Numbered bool
}

// available returns, before any work, the error that create would give.
func (f Folder) available() error {
	if f.Dir == "" || f.Numbered {
		return nil
	}
	return folder.Available(f.Dir, f.Replace)
}

// create claims the folder, which the caller must close.
func (f Folder) create(ctx context.Context) (w *folder.Writer, err error) {
	switch {
	case f.Dir == "":
		return nil, frontend.BadOptionf("give `Folder.Dir`, the folder for the run")
	case f.Numbered:
		w, err = folder.CreateFresh(f.Dir)
	default:
		w, err = folder.Create(f.Dir, f.Replace)
	}
	if err == nil {
		frontend.From(ctx).Saving()
	}
	return w, err
}

// Save writes the run to a new or empty folder, just as the command line does. Open
// reads it, and so does every verb of the command line.
func (r *Run) Save(dir string) error {
	_, err := r.SaveTo(Folder{Dir: dir})
	return err
}

// SaveTo is Save with the choices of a Folder. It returns the folder's name.
func (r *Run) SaveTo(f Folder) (dir string, err error) {
	w, err := f.create(context.Background())
	if err != nil {
		return "", err
	}
	defer w.Close()
	return w.Dir, r.save(w)
}

// Open reads a finished run from its folder. It never writes. The folder is needed
// afterwards only by Save, and to read the draws of any group effects from.
func Open(dir string) (*Run, error) {
	saved, err := runs.Open(dir)
	if err != nil {
		return nil, err
	}
	r, err := readDraws(saved)
	if err == nil {
		_, err = r.loaded()
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// readDraws returns a finished run without reading its data.
func readDraws(saved *runs.Run) (*Run, error) {
	if saved.Fit != nil {
		return storedRun(saved, nil, nil), nil
	}
	draws, err := saved.Draws()
	if err != nil {
		return nil, err
	}
	return storedRun(saved, draws, nil), nil
}
