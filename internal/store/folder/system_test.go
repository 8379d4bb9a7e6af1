package folder

import (
	"os"
	"path/filepath"
	"runtime"
	"syscall"
	"testing"
	"time"

	"github.com/gofrs/flock"
)

func answerLocks(t *testing.T, answer error) {
	original := tryLock
	t.Cleanup(func() { tryLock = original })
	tryLock = func(lock *flock.Flock) (bool, error) {
		check(t, os.WriteFile(lock.Path(), nil, 0o666))
		return false, answer
	}
}

func TestRunsGoOnWithoutLocks(t *testing.T) {
	own := syscall.Errno(524) // ENOTSUPP
	if runtime.GOOS == "windows" {
		own = 1 // ERROR_INVALID_FUNCTION
	}
	for _, answer := range []syscall.Errno{syscall.ENOLCK, syscall.ENOTSUP, syscall.EOPNOTSUPP, syscall.ENOSYS, own} {
		answerLocks(t, answer)
		dir := tempDir(t)
		save(t, dir, "first", false, "a")
		w, f, err := Edit(dir)
		check(t, err)
		f.Finished = true
		check(t, w.Commit(&f.Header))
		w.Close()
		save(t, dir, "second", true, "a")
		expect(t, dir, "second")
	}
}

func TestAFailingLockStopsARun(t *testing.T) {
	answerLocks(t, syscall.EIO)
	if _, err := Create(tempDir(t), false); err == nil {
		t.Error("an input/output error was taken for a lack of locks")
	}
}

// Only Windows lets a reader stand in a writer's way.
func TestReplacementWaitsForReaders(t *testing.T) {
	for _, name := range []string{Manifest, "a", filepath.Join(State, ChainPrefix+"old")} {
		dir := tempDir(t)
		save(t, dir, "old", true, "a")
		reader, err := os.Open(filepath.Join(dir, name))
		check(t, err)
		closing := time.AfterFunc(300*time.Millisecond, func() { reader.Close() })
		save(t, dir, "new", true, "a")
		expect(t, dir, "new")
		closing.Stop()
		reader.Close()
	}
}
