package main

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// TestTheGoPageGetsTheCommandLinesDraws builds the program that docs/go.md shows, in
// a module of its own, which can see nothing internal.
func TestTheGoPageGetsTheCommandLinesDraws(t *testing.T) {
	t.Chdir(t.TempDir())
	const module = "github.com/bsmmcmc/bsmmcmc"
	// With our own requirements, the build needs nothing that is not already at hand.
	goMod := strings.Replace(readFile(t, "go.mod"), module, "example.com/user", 1) +
		fmt.Sprintf("require %s v0.0.0\nreplace %[1]s => %q\n", module, testkit.Root())
	for name, content := range map[string]string{
		"go.mod": goMod, "go.sum": readFile(t, "go.sum"), "rowers.csv": readFile(t, "testdata", "ais_rowers.csv"),
		"main.go": regexp.MustCompile("(?s)```go\n(package main.*?)```").FindStringSubmatch(readFile(t, "docs", "go.md"))[1],
	} {
		if err := os.WriteFile(name, []byte(content), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	printed, err := exec.CommandContext(t.Context(), "go", "run", ".").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, printed)
	}
	shown := succeed(t, "sample", "rowers.csv", "body_fat ~ lean_mass", "--family", "tpb", "--seed", "1", "--out", "command")
	if _, estimates, _ := strings.Cut(shown, "\n\n"); !strings.Contains(string(printed), estimates) {
		t.Errorf("the program prints\n%s\nand the command line\n%s", printed, shown)
	}
	for _, name := range []string{"data.parquet", "draws.parquet", "summary.parquet", "weights.parquet"} {
		ours, _ := os.ReadFile(filepath.Join("command", name))
		if theirs, err := os.ReadFile(filepath.Join("rowers", name)); err != nil || !bytes.Equal(ours, theirs) {
			t.Errorf("%s differs (error %v)", name, err)
		}
	}
	succeed(t, "report", "rowers")
}
