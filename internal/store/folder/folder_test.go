package folder

import (
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// tempDir is t.TempDir, whose own way of clearing up fails under Wine.
func tempDir(t *testing.T) string {
	dir := t.TempDir()
	t.Cleanup(func() {
		if err := disk.RemoveAll(dir); err != nil {
			t.Error(err)
		}
	})
	return dir
}

// save commits a run whose files, and whose one checkpoint, each hold a label.
func save(t *testing.T, dir, label string, finished bool, files ...string) {
	t.Helper()
	w, err := Create(dir, true)
	check(t, err)
	defer w.Close()
	for _, name := range files {
		check(t, w.WriteFile(name, func(out io.Writer) error {
			_, err := io.WriteString(out, label)
			return err
		}))
	}
	check(t, os.Mkdir(w.Path(State), 0o777))
	check(t, os.WriteFile(filepath.Join(w.Path(State), ChainPrefix+label), []byte(label), 0o666))
	header := NewHeader(Posterior, []string{label})
	header.Finished = finished
	check(t, w.Commit(&header))
}

// expect checks that a reader sees one run whole.
func expect(t *testing.T, dir, label string) *Folder {
	t.Helper()
	f, err := Open(dir)
	check(t, err)
	if f.Command[0] != label {
		t.Fatalf("the folder's run is %s, want %s", f.Command[0], label)
	}
	paths := []string{filepath.Join(f.Path(State), ChainPrefix+label)}
	for _, name := range f.Files {
		paths = append(paths, f.Path(name))
	}
	for _, path := range paths {
		if data, err := os.ReadFile(path); string(data) != label {
			t.Fatalf("%s holds %q (%v), want %s", path, data, err, label)
		}
	}
	return f
}

// The steps are those of settle; a kill can fall between any two.
func TestReplacementSurvivesAKillAtEveryStep(t *testing.T) {
	steps := []string{"-state/chain-old", "-a", "-old-only", "-state", "-run.json", "+a", "+new-only", "+state", "+run.json"}
	for done := range len(steps) + 1 {
		dir, next := tempDir(t), filepath.Join(tempDir(t), "next")
		save(t, dir, "old", true, "a", "old-only")
		save(t, next, "new", true, "a", "new-only")
		check(t, os.WriteFile(filepath.Join(dir, "notes.txt"), nil, 0o666))
		check(t, os.Rename(next, filepath.Join(dir, Staging)))
		for _, step := range steps[:done] {
			if step[0] == '-' {
				check(t, os.Remove(filepath.Join(dir, step[1:])))
			} else {
				check(t, os.Rename(filepath.Join(dir, Staging, step[1:]), filepath.Join(dir, step[1:])))
			}
		}
		expect(t, dir, "new")
		w, _, err := Edit(dir)
		check(t, err)
		w.Close()
		expect(t, dir, "new")
		for name, want := range map[string]bool{"notes.txt": true, "new-only": true, "old-only": false, "state/chain-old": false, Staging: false} {
			if disk.Exists(filepath.Join(dir, name)) != want {
				t.Errorf("after %d steps: %s exists: %v", done, name, !want)
			}
		}
	}
}

func TestUnfinishedReplacementWaits(t *testing.T) {
	dir := tempDir(t)
	save(t, dir, "old", true, "a")
	mine := filepath.Join(dir, State, "mine.txt")
	check(t, os.WriteFile(mine, nil, 0o666))
	save(t, dir, "new", false, "a")
	if f := expect(t, dir, "old"); !f.Superseded {
		t.Error("the old run does not know of the new")
	}
	w, f, err := Edit(dir)
	check(t, err)
	defer w.Close()
	f.Finished = true
	check(t, w.Commit(&f.Header))
	if expect(t, dir, "new"); !disk.Exists(mine) {
		t.Error("a file of the user's is gone")
	}
}

func TestKilledBeginningsNeedNoForce(t *testing.T) {
	dir := tempDir(t)
	check(t, os.MkdirAll(filepath.Join(dir, Staging), 0o777))
	check(t, os.WriteFile(filepath.Join(dir, Staging, "data.parquet"), nil, 0o666))
	if _, err := Open(dir); !errors.Is(err, ErrNoRun) || !strings.Contains(err.Error(), "give that command again") {
		t.Errorf("got %v", err)
	}
	check(t, Available(dir, false))

	// This one is killed when its data have moved up, and its run.json has not.
	save(t, dir, "first", false, "a")
	check(t, disk.RemoveAll(filepath.Join(dir, State)))
	check(t, os.Mkdir(filepath.Join(dir, Staging), 0o777))
	check(t, os.Rename(filepath.Join(dir, Manifest), filepath.Join(dir, Staging, Manifest)))
	w, err := Create(dir, false)
	check(t, err)
	w.Close()
	_, err = Open(dir)
	check(t, err)
}

func TestUncommittedRunLeavesNothing(t *testing.T) {
	dir := filepath.Join(tempDir(t), "run")
	w, err := Create(dir, false)
	check(t, err)
	check(t, w.WriteFile("a", func(io.Writer) error { return nil }))
	if _, err := Create(dir, true); err == nil || !strings.Contains(err.Error(), "in use") {
		t.Errorf("a second writer got %v", err)
	}
	if w.Close(); disk.Exists(dir) {
		t.Error("the folder is still there")
	}
}

func TestReplacingStaysInsideTheFolder(t *testing.T) {
	parent := tempDir(t)
	dir, outside := filepath.Join(parent, "run"), filepath.Join(parent, "outside")
	check(t, os.Mkdir(dir, 0o777))
	check(t, os.WriteFile(outside, nil, 0o666))
	manifest := `{"program": "bsmmcmc", "format_version": 1, "kind": "fit", "finished": true, "files": ["../outside", "", "."]}`
	check(t, os.WriteFile(filepath.Join(dir, Manifest), []byte(manifest), 0o666))
	save(t, dir, "new", true, "a")
	if expect(t, dir, "new"); !disk.Exists(outside) {
		t.Error("a file outside the folder is gone")
	}
}
