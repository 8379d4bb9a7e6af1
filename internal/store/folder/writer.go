package folder

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"time"

	"github.com/gofrs/flock"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

// Writer has sole use of a folder until it is closed.
type Writer struct {
	Dir string

	lock    *flock.Flock
	files   []string
	started time.Time
	// staged says that files go to Staging, made that Create made the folder,
	// and precious that earlier work is at stake.
	staged, made, precious bool
}

// Create claims a folder for a new run. The folder must be new or empty or, with
// force, hold a run, which stays whole until the new one is finished. Write the
// files, then Commit, and always Close.
func Create(dir string, force bool) (*Writer, error) {
	if err := Available(dir, force); err != nil {
		return nil, err
	}
	made := !disk.Exists(dir)
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, disk.Explain(dir, err)
	}
	w, err := claim(dir)
	if err != nil {
		return nil, err
	}
	w.made = made
	// Another process may have got in before the lock.
	if err = Available(dir, force); err == nil {
		err = w.settle()
	}
	if err == nil {
		err = w.Restart()
	}
	if err != nil {
		w.Close()
		return nil, err
	}
	return w, nil
}

// CreateFresh is Create under the first of the names prefix-1, prefix-2 and so
// on that is free.
func CreateFresh(prefix string) (*Writer, error) {
	for n := 1; ; n++ {
		dir := prefix + "-" + strconv.Itoa(n)
		if err := os.Mkdir(dir, 0o777); errors.Is(err, fs.ErrExist) {
			continue
		} else if err != nil {
			return nil, fmt.Errorf("%w (`Folder.Dir` names the folder)", disk.Explain(dir, err))
		}
		w, err := Create(dir, false)
		if err == nil {
			w.made = true
		}
		return w, err
	}
}

// Available returns the error with which Create would refuse a folder because
// of what it holds. It writes nothing.
func Available(dir string, force bool) error {
	name := text.Clean(dir)
	info, err := os.Stat(dir)
	if err != nil {
		return nil // making the folder will tell
	}
	if !info.IsDir() {
		return fmt.Errorf("%s is a file, not a run folder, and is never replaced; choose another `Folder.Dir`", name)
	}
	f, err := Open(dir)
	switch {
	case stillborn(dir), errors.Is(err, ErrNoRun) && vacant(dir):
		return nil
	case errors.Is(err, ErrNoRun):
		return fmt.Errorf("%s holds other files and is not a run folder, so it is never replaced, even with `Folder.Replace`; choose another `Folder.Dir`", name)
	case err != nil && !errors.Is(err, errDamaged):
		return err
	case force:
		return nil
	case inUse(dir):
		return busy(dir)
	case err == nil && !f.Finished && f.Kind == Posterior:
		return fmt.Errorf("%s already holds an unfinished run; finish it with %s, replace it with `Folder.Replace`, or choose another `Folder.Dir`", name, frontend.Resume(dir))
	}
	return fmt.Errorf("%s already holds a run; replace it with `Folder.Replace`, or choose another `Folder.Dir`", name)
}

// stillborn reports whether a first run was killed while it moved in, with no
// work done.
func stillborn(dir string) bool {
	if disk.Exists(filepath.Join(dir, Manifest)) {
		return false
	}
	f, err := Open(dir)
	return err == nil && !f.Finished && !disk.Exists(f.Path(State))
}

// Edit claims a folder in order to go on with its run. If an unfinished run
// waits to replace the folder's own, it is that one which is returned and
// written to.
func Edit(dir string) (*Writer, *Folder, error) {
	if _, err := Open(dir); err != nil && !errors.Is(err, errDamaged) {
		return nil, nil, err
	}
	w, err := claim(dir)
	if err != nil {
		return nil, nil, err
	}
	var f *Folder
	if err = w.settle(); err == nil {
		w.staged = disk.Exists(filepath.Join(dir, Staging, Manifest))
		f, err = readManifest(w.Path(""), w.Path(""))
	}
	if err == nil {
		err = disk.Probe(w.Path(Manifest))
	}
	if err != nil {
		w.Close()
		return nil, nil, err
	}
	w.files, w.precious = slices.Clone(f.Files), true
	disk.Sweep(w.Path(""))
	disk.Sweep(w.Path(State))
	return w, f, nil
}

// tryLock is replaced by tests, to give the answers of other file systems.
var tryLock = (*flock.Flock).TryLock

