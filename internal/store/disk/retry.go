package disk

import (
	"os"
	"time"
)

// Windows refuses to replace or delete a file while anyone has it open, be that
// another bsmmcmc, a virus scanner or a backup. These functions wait for such a
// reader. Elsewhere they are those of package os.

// patience is how long a reader may hold a file. It is enough to read the largest
// checkpoint, and a file that is truly read-only, which gives the same error, is
// still reported soon.
var patience = 10 * time.Second

func retry(do func() error) error {
	// Short pauses find the gaps that a frequent reader leaves.
	const longestPause = 50 * time.Millisecond
	deadline := time.Now().Add(patience)
	for pause := time.Millisecond; ; pause = min(2*pause, longestPause) {
		if err := do(); !held(err) || time.Now().After(deadline) {
			return err
		}
		time.Sleep(pause)
	}
}

// Rename is os.Rename, but waits for readers.
func Rename(from, to string) error { return retry(func() error { return os.Rename(from, to) }) }

// Remove is os.Remove, but waits for readers.
func Remove(path string) error { return retry(func() error { return os.Remove(path) }) }

// RemoveAll is os.RemoveAll, but waits for readers.
func RemoveAll(path string) error { return retry(func() error { return removeAll(path) }) }

// ReadFile is os.ReadFile, but waits for a writer that is replacing the file.
func ReadFile(path string) (data []byte, err error) {
	err = retry(func() error {
		data, err = os.ReadFile(path)
		return err
	})
	return data, err
}
