// Package testkit finds the files that tests share.
package testkit

import (
	"os"
	"path/filepath"
	"runtime"
	"testing"
)

// Root returns the path of a file of this repository.
func Root(parts ...string) string {
	_, here, _, _ := runtime.Caller(0)
	return filepath.Join(append([]string{filepath.Dir(here), "..", ".."}, parts...)...)
}

// Data returns the path of a real data set. All but the rowers live outside
// the repository: where they are absent the test is skipped, or fails under CI.
func Data(tb testing.TB, name string) string {
	tb.Helper()
	if name == "ais_rowers.csv" {
		return Root("testdata", name)
	}
	path := Root("..", "shared", "data", name)
	if _, err := os.Stat(path); err != nil {
		if os.Getenv("CI") != "" {
			tb.Fatalf("CI needs ../shared/data/%s: %v", name, err)
		}
		tb.Skipf("../shared/data/%s is absent; docs/paper.md says how to export it from R", name)
	}
	return path
}
