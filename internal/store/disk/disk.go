// Package disk writes files so that they appear whole or not at all, and words
// the ways in which that fails.
package disk

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const partialPrefix = ".bsmmcmc-partial-"

// Write replaces the file at path with what fill writes. That survives the
// death of the process; if durable, it survives that of the machine too.
func Write(path string, durable bool, fill func(io.Writer) error) error {
	f, err := createPartial(filepath.Dir(path))
	if err != nil {
		return Explain(path, err)
	}
	buffered := bufio.NewWriter(f)
	if err = fill(buffered); err == nil {
		err = buffered.Flush()
	}
	if err == nil && durable {
		err = f.Sync()
	}
	if closeErr := f.Close(); err == nil {
		err = closeErr
	}
	if err == nil {
		err = Rename(f.Name(), path)
	}
	if err != nil {
		os.Remove(f.Name())
		return Explain(path, err)
	}
	if durable {
		SyncFolder(filepath.Dir(path))
	}
	return nil
}

// createPartial is os.CreateTemp, but leaves the permissions to the umask.
func createPartial(dir string) (*os.File, error) {
	name := filepath.Join(dir, partialPrefix+strconv.FormatUint(rand.Uint64(), 36))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
}

// Probe returns the error that Write would give at once.
func Probe(path string) error {
	f, err := createPartial(filepath.Dir(path))
	if err != nil {
		return Explain(path, err)
	}
	f.Close()
	return Remove(f.Name())
}

// Sweep removes what killed calls of Write left in a folder. No other process
// may be writing there.
func Sweep(dir string) {
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if strings.HasPrefix(entry.Name(), partialPrefix) {
			os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}

// SyncFolder makes renames in a folder durable, where the system can.
func SyncFolder(dir string) {
	if f, err := os.Open(dir); err == nil {
		_ = f.Sync() // Windows and some network file systems cannot.
		f.Close()
	}
}

// Exists reports whether anything has the path.
func Exists(path string) bool {
	_, err := os.Lstat(path)
	return err == nil
}

// NoLocks reports whether an error is a file system's answer that it has no locks.
func NoLocks(err error) bool {
	cause, ok := errors.AsType[syscall.Errno](err)
	return ok && (errors.Is(cause, errors.ErrUnsupported) || errors.Is(cause, syscall.ENOLCK) || slices.Contains(noLocks, cause))
}

// Explain words a failure to write to path. An error that did not come from the
// system is returned as it is.
func Explain(path string, err error) error {
	cause, ok := errors.AsType[syscall.Errno](err)
	if !ok {
		return err
	}
	advice := ""
	switch {
	case errors.Is(cause, syscall.ENOSPC), errors.Is(cause, syscall.EDQUOT), slices.Contains(diskFull, cause):
		advice = "; the disk or your quota is full, so free some space"
	case errors.Is(cause, syscall.EFBIG):
		advice = "; raise the limit on the size of files, or write somewhere else"
	case held(cause):
		advice = "; close any program that has the run's files open, or make the folder writable"
	case errors.Is(cause, fs.ErrPermission), errors.Is(cause, syscall.EROFS):
		advice = "; make the folder writable, or write somewhere else"
	case errors.Is(cause, fs.ErrNotExist), errors.Is(cause, syscall.ENOTDIR):
		advice = "; check the folder's name"
	}
	return fmt.Errorf("cannot write %s: %w%s", text.Clean(path), cause, advice)
}
