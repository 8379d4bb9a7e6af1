package folder

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
)

// settle moves the staged run up, if it has become the folder's run. The old
// run.json goes after the old files, and the new one moves after the new files,
// so that a second call can tell how far the first came.
func (w *Writer) settle() error {
	staging := filepath.Join(w.Dir, Staging)
	next, err := readManifest(w.Dir, staging)
	if err != nil {
		return nil // nothing is staged that could be used
	}
	if disk.Exists(filepath.Join(w.Dir, Manifest)) {
		if !next.Finished {
			return nil
		}
		w.precious = true
		if err := w.removeOld(); err != nil {
			return disk.Explain(w.Dir, err)
		}
	}
	for _, name := range slices.Concat(plainNames(next.Files), []string{State, Manifest}) {
		if name == Manifest && w.Durable() {
			disk.SyncFolder(w.Dir)
		}
		if err := move(filepath.Join(staging, name), filepath.Join(w.Dir, name)); err != nil {
			return disk.Explain(filepath.Join(w.Dir, name), err)
		}
	}
	if w.Durable() {
		disk.SyncFolder(w.Dir)
	}
	w.staged = false
	return disk.Explain(staging, disk.RemoveAll(staging))
}

// move renames from, unless it has gone already. A folder joins one that is there.
func move(from, to string) error {
	entries, err := os.ReadDir(from)
	if err != nil || !disk.Exists(to) {
		if err := disk.Rename(from, to); !errors.Is(err, fs.ErrNotExist) {
			return err
		}
		return nil
	}
	for _, entry := range entries {
		if err := disk.Rename(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
			return err
		}
	}
	return nil
}

func (w *Writer) removeOld() error {
	// A run that was killed as it finished has files that it does not yet list.
	names := []string{"data.parquet", "draws.parquet", "summary.parquet", "weights.parquet", "latent.parquet", "groups.parquet"}
	if old, err := readManifest(w.Dir, w.Dir); err == nil && old.Finished {
		names = plainNames(old.Files)
	} else if err == nil {
		names = append(names, plainNames(old.Files)...)
	}
	disk.Sweep(w.Dir)
	disk.Sweep(filepath.Join(w.Dir, State))
	checkpoints, _ := fs.Glob(os.DirFS(w.Dir), State+"/"+ChainPrefix+"*")
	for _, name := range slices.Concat(checkpoints, names, []string{State, Manifest}) {
		err := disk.Remove(filepath.Join(w.Dir, name))
		if err != nil && !errors.Is(err, fs.ErrNotExist) && name != State { // which stays if the user has files in it
			return err
		}
	}
	disk.SyncFolder(w.Dir)
	return nil
}

// plainNames drops any name by which a run.json could reach outside its folder.
func plainNames(names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		return !filepath.IsLocal(name) || filepath.Base(name) != name || name[0] == '.' || name == Manifest
	})
}
