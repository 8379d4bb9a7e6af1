//go:build unix

package main

import (
	"bytes"
	"flag"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/store/disk"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

var kills = flag.Int("kills", 6, "the number of runs that TestKilledRunsResume kills")

// process is the command, running by itself.
type process struct {
	*exec.Cmd
	stderr bytes.Buffer
	done   chan struct{}
}

func startProcess(t *testing.T, name string, args ...string) *process {
	t.Helper()
	p := &process{Cmd: exec.Command(name, args...), done: make(chan struct{})}
	p.Stderr = &p.stderr
	if err := p.Start(); err != nil {
		t.Fatal(err)
	}
	go func() {
		_ = p.Wait() // ProcessState has the outcome.
		close(p.done)
	}()
	t.Cleanup(func() { p.stop(syscall.SIGKILL) })
	return p
}

// await returns when the path exists, or the process has ended.
func (p *process) await(path string) {
	for !disk.Exists(path) {
		select {
		case <-p.done:
			return
		case <-time.After(50 * time.Microsecond):
		}
	}
}

// stop returns the exit code, which is -1 if the signal killed the process.
func (p *process) stop(signal syscall.Signal) int {
	_ = p.Process.Signal(signal) // It may have ended.
	<-p.done
	return p.ProcessState.ExitCode()
}

func sameRuns(t *testing.T, got, want string) {
	t.Helper()
	list := func(dir string) []string {
		top, _ := filepath.Glob(filepath.Join(dir, "*"))
		state, _ := filepath.Glob(filepath.Join(dir, folder.State, "*"))
		return strings.Fields(strings.ReplaceAll(strings.Join(append(top, state...), " "), dir, ""))
	}
	if !slices.Equal(list(got), list(want)) {
		t.Errorf("the folder holds %v, want %v", list(got), list(want))
	}
	for _, name := range []string{runs.DrawsFile, runs.SummaryFile, runs.WeightsFile, runs.LatentFile, runs.GroupsFile} {
		a, _ := os.ReadFile(filepath.Join(got, name))
		b, _ := os.ReadFile(filepath.Join(want, name))
		if !bytes.Equal(a, b) {
			t.Errorf("%s differs from that of an unbroken run", name)
		}
	}
}

// phase says how far the run that was being written had come.
func phase(t *testing.T, dir string) string {
	f, err := folder.Open(dir)
	if err != nil {
		return "before run.json"
	}
	if f.Superseded {
		return phase(t, filepath.Join(dir, folder.Staging))
	}
	r, err := runs.From(f)
	if err != nil {
		t.Fatal(err)
	}
	saved, err := r.Saved()
	switch {
	case err != nil:
		t.Fatal(err)
	case f.Finished && runs.Untidy(f):
		return "clearing up"
	case f.Finished:
		return "exit, or start of a replacement"
	case slices.Min(saved) == r.Settings.Draws:
		return "final write"
	case slices.Max(saved) == 0:
		return "warm-up"
	}
	return "sampling"
}

// TestKilledRunsResume kills new runs, replacements and extensions. A third of the
// moments are anywhere, and the others soon after warm-up or the final write begins.
func TestKilledRunsResume(t *testing.T) {
	sample := func(out string, more ...string) []string {
		return sampleRowers(out, append([]string{"--warmup", "3000", "--thin", "4", "--save-latent", "--checkpoint-every", "5ms"}, more...)...)
	}
	whole, began := filepath.Join(t.TempDir(), "whole"), time.Now()
	<-startProcess(t, "bsmmcmc", sample(whole)...).done
	length, rng, phases := time.Since(began), rand.New(rand.NewPCG(1, 2)), map[string]int{}

	for i := 0; i < *kills; {
		dir := filepath.Join(t.TempDir(), "run")
		args, at, older := sample(dir), dir, i/3%4 >= 2 || i == 5
		if older {
			succeed(t, sample(dir, "--draws", "300")...)
			args, at = sample(dir, "--force"), filepath.Join(dir, folder.Staging)
			if i/3%4 == 3 {
				args = []string{"resume", dir, "--draws", "1000", "--checkpoint-every", "5ms"}
			}
		}
		p, window := startProcess(t, "bsmmcmc", args...), length
		if sign := []string{"", folder.State, runs.DrawsFile}[i%3]; sign != "" {
			p.await(filepath.Join(at, sign))
			window /= 8
		}
		time.Sleep(time.Duration(rng.Int64N(int64(window))))
		if code := p.stop(syscall.SIGKILL); code == 0 {
			length = length * 9 / 10 // It had ended, so this kill does not count.
			continue
		} else if code > 0 {
			t.Fatalf("exit code %d: %s", code, &p.stderr)
		}
		i++
		phases[phase(t, dir)]++

		f, err := folder.Open(dir)
		if err == nil {
			succeed(t, "summary", dir)
			succeed(t, "resume", dir)
		} else if older {
			t.Fatalf("the older run is lost: %v", err)
		}
		if r, _ := runs.Open(dir); f == nil || r.Settings.Draws != 1000 {
			succeed(t, args...) // It was killed before it had saved anything.
		}
		sameRuns(t, dir, whole)
	}
	t.Log("killed in:", phases)
}

func TestKilledRunsWithGroupsResume(t *testing.T) {
	data := filepath.Join(t.TempDir(), "data.csv")
	succeed(t, "simulate", "--rows", "400", "--groups", "110,105", "--seed", "1", "--out", data)
	for _, formula := range []string{"y ~ x + (x | g1)", "y ~ x + (1 | g1) + (1 | g2)"} {
		sample := func(out string) []string {
			return []string{"sample", data, formula, "--seed", "1", "--chains", "2", "--draws", "400", "--warmup", "600", "--thin", "2", "--checkpoint-every", "2ms", "--out", out}
		}
		whole, dir, phases := filepath.Join(t.TempDir(), "whole"), filepath.Join(t.TempDir(), "run"), map[string]int{}
		succeed(t, append(sample(whole), "--threads", "1")...)
		// The run is killed again and again, each time a little later, until it ends.
		args := sample(dir)
		for wait := 10 * time.Millisecond; ; wait += wait / 4 {
			p := startProcess(t, "bsmmcmc", args...)
			p.await(filepath.Join(dir, folder.State, "chain-1.state"))
			time.Sleep(wait)
			if code := p.stop(syscall.SIGKILL); code == 0 {
				break
			} else if code > 0 {
				t.Fatalf("exit code %d: %s", code, &p.stderr)
			}
			phases[phase(t, dir)]++
			succeed(t, "summary", dir)
			args = []string{"resume", dir, "--checkpoint-every", "2ms"}
		}
		t.Log("killed in:", phases)
		sameRuns(t, dir, whole)
	}
}

func TestSignalsSaveAndLocksHold(t *testing.T) {
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGTERM} {
		dir := filepath.Join(t.TempDir(), "run")
		p := startProcess(t, "bsmmcmc", sampleRowers(dir, "--chains", "1", "--draws", "1000000", "--thin", "10", "--checkpoint-every", "1h")...)
		// Draws reach their stream long before the first checkpoint is due.
		p.await(filepath.Join(dir, folder.State, "chain-1.draws"))
		fail(t, "in use by another", "resume", dir)
		fail(t, "in use by another", sampleRowers(dir)...)
		fail(t, "in use by another", sampleRowers(dir, "--force")...)
		if code := p.stop(signal); code != exitInterrupt || !strings.Contains(p.stderr.String(), "bsmmcmc resume "+dir) {
			t.Fatalf("after %v: exit code %d, and %q", signal, code, &p.stderr)
		}
		if got := phase(t, dir); got != "sampling" {
			t.Errorf("after %v the saved run is in %s", signal, got)
		}
		fail(t, "unfinished run", sampleRowers(dir)...)
	}
}

