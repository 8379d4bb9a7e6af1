package disk

import (
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

// heldFile returns a file that a reader has open.
func heldFile(t *testing.T) *os.File {
	path := filepath.Join(tempDir(t), "file")
	if err := os.WriteFile(path, []byte("old"), 0o666); err != nil {
		t.Fatal(err)
	}
	reader, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { reader.Close() })
	return reader
}

func writeNew(path string) error {
	return Write(path, false, func(w io.Writer) error {
		_, err := io.WriteString(w, "new")
		return err
	})
}

func TestWritersWaitForAReader(t *testing.T) {
	for name, c := range map[string]struct {
		change func(string) error
		want   string
	}{"Write": {writeNew, "new"}, "Remove": {Remove, ""}, "RemoveAll": {RemoveAll, ""}} {
		reader := heldFile(t)
		if err := os.Remove(reader.Name()); !held(err) {
			t.Fatalf("removing an open file gave %v, so there is nothing to wait for", err)
		}
		time.AfterFunc(200*time.Millisecond, func() { reader.Close() })
		err := c.change(reader.Name())
		if data, _ := os.ReadFile(reader.Name()); err != nil || string(data) != c.want {
			t.Errorf("%s left %q, with the error %v", name, data, err)
		}
	}
}

func TestAReaderThatStaysIsNamed(t *testing.T) {
	defer func(before time.Duration) { patience = before }(patience)
	patience = 20 * time.Millisecond
	reader := heldFile(t)
	if err := writeNew(reader.Name()); err == nil || !strings.Contains(err.Error(), "close any program") {
		t.Errorf("got %v", err)
	}
	data, _ := os.ReadFile(reader.Name())
	if entries, _ := os.ReadDir(filepath.Dir(reader.Name())); string(data) != "old" || len(entries) != 1 {
		t.Errorf("the file holds %q, and the folder %v", data, entries)
	}
}
