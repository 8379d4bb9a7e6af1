package estimate

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/sampler"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

func TestFilesHoldWhatTheSamplerDrew(t *testing.T) {
	job := begin(t, 30, 2, runs.Settings{Draws: 50, SaveLatent: true})
	want, err := sampler.Run(t.Context(), job.run.Model, job.run.options(Pace{}))
	check(t, err)
	_, err = job.Complete(t.Context(), Pace{})
	check(t, err)

	r, err := runs.Open(job.dir)
	check(t, err)
	draws, err := r.Draws()
	check(t, err)
	for _, name := range want.Columns {
		if diff := cmp.Diff(want.Column(name), draws.Column(name)); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}

	weights, err := r.Table(runs.WeightsFile)
	check(t, err)
	if rows := weights.Column("row").Num; !slices.Equal(rows[:3], []float64{1, 3, 4}) || !weights.Column("mean_w").Missing(2) {
		t.Errorf("rows %v: want the dropped row skipped, and no W for the exact 0", rows[:3])
	}
	latent, err := r.Table(runs.LatentFile)
	check(t, err)
	means := map[float64]float64{}
	for i, w := range latent.Column("w").Num {
		means[latent.Column("row").Num[i]] += w / 100
	}
	got := postfit.Collect(weights.Column("row").Num, func(row float64) float64 { return means[row] })
	if diff := cmp.Diff(weights.Column("mean_w").Num, got, cmpopts.EquateNaNs(), cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Errorf("the means of latent.parquet are not those of weights.parquet: %s", diff)
	}
}

// interrupter stops a run once its second chain has a draw.
type interrupter context.CancelFunc

func (interrupter) Close() {}

func (interrupt interrupter) Set(task, done, _ int, _ string) {
	if task == 1 && done > 0 {
		interrupt()
	}
}

func TestDamageIsFoundAndCanBeUndone(t *testing.T) {
	settings := runs.Settings{Draws: 300, SaveLatent: true}
	whole := begin(t, 30, 2, settings)
	want, err := whole.Complete(t.Context(), Pace{})
	check(t, err)

	for name, damage := range map[string]func([]byte) []byte{
		"cut":     func(data []byte) []byte { return data[:len(data)/2] },
		"emptied": func([]byte) []byte { return nil },
		"flipped": func(data []byte) []byte { data[len(data)/2] ^= 1; return data },
	} {
		for _, suffix := range []string{".state", ".draws", ".latent"} {
			job := begin(t, 30, 2, settings)
			ctx, interrupt := context.WithCancel(t.Context())
			watched := frontend.With(ctx, frontend.Hooks{Progress: func(...string) frontend.Progress { return interrupter(interrupt) }})
			_, err := job.Complete(watched, Pace{Threads: 1, CheckpointEvery: time.Millisecond})
			if interrupt(); !errors.Is(err, context.Canceled) {
				t.Fatalf("the run was not interrupted: %v", err)
			}
			chain := filepath.Join(job.dir, folder.State, "chain-2")
			data, err := os.ReadFile(chain + suffix)
			check(t, err)
			check(t, os.WriteFile(chain+suffix, damage(data), 0o666))

			if _, err := job.Complete(t.Context(), Pace{}); err == nil || !strings.Contains(err.Error(), "chain-2"+suffix+" is damaged") {
				t.Errorf("%s %s: got %v", name, suffix, err)
			}
			check(t, os.Remove(chain+".state"))
			got, err := job.Complete(t.Context(), Pace{})
			check(t, err)
			if diff := cmp.Diff(want.Summaries, got.Summaries); diff != "" {
				t.Errorf("%s %s: %s", name, suffix, diff)
			}
		}
	}
}

func TestFlippedBitInDrawsIsFound(t *testing.T) {
	job := begin(t, 30, 2, runs.Settings{Draws: 300})
	_, err := job.Complete(t.Context(), Pace{})
	check(t, err)
	data, err := os.ReadFile(filepath.Join(job.dir, runs.DrawsFile))
	check(t, err)
	data[len(data)/2] ^= 1
	check(t, os.WriteFile(filepath.Join(job.dir, runs.DrawsFile), data, 0o666))
	r, err := runs.Open(job.dir)
	check(t, err)
	if _, err := r.Draws(); err == nil || !strings.Contains(err.Error(), "damaged") {
		t.Errorf("got %v", err)
	}
}

func TestFitKeepsFiguresThatDoNotExist(t *testing.T) {
	made := simulated(t, 30)
	d, record := made.Data, made.Record
	nan := math.NaN()
	fit := &runs.Fit{Method: "bfgs", NPar: 5, LogLik: 1.0 / 3, AIC: nan, Level: 0.95}
	for i, name := range record.Parameters {
		fit.Estimates = append(fit.Estimates, runs.Estimate{Name: name, Estimate: float64(i) / 7, SE: nan, Upper: nan})
		fit.Covariance = append(fit.Covariance, []float64{0, 1e-300, nan, 3, 4})
	}
	record.SetFit(fit)
	record.SetWarnings(strings.TrimSpace, []warning.Warning{warn.Name("theta").New(warning.MaximumOnBound, "theta is at its bound")})
	w, err := folder.Create(t.TempDir(), false)
	check(t, err)
	defer w.Close()
	check(t, runs.SaveFit(w, record, d, nil))

	r, err := runs.Open(w.Dir)
	check(t, err)
	if diff := cmp.Diff(record, r.Record, cmpopts.EquateNaNs(), cmpopts.EquateEmpty(), cmpopts.IgnoreUnexported(design.Recipe{})); diff != "" {
		t.Error(diff)
	}
	restored, err := r.Data()
	check(t, err)
	if !slices.Equal(restored.Y, d.Y) || restored.Dropped != 1 {
		t.Errorf("restored %v with %d dropped, want %v with 1", restored.Y, restored.Dropped, d.Y)
	}
}
