package bsmmcmc_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

var (
	rowers = bsmmcmc.File{Path: testkit.Root("testdata", "ais_rowers.csv")}
	line   = bsmmcmc.Model{Formula: "body_fat ~ lean_mass"}
	quick  = bsmmcmc.SampleOptions{Seed: 1, Chains: 2, Draws: 100}
)

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) || strings.Contains(err.Error(), " --") {
		t.Errorf("want an error with %q and no flag, got %v", want, err)
	}
}

// sameFiles compares the Parquet files of two run folders.
func sameFiles(t *testing.T, a, b string, count int) {
	t.Helper()
	names := must(fs.Glob(os.DirFS(a), "*.parquet"))
	if other := must(fs.Glob(os.DirFS(b), "*.parquet")); len(names) != count || !slices.Equal(names, other) {
		t.Fatalf("the files are %v and %v, want %d", names, other, count)
	}
	for _, name := range names {
		if !bytes.Equal(must(os.ReadFile(filepath.Join(a, name))), must(os.ReadFile(filepath.Join(b, name)))) {
			t.Errorf("%s differs between %s and %s", name, a, b)
		}
	}
}

// answers asks a run every question, and returns the answers as text.
func answers(t *testing.T, run *bsmmcmc.Run) string {
	ctx := t.Context()
	var out strings.Builder
	tables := []*bsmmcmc.Table{
		run.Summary().Table(), must(run.Predict(ctx, nil, bsmmcmc.PredictOptions{})).Table(),
		must(run.Effects(ctx, bsmmcmc.EffectsOptions{})).Table(), must(run.Outliers(ctx, bsmmcmc.OutliersOptions{})).Table(),
	}
	if run.Summary().Chains > 0 {
		tables = append(tables, must(run.LOO(ctx, bsmmcmc.LOOOptions{})).Table())
	}
	for _, table := range tables {
		if err := table.WriteCSV(&out); err != nil {
			t.Error(err)
		}
	}
	fmt.Fprintf(&out, "%#v %s", run.Warnings(), must(run.Report(ctx, bsmmcmc.ReportOptions{})).HTML)
	return out.String()
}

func TestNothingIsWrittenUnlessAsked(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir)
	t.Setenv("TMPDIR", dir)
	answers(t, must(bsmmcmc.Sample(t.Context(), rowers, line, quick)))
	answers(t, must(bsmmcmc.Fit(t.Context(), rowers, bsmmcmc.Model{Formula: line.Formula, Family: "beta"}, bsmmcmc.FitOptions{})))
	if entries := must(os.ReadDir(dir)); len(entries) > 0 {
		t.Errorf("it wrote %v", entries)
	}
}

func TestASavedRunIsOneThatWasSampledIntoItsFolder(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, opt := t.Context(), quick
	opt.SaveLatent = true
	held := must(bsmmcmc.Sample(ctx, rowers, line, opt))
	opt.Folder = bsmmcmc.Folder{Dir: "direct"}
	direct := must(bsmmcmc.Sample(ctx, rowers, line, opt))
	must(held.SaveTo(bsmmcmc.Folder{Dir: "saved"}))
	opened := must(bsmmcmc.Open("saved"))
	if dir := must(opened.SaveTo(bsmmcmc.Folder{Dir: "copy", Numbered: true})); dir != "copy-1" {
		t.Fatalf("the copy is in %s", dir)
	}
	if answers(t, held) != answers(t, opened) {
		t.Error("the run answers otherwise once it has been saved and opened")
	}
	if diff := cmp.Diff(must(held.LOO(ctx, bsmmcmc.LOOOptions{})).Points, must(direct.LOO(ctx, bsmmcmc.LOOOptions{})).Points); diff != "" {
		t.Error(diff)
	}
	sameFiles(t, "direct", "saved", 5)
	sameFiles(t, "direct", "copy-1", 5)

	// With another seed in run.json, only the checkpoints can give the right draws.
	opt.Draws, opt.Folder.Dir = 150, "longer"
	must(bsmmcmc.Sample(ctx, rowers, line, opt))
	for _, dir := range []string{"saved", "copy-1"} {
		edit(t, filepath.Join(dir, "run.json"), `"seed": 1`, `"seed": 2`)
		must(bsmmcmc.Resume(ctx, dir, bsmmcmc.ResumeOptions{Draws: 150}))
		sameFiles(t, "longer", dir, 5)
	}

	wantError(t, held.Save("direct"), "`Folder.Replace`")
	wantError(t, held.Save(""), "`Folder.Dir`")
	wantError(t, opened.Save("stale"), "since it was opened")
	must(held.SaveTo(bsmmcmc.Folder{Dir: "longer", Replace: true}))
	sameFiles(t, "direct", "longer", 5)
}

