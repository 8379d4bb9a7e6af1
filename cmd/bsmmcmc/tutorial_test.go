package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// TestTutorial runs the tutorial's commands. Each word of the output that it
// shows must be printed; figures are left aside, as they vary with the processor.
func TestTutorial(t *testing.T) {
	read := func(parts ...string) string {
		data, err := os.ReadFile(testkit.Root(parts...))
		if err != nil {
			t.Fatal(err)
		}
		return strings.ReplaceAll(string(data), "\r\n", "\n")
	}
	page := read("docs", "tutorial.md")
	steps := regexp.MustCompile("(?s)```sh\n(.*?)```\n\n```\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(steps) == 0 || len(steps) != strings.Count(page, "```sh") {
		t.Fatal("each block of commands must be followed by its output")
	}
	var script strings.Builder
	for _, step := range steps {
		for command := range strings.Lines(step[1]) {
			script.WriteString("exec " + command)
		}
		for _, word := range regexp.MustCompile(`Rows .*\d|[A-Za-z]\w+`).FindAllString(step[2], -1) {
			script.WriteString("stdout '\\b" + word + "\\b'\n")
		}
	}
	script.WriteString("-- testdata/ais_rowers.csv --\n" + read("testdata", "ais_rowers.csv"))
	script.WriteString("-- new.csv --\n" + regexp.MustCompile("(?s)```csv\n(.*?)```").FindStringSubmatch(page)[1])

	file := filepath.Join(t.TempDir(), "tutorial.txtar")
	if err := os.WriteFile(file, []byte(script.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Files: []string{file}, RequireExplicitExec: true})
}