func claim(dir string) (*Writer, error) {
	path := filepath.Join(dir, lockName)
	// NFS grants an exclusive lock only on a file that is open for writing.
	lock := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := tryLock(lock)
	switch {
	case disk.NoLocks(err): // as on some clusters, where the run goes on unguarded
	case err != nil:
		return nil, disk.Explain(dir, err)
	case !locked:
		return nil, busy(dir)
	}
	return &Writer{Dir: dir, lock: lock, started: time.Now()}, nil
}

func inUse(dir string) bool {
	lock := flock.New(filepath.Join(dir, lockName), flock.SetFlag(os.O_RDONLY))
	defer lock.Close()
	locked, err := lock.TryRLock()
	return err == nil && !locked
}

func busy(dir string) error {
	return fmt.Errorf("%s is in use by another bsmmcmc process; wait for it to end, or stop it", text.Clean(dir))
}

// Restart begins a new run, to replace the folder's own once it is finished.
func (w *Writer) Restart() error {
	w.staged, w.files = true, nil
	w.precious = disk.Exists(filepath.Join(w.Dir, Manifest))
	// Without its run.json, what is left of an earlier attempt counts for nothing.
	_ = disk.Remove(w.Path(Manifest)) // The next step reports a failure.
	if err := disk.RemoveAll(w.Path("")); err != nil {
		return disk.Explain(w.Path(""), err)
	}
	return disk.Explain(w.Dir, os.Mkdir(w.Path(""), 0o777))
}

// Path returns where a file of the run being written goes. Commit may change it.
func (w *Writer) Path(name string) string {
	if w.staged {
		return filepath.Join(w.Dir, Staging, name)
	}
	return filepath.Join(w.Dir, name)
}

// Durable reports whether writes should wait for the disk. A new run of under a
// second is made again faster than that.
func (w *Writer) Durable() bool { return w.precious || time.Since(w.started) > time.Second }

// WriteFile writes one of the run's files atomically.
func (w *Writer) WriteFile(name string, fill func(io.Writer) error) error {
	if !slices.Contains(w.files, name) {
		w.files = append(w.files, name)
	}
	return disk.Write(w.Path(name), w.Durable(), fill)
}

// WriteTable is WriteFile for a table, as Parquet.
func (w *Writer) WriteTable(name string, t *table.Table) error {
	return w.WriteFile(name, func(out io.Writer) error { return t.WriteParquet(out) })
}

// Commit writes run.json. Set the header's Finished first if the run is: only
// then does it replace an older run. An unfinished run may be committed again.
func (w *Writer) Commit(record Record) error {
	record.header().FormatVersion = FormatVersion // an older run that goes on gets newer checkpoints
	record.header().Files = slices.Sorted(slices.Values(w.files))
	data, err := jsonx.Marshal(record)
	if err != nil {
		return err
	}
	err = disk.Write(w.Path(Manifest), w.Durable(), func(out io.Writer) error {
		_, err := out.Write(data)
		return err
	})
	if err != nil {
		return err
	}
	return w.settle()
}

// Abandon deletes an unfinished run that can never be finished. An older run that
// it was to replace stays.
func (w *Writer) Abandon() {
	for _, name := range append(plainNames(w.files), State, Manifest) {
		_ = disk.RemoveAll(w.Path(name))
	}
}

// Close releases the folder. A run that was never committed leaves nothing.
func (w *Writer) Close() {
	if w.lock == nil {
		return
	}
	if staging := filepath.Join(w.Dir, Staging); !disk.Exists(filepath.Join(staging, Manifest)) {
		_ = disk.RemoveAll(staging)
	}
	unused := w.made && !disk.Exists(filepath.Join(w.Dir, Staging)) && vacant(w.Dir)
	w.lock.Close()
	w.lock = nil
	if unused {
		os.Remove(filepath.Join(w.Dir, lockName))
		os.Remove(w.Dir)
	}
}

// Sync waits for the disk to hold the files that were written before Durable
// became true.
func (w *Writer) Sync() {
	for _, name := range slices.Concat(w.files, []string{Manifest}) {
		if f, err := os.OpenFile(w.Path(name), os.O_WRONLY, 0); err == nil {
			_ = f.Sync() // The durable write that follows reports a failing disk.
			f.Close()
		}
	}
	disk.SyncFolder(w.Path(""))
}
