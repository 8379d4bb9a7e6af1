package disk

import (
	"errors"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

// tempDir is t.TempDir, whose own way of clearing up fails under Wine.
func tempDir(t *testing.T) string {
	dir := t.TempDir()
	t.Cleanup(func() {
		if err := RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	return dir
}

func TestFailedWriteKeepsTheOldFile(t *testing.T) {
	dir := tempDir(t)
	path := filepath.Join(dir, "file")
	write := func(content string, fault error) error {
		return Write(path, true, func(w io.Writer) error {
			_, err := io.WriteString(w, content)
			return errors.Join(err, fault)
		})
	}
	if err := write("old", nil); err != nil {
		t.Fatal(err)
	}
	err := write(strings.Repeat("new", 10_000), &fs.PathError{Op: "write", Path: "partial", Err: syscall.ENOSPC})
	if !errors.Is(err, syscall.ENOSPC) || !strings.Contains(err.Error(), path) || !strings.Contains(err.Error(), "free some space") {
		t.Errorf("got %v", err)
	}
	data, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(dir); string(data) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %.10q, and the folder %v", data, entries)
	}
}
