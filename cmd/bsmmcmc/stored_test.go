package main

import (
	"bytes"
	"context"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// invoke runs the command in this process, and returns all that it printed.
func invoke(ctx context.Context, args ...string) (code int, printed string) {
	var out bytes.Buffer
	code = run(ctx, args, strings.NewReader(""), &out, &out)
	return code, out.String()
}

func succeed(t *testing.T, args ...string) string {
	t.Helper()
	code, printed := invoke(t.Context(), args...)
	if code != 0 {
		t.Fatalf("%v: exit code %d\n%s", args, code, printed)
	}
	return printed
}

func fail(t *testing.T, want string, args ...string) {
	t.Helper()
	if code, printed := invoke(t.Context(), args...); code != exitError || !strings.Contains(printed, want) {
		t.Errorf("%v: exit code %d, want an error with %q\n%s", args, code, want, printed)
	}
}

func sampleRowers(out string, more ...string) []string {
	return append([]string{"sample", testkit.Root("testdata", "ais_rowers.csv"), "body_fat ~ lean_mass", "--seed", "1", "--out", out}, more...)
}

func TestStoredRunsOpen(t *testing.T) {
	stored := testkit.Root("testdata", "runs", "v1")
	t.Chdir(t.TempDir())
	if err := os.CopyFS(".", os.DirFS(stored)); err != nil {
		t.Fatal(err)
	}

	// Each verb that reads a run, with what it must print for a posterior and for a fit.
	reads := []struct{ command, posterior, fit string }{
		{"summary RUN", "b_lean_mass", "b_lean_mass"},
		{"resume RUN", "b_lean_mass", "b_lean_mass"},
		{"loo RUN --json", "elpd_loo", ""},
		{"outliers RUN --json", "mean_w", "mean_w"},
		{"predict RUN --json", "mean_upper", "mean_upper"},
		{"effects RUN", "lean_mass", "lean_mass"},
		{"report RUN --out RUN.html", "RUN.html", "RUN.html"},
		{"hypothesis RUN b_lean_mass<0 --out RUN.csv", "RUN.csv", "RUN.csv"},
		{"sensitivity RUN", "b_lean_mass", ""},
		{"draws RUN --of epred --out RUN.parquet", "RUN.parquet", "RUN.parquet"},
		{"merge RUN --out RUN-merged", "b_lean_mass", ""},
	}
	covered := []string{"example", "sample", "fit", "simulate", "study", "compare", "version"}
	for _, read := range reads {
		args := func(run string) []string { return strings.Fields(strings.ReplaceAll(read.command, "RUN", run)) }
		verb := args("")[0]
		covered = append(covered, verb)
		for run, want := range map[string]string{"posterior": read.posterior, "fit": read.fit} {
			if want = strings.ReplaceAll(want, "RUN", run); want == "" {
				fail(t, "fit", args(run)...)
			} else if printed := succeed(t, args(run)...); !strings.Contains(printed, want) {
				t.Errorf("%v prints no %q:\n%s", args(run), want, printed)
			}
		}
		if verb != "summary" && verb != "resume" {
			fail(t, "unfinished", args("interrupted")...)
			fail(t, "unfinished", args("warmup")...)
		}
	}
	for _, verb := range verbs {
		if name := verb(&app{}).Name(); !slices.Contains(covered, name) {
			t.Errorf("the verb %s is not tried on the stored runs", name)
		}
	}

	if printed := succeed(t, "summary", "interrupted"); !strings.Contains(printed, "the run is unfinished") {
		t.Errorf("summary does not say that the run is unfinished:\n%s", printed)
	}
	for _, dir := range []string{"interrupted", "posterior"} {
		before := slopes(t, dir)
		succeed(t, "resume", dir, "--draws", "600")
		for i, chain := range slopes(t, dir)[:len(before)] {
			if len(chain) != 600 || !slices.Equal(chain[:len(before[i])], before[i]) {
				t.Errorf("%s: chain %d has %d draws, or has lost those that it had", dir, i+1, len(chain))
			}
			if median := slices.Sorted(slices.Values(chain))[300]; median < -0.042 || median > -0.028 {
				t.Errorf("%s: chain %d has a median slope of %v, outside the posterior's bulk", dir, i+1, median)
			}
		}
	}
	succeed(t, "resume", "warmup")
	if printed := succeed(t, "merge", "study", "--out", "study-merged"); !strings.Contains(printed, "2 of 4, seed 1") {
		t.Errorf("merge does not keep the study's replicates:\n%s", printed)
	}
	if printed := succeed(t, "compare", "posterior", "interrupted", "warmup", "--json"); !strings.Contains(printed, "elpd_diff") {
		t.Errorf("compare does not rank the runs:\n%s", printed)
	}
}

func slopes(t *testing.T, dir string) [][]float64 {
	t.Helper()
	f, err := folder.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	r, err := runs.From(f)
	if err != nil {
		t.Fatal(err)
	}
	draws, err := r.Draws()
	if err != nil || draws.Len() == 0 {
		t.Fatalf("%s has no draws: %v", dir, err)
	}
	return draws.Column("b_lean_mass")
}