func TestInterruptEndsAWaitForInput(t *testing.T) {
	pipe := filepath.Join(t.TempDir(), "pipe")
	if err := syscall.Mkfifo(pipe, 0o600); err != nil {
		t.Fatal(err)
	}
	p := startProcess(t, "bsmmcmc", "sample", pipe, "y ~ x")
	w, err := os.OpenFile(pipe, os.O_WRONLY, 0) // returns once the command reads
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if code := p.stop(syscall.SIGINT); code != exitInterrupt {
		t.Errorf("exit code %d", code)
	}
}

// A limit on the size of files stands in for a full disk.
func TestFailedWritesLoseNothing(t *testing.T) {
	whole, dir := filepath.Join(t.TempDir(), "whole"), filepath.Join(t.TempDir(), "run")
	succeed(t, sampleRowers(whole, "--save-latent")...)
	succeed(t, sampleRowers(dir, "--family", "beta")...)
	args := sampleRowers(dir, "--save-latent", "--checkpoint-every", "1ms", "--force")
	p := startProcess(t, "sh", append([]string{"-c", `ulimit -f 200; exec bsmmcmc "$@"`, "sh"}, args...)...)
	<-p.done
	if said := p.stderr.String(); p.ProcessState.ExitCode() != exitError || !strings.Contains(said, "cannot write") || !strings.Contains(said, "bsmmcmc resume") {
		t.Fatalf("%v, and %q", p.ProcessState, said)
	}
	if out := succeed(t, "summary", dir); !strings.Contains(out, "Family: beta") || !strings.Contains(out, "an unfinished one waits") {
		t.Errorf("the older run is not shown as such:\n%s", out)
	}
	succeed(t, "resume", dir)
	sameRuns(t, dir, whole)
}
