// Package folder keeps run folders of any kind safe from kills, from other
// processes and from being overwritten.
//
// A run is built in the subfolder .replacement. Once its run.json there says
// that it is finished, or as soon as it has one if there is no older run, it is
// the folder's run, and its files move up. Whoever next writes to the folder
// completes a move that was cut short; readers find each file where it is.
package folder

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// FormatVersion is the newest layout that this program reads, and the one that
// it writes.
const FormatVersion = 2

// The kinds of run.
const (
	Posterior = "posterior"
	Fit       = "fit"
	Study     = "study"
)

// The names in a folder.
const (
	Manifest = "run.json"
	Staging  = ".replacement"
	// State is a subfolder for checkpoints, whose names start with ChainPrefix.
	State       = "state"
	ChainPrefix = "chain-"

	lockName = ".bsmmcmc.lock"
	program  = "bsmmcmc"
)

// Header opens every run.json. Each kind of run embeds it in a struct of its own.
type Header struct {
	Program       string `json:"program"`
	FormatVersion int    `json:"format_version"`
	Version       string `json:"version"`
	Kind          string `json:"kind"`
	Finished      bool   `json:"finished"`
	// Command is the command line that made the run, from the program's name on.
	Command []string  `json:"command"`
	Created time.Time `json:"created"`
	// Files lists the run's own files. Others in the folder are never touched.
	Files []string `json:"files"`
}

// Record is a pointer to a struct that embeds a Header.
type Record interface{ header() *Header }

func (h *Header) header() *Header { return h }

// NewHeader returns the header of a run that begins now.
func NewHeader(kind string, command []string) Header {
	return Header{
		Program: program, FormatVersion: FormatVersion, Version: Version(),
		Kind: kind, Command: command, Created: time.Now().UTC().Truncate(time.Second),
	}
}

// Folder is a run to read.
type Folder struct {
	Header
	Dir string
	// Superseded says that an unfinished run waits to replace this one, and
	// NextKind is the kind of that run.
	Superseded bool
	NextKind   string

	manifest []byte
	staged   bool
}

// ErrNoRun marks the error for a path that holds no run.
var ErrNoRun = errors.New("not a run folder")

var errDamaged = errors.New("damaged or cut short")

// Open reads a folder's run.json. It writes nothing.
func Open(dir string) (*Folder, error) {
	old, err := readManifest(dir, dir)
	next, nextErr := readManifest(dir, filepath.Join(dir, Staging))
	switch {
	case nextErr == nil && (next.Finished || !disk.Exists(filepath.Join(dir, Manifest))):
		next.staged = true
		return next, nil
	case errors.Is(err, fs.ErrNotExist), errors.Is(err, syscall.ENOTDIR):
		return nil, missing(dir)
	case err != nil:
		return nil, err
	}
	if nextErr == nil {
		old.Superseded, old.NextKind = true, next.Kind
	}
	return old, nil
}

func missing(dir string) error {
	info, err := os.Stat(dir)
	why := "it has no run.json; give a folder that sample or fit wrote"
	switch {
	case err != nil:
		why = "there is no such folder; check the name"
	case !info.IsDir():
		why = "it is a file; give a folder that sample or fit wrote"
	case vacant(dir):
		why = "nothing has been saved in it; if a command was stopped as it began, give that command again"
	}
	return fmt.Errorf("%s is %w: %s", text.Clean(dir), ErrNoRun, why)
}

// vacant reports whether a folder holds nothing but this package's scaffolding.
func vacant(dir string) bool {
	entries, err := os.ReadDir(dir)
	for _, entry := range entries {
		if entry.Name() != lockName && entry.Name() != Staging {
			return false
		}
	}
	return err == nil
}

func readManifest(dir, at string) (*Folder, error) {
	path := filepath.Join(at, Manifest)
	data, err := disk.ReadFile(path)
	if err != nil {
		return nil, err
	}
	f := &Folder{Dir: dir, manifest: data}
	err = json.Unmarshal(data, &f.Header)
	ours := f.Program == program || bytes.Contains(data, []byte(`"program": "`+program+`"`)) || disk.Exists(filepath.Join(dir, lockName))
	switch {
	case f.FormatVersion > FormatVersion && (ours || f.Program == ""):
		return nil, fmt.Errorf("%s has format_version %d, and this bsmmcmc reads up to %d; upgrade to a newer bsmmcmc to open it",
			text.Clean(path), f.FormatVersion, FormatVersion)
	case !ours:
		return nil, fmt.Errorf("%s is %w: bsmmcmc did not write its run.json", text.Clean(dir), ErrNoRun)
	case err != nil || f.FormatVersion < 1 || f.Kind == "":
		return nil, damagedManifest(path)
	}
	return f, nil
}

func damagedManifest(path string) error {
	return fmt.Errorf("%s is %w; restore it from a copy, or make the run again with `Folder.Replace`. The Parquet files beside it can still be read",
		text.Clean(path), errDamaged)
}

// Decode reads run.json into a record.
func (f *Folder) Decode(into Record) error {
	if json.Unmarshal(f.manifest, into) != nil {
		return f.Damaged()
	}
	return nil
}

// Damaged returns the error for a run.json that makes no sense.
func (f *Folder) Damaged() error { return damagedManifest(f.Path(Manifest)) }

// Path returns where one of the run's files is.
func (f *Folder) Path(name string) string {
	if path := filepath.Join(f.Dir, Staging, name); f.staged && disk.Exists(path) {
		return path
	}
	return filepath.Join(f.Dir, name)
}

// Names lists the run's own files, but for its run.json and its checkpoints.
func (f *Folder) Names() []string { return plainNames(f.Files) }

// Unchanged says if the folder no longer holds the run that was opened.
func (f *Folder) Unchanged() error {
	now, err := Open(f.Dir)
	if err == nil && !bytes.Equal(now.manifest, f.manifest) {
		return fmt.Errorf("%s has been extended or replaced since it was opened; open it again", text.Clean(f.Dir))
	}
	return err
}

// Next returns the kind of the run that resuming the folder would work on, and
// whether that run is unfinished.
func (f *Folder) Next() (kind string, pending bool) {
	return cmp.Or(f.NextKind, f.Kind), f.Superseded || !f.Finished
}

// Warnings says if the run is not the last word in its folder.
func (f *Folder) Warnings() []warning.Warning {
	if !f.Superseded {
		return nil
	}
	return []warning.Warning{warn.New(warning.Superseded,
		"this is the earlier run: an unfinished one waits to extend or replace it. Finish that with %s, or delete %s",
		frontend.Resume(f.Dir), filepath.Join(f.Dir, Staging))}
}

// OpenParts opens folders that are to be merged, and so must be of one kind.
func OpenParts(dirs []string) (parts []*Folder, _ error) {
	for _, dir := range dirs {
		f, err := Open(dir)
		if err != nil {
			return nil, err
		}
		if parts = append(parts, f); f.Kind != parts[0].Kind {
			return nil, fmt.Errorf("cannot merge %s, a %s, and %s, a %s", text.Clean(dirs[0]), text.Short(parts[0].Kind), text.Clean(dir), text.Short(f.Kind))
		}
	}
	return parts, nil
}
