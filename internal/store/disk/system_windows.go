package disk

import (
	"errors"
	"os"
	"path/filepath"
	"syscall"

	"golang.org/x/sys/windows"
)

// held reports whether an error may only mean that another process has the file open.
func held(err error) bool {
	return errors.Is(err, windows.ERROR_SHARING_VIOLATION) || errors.Is(err, windows.ERROR_ACCESS_DENIED)
}

// removeAll falls back on os.Remove where the newer call that os.RemoveAll makes is
// missing, as it is under Wine.
func removeAll(path string) error {
	if err := os.RemoveAll(path); !errors.Is(err, windows.ERROR_INVALID_FUNCTION) {
		return err
	}
	if info, err := os.Lstat(path); err == nil && info.IsDir() {
		entries, _ := os.ReadDir(path) // What cannot be listed keeps the folder from going.
		for _, entry := range entries {
			if err := removeAll(filepath.Join(path, entry.Name())); err != nil {
				return err
			}
		}
	}
	return os.Remove(path)
}

// These are Windows' own codes for a full disk, and for a share that has no locks.
var (
	diskFull = []syscall.Errno{windows.ERROR_DISK_FULL, windows.ERROR_HANDLE_DISK_FULL, windows.ERROR_DISK_QUOTA_EXCEEDED}
	noLocks  = []syscall.Errno{windows.ERROR_INVALID_FUNCTION}
)