func TestASavedFitAnswersAlike(t *testing.T) {
	dir := t.TempDir()
	fit := must(bsmmcmc.Fit(t.Context(), rowers, bsmmcmc.Model{Formula: line.Formula, Family: "tpb"}, bsmmcmc.FitOptions{}))
	must(fit.SaveTo(bsmmcmc.Folder{Dir: dir}))
	opened := must(bsmmcmc.Open(dir))
	if err := os.RemoveAll(dir); err != nil {
		t.Fatal(err)
	}
	if answers(t, fit) != answers(t, opened) {
		t.Error("the fit answers otherwise once it has been saved and opened")
	}
}

func edit(t *testing.T, path, from, to string) {
	t.Helper()
	data := must(os.ReadFile(path))
	if !bytes.Contains(data, []byte(from)) {
		t.Fatalf("%s has no %s", path, from)
	}
	if err := os.WriteFile(path, bytes.ReplaceAll(data, []byte(from), []byte(to)), 0o600); err != nil {
		t.Fatal(err)
	}
}

func TestARunIsNeverContinuedOnAnotherPosterior(t *testing.T) {
	t.Chdir(t.TempDir())
	ctx, whole := t.Context(), must(bsmmcmc.ReadFile(rowers.Path, bsmmcmc.ReadOptions{}))
	sample := func(dir string, m bsmmcmc.Model, change func(y, x []float64)) {
		y, x := must(whole.Numbers("body_fat")), must(whole.Numbers("lean_mass"))
		change(y, x)
		opt := quick
		opt.Folder.Dir = dir
		must(bsmmcmc.Sample(ctx, must(bsmmcmc.NewTable(bsmmcmc.Numbers("body_fat", y), bsmmcmc.Numbers("lean_mass", x))), m, opt))
	}
	sample("original", line, func(_, _ []float64) {})
	sample("response", line, func(y, _ []float64) { y[20] += 1e-4 })
	sample("covariate", line, func(_, x []float64) { x[20]++ })
	sample("prior", bsmmcmc.Model{Formula: line.Formula, Priors: []string{"theta=lognormal(0, 1)"}}, func(_, _ []float64) {})

	take := func(from, name string) func(string) {
		return func(dir string) {
			if err := os.WriteFile(filepath.Join(dir, name), must(os.ReadFile(filepath.Join(from, name))), 0o600); err != nil {
				t.Fatal(err)
			}
		}
	}
	for want, change := range map[string]func(dir string){
		"other data (there is a change in the response)": take("response", "data.parquet"),
		"the data or the priors have changed":            take("covariate", "data.parquet"),
		"other data (there is a change in lean_mass)":    take("covariate", "state/chain-2.state"),
		"other priors (theta = lognormal(0, 1), not":     take("prior", "state/chain-1.state"),
		"another model (family igb, not gb)":             func(dir string) { edit(t, filepath.Join(dir, "run.json"), `"igb"`, `"gb"`) },
	} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS("original")); err != nil {
			t.Fatal(err)
		}
		change(dir)
		_, err := bsmmcmc.Resume(ctx, dir, bsmmcmc.ResumeOptions{Draws: 200})
		wantError(t, err, want)
		_, err = bsmmcmc.Merge(ctx, []string{dir}, bsmmcmc.Folder{Dir: "merged"})
		wantError(t, err, want)
		if s := must(bsmmcmc.SummarizeFolder(dir)); s.Draws != 100 || slices.Contains(warn.Kinds(s.Warnings), warning.Superseded) {
			t.Errorf("%s: the refusal changed the folder", want)
		}
	}
}

func TestADeadlineSavesARunThatHasAFolder(t *testing.T) {
	ctx, cancel := context.WithDeadline(t.Context(), time.Now())
	defer cancel()
	if _, err := bsmmcmc.Sample(ctx, rowers, line, quick); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("in memory: got %v", err)
	}
	opt := quick
	opt.Folder.Dir = t.TempDir()
	_, err := bsmmcmc.Sample(ctx, rowers, line, opt)
	if wantError(t, err, "`Resume("); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("in a folder: got %v", err)
	}
	if s := must(bsmmcmc.SummarizeFolder(opt.Folder.Dir)); s.Finished || s.Warnings[0].Kind != warning.Unfinished {
		t.Errorf("the summary does not say that the run is unfinished: %v", s.Warnings)
	}
	resumed := must(bsmmcmc.Resume(t.Context(), opt.Folder.Dir, bsmmcmc.ResumeOptions{}))
	if diff := cmp.Diff(must(must(bsmmcmc.Sample(t.Context(), rowers, line, quick)).Draws("phi")), must(resumed.Draws("phi"))); diff != "" {
		t.Error(diff)
	}
}

func TestTheDefaultSeedIsRandomAndRecorded(t *testing.T) {
	sample := func(opt bsmmcmc.SampleOptions) *bsmmcmc.Summary {
		opt.Chains, opt.Draws = 1, 20
		return must(bsmmcmc.Sample(t.Context(), rowers, line, opt)).Summary()
	}
	first := sample(bsmmcmc.SampleOptions{})
	if again := sample(bsmmcmc.SampleOptions{Seed: first.Seed}); !cmp.Equal(first.Parameters, again.Parameters, cmpopts.EquateNaNs()) {
		t.Error("the recorded seed gives other draws")
	}
	if first.Seed == sample(bsmmcmc.SampleOptions{}).Seed || sample(bsmmcmc.SampleOptions{ZeroSeed: true}).Seed != 0 {
		t.Error("two runs share a seed, or the seed 0 cannot be had")
	}
}

func TestARunCanBeSharedAndIsNotChangedByItsResults(t *testing.T) {
	opt := quick
	opt.Folder.Dir = t.TempDir()
	run, want := must(bsmmcmc.Sample(t.Context(), rowers, line, opt)), make([]string, 3)
	var group sync.WaitGroup
	for i := range want {
		group.Go(func() { want[i] = answers(t, run) })
	}
	group.Wait()
	clear(must(run.Draws("phi"))[0])
	clear(run.Summary().Parameters)
	clear(run.Warnings()[0].Names)
	clear(must(run.Predict(t.Context(), nil, bsmmcmc.PredictOptions{})).Rows)
	if got := answers(t, run); got != want[0] || got != want[1] || got != want[2] {
		t.Error("the answers differ")
	}
}

func TestBadCallsAreNamed(t *testing.T) {
	ctx := t.Context()
	failure := func(_ any, err error) error { return err }
	sample := func(data bsmmcmc.Data, m bsmmcmc.Model, opt bsmmcmc.SampleOptions) error {
		return failure(bsmmcmc.Sample(ctx, data, m, opt))
	}
	run := must(bsmmcmc.Sample(ctx, rowers, line, quick))
	kw := must(bsmmcmc.Fit(ctx, rowers, bsmmcmc.Model{Formula: line.Formula, Family: "kw"}, bsmmcmc.FitOptions{}))
	for _, c := range []struct {
		err  error
		want string
	}{
		{sample(nil, line, quick), "no data"},
		{sample((*bsmmcmc.Table)(nil), line, quick), "no data"},
		{sample(&bsmmcmc.Table{}, line, quick), "no data"},
		{sample(rowers, bsmmcmc.Model{}, quick), "formula"},
		{sample(rowers, bsmmcmc.Model{Formula: "weight ~ 1"}, quick), "`Model.Range`"},
		{sample(rowers, bsmmcmc.Model{Formula: "weight ~ 1", Range: []float64{0, math.Inf(1)}}, quick), "two numbers"},
		{sample(rowers, bsmmcmc.Model{Formula: "weight ~ 1", Range: []float64{100}}, quick), "two numbers"},
		{sample(rowers, bsmmcmc.Model{Formula: line.Formula, Family: "kw"}, quick), "`Fit`"},
		{sample(rowers, line, bsmmcmc.SampleOptions{Chains: -1}), "`SampleOptions.Chains`"},
		{sample(rowers, line, bsmmcmc.SampleOptions{Threads: -1}), "threads"},
		{failure(bsmmcmc.Fit(ctx, rowers, line, bsmmcmc.FitOptions{Method: "em"})), "tpb only"},
		{failure(bsmmcmc.Fit(ctx, rowers, line, bsmmcmc.FitOptions{Level: math.NaN()})), "`FitOptions.Level`"},
		{failure(bsmmcmc.Compare(ctx, rowers, line, bsmmcmc.CompareOptions{Sample: quick})), "`CompareOptions.LOO`"},
		{failure(bsmmcmc.Compare(ctx, rowers, line, bsmmcmc.CompareOptions{Families: []string{"tbp"}})), "did you mean tpb"},
		{failure(bsmmcmc.CompareRuns(ctx, []*bsmmcmc.Run{run, kw}, bsmmcmc.CompareRunsOptions{})), "runs of one kind"},
		{failure(bsmmcmc.CompareRuns(ctx, nil, bsmmcmc.CompareRunsOptions{})), "no run"},
		{failure(bsmmcmc.Merge(ctx, nil, bsmmcmc.Folder{})), "no runs"},
		{failure(bsmmcmc.SummarizeFiles(nil, bsmmcmc.ReadOptions{})), "no files"},
		{failure(bsmmcmc.Open(t.TempDir())), "not a run folder"},
		{failure(bsmmcmc.Open(testkit.Root("testdata", "runs", "v1", "warmup"))), "`Resume("},
		{failure(run.Draws("b_x")), `"b_lean_mass"`},
		{failure(kw.Draws("beta")), "no draws"},
		{failure(kw.Effects(ctx, bsmmcmc.EffectsOptions{})), "comparison model"},
		{failure(kw.Report(ctx, bsmmcmc.ReportOptions{})), "comparison model"},
		{failure(run.Predict(ctx, nil, bsmmcmc.PredictOptions{Level: 90})), "level is 90"},
		{failure(run.LOO(ctx, bsmmcmc.LOOOptions{MaxDraws: -1})), "`LOOOptions.MaxDraws`"},
	} {
		wantError(t, c.err, c.want)
	}
}
