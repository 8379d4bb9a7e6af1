package bsmmcmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// SampleOptions control Sample. The zero value gives the defaults.
type SampleOptions struct {
	// Seed fixes the draws. With 0 a seed is chosen at random, and the run's
	// Summary has it. To use 0 itself, set ZeroSeed too.
	Seed     uint64
	ZeroSeed bool
	// Chains is the number of chains (4). They are numbered from FirstChain (1), so
	// that chains which ran apart can be merged.
	Chains, FirstChain int
	// Draws is the number of draws kept from each chain (1000).
	Draws int
	// Warmup is the number of warm-up sweeps. With 0 each chain warms up for as long
	// as it needs, and with a negative number not at all.
	Warmup int
	// Thin is the number of sweeps for each kept draw. With 0 each chain chooses.
	Thin int

	// PriorOnly draws from the prior, and ignores the responses.
	PriorOnly bool
	// Plain selects the textbook sampler, which is far slower, as a check.
	Plain bool
	// SaveLatent keeps every draw of every row's weight W, for the run's folder.
	SaveLatent bool

	// Threads bounds the threads in use (all). It never changes the draws.
	Threads int
	// Folder, if it names one, gets the run while it is sampled. If the context ends
	// or the process is killed, Resume then goes on from the last checkpoint.
	Folder Folder
	// CheckpointEvery is the time between a chain's checkpoints (5 seconds or more).
	CheckpointEvery time.Duration
}

func pickSeed(seed uint64, zero bool) uint64 {
	if seed == 0 && !zero {
		return special.RandomSeed()
	}
	return seed
}

// sampling checks the options, and fills in their defaults.
func (o SampleOptions) sampling() (estimate.Sampling, error) {
	const mostChains, most = 10_000, 1_000_000_000
	for _, count := range []struct {
		option      string
		value, most int
	}{
		{"`SampleOptions.Chains`", o.Chains, mostChains}, {"`SampleOptions.FirstChain`", o.FirstChain, most},
		{"`SampleOptions.Draws`", o.Draws, most}, {"`SampleOptions.Warmup`", max(o.Warmup, 0), most}, {"`SampleOptions.Thin`", o.Thin, most},
	} {
		if count.value < 0 || count.value > count.most {
			return estimate.Sampling{}, frontend.BadOptionf("%s is %d; give a number from 1 to %d", count.option, count.value, count.most)
		}
	}
	s := estimate.Sampling{
		Settings: runs.Settings{Draws: cmp.Or(o.Draws, 1000), Sampler: runs.Carried, PriorOnly: o.PriorOnly, SaveLatent: o.SaveLatent},
		Seed:     pickSeed(o.Seed, o.ZeroSeed), FirstChain: cmp.Or(o.FirstChain, 1), Chains: cmp.Or(o.Chains, 4),
	}
	if o.Plain {
		s.Sampler = runs.Plain
	}
	if o.Warmup != 0 {
		s.Warmup = new(max(o.Warmup, 0))
	}
	if o.Thin != 0 {
		s.Thin = new(o.Thin)
	}
	return s, checkThreads(o.Threads)
}

// Sample draws from the posterior of a model. Chains that have not converged are
// not an error: see Run.Warnings. If ctx ends first, the error wraps ctx's.
func Sample(ctx context.Context, data Data, m Model, opt SampleOptions) (*Run, error) {
	sampling, err := opt.sampling()
	if err = cmp.Or(err, checkSamplable(m.Family)); err != nil {
		return nil, err
	}
	r, err := m.build(ctx, data, opt.Folder)
	if err != nil {
		return nil, err
	}
	if err := r.Plan(sampling); err != nil {
		return nil, err
	}
	frontend.From(ctx).Warn(r.Warnings()...)
	pace := estimate.Pace{Threads: opt.Threads, CheckpointEvery: opt.CheckpointEvery}
	if opt.Folder.Dir == "" {
		return sampleInMemory(ctx, r, pace)
	}

	w, err := opt.Folder.create(ctx)
	if err != nil {
		return nil, err
	}
	defer w.Close()
	job, err := r.Begin(w)
	if err != nil {
		return nil, err
	}
	run, err := complete(ctx, job, w.Dir, pace)
	if err != nil && !job.Begun() && ctx.Err() == nil && !systemFault(err) {
		w.Abandon() // The sampler could not start, and would not the next time.
	}
	return run, err
}

func checkSamplable(name string) error {
	if f, err := family.Lookup(name); err == nil && f.Law == nil {
		return frontend.BadOptionf("%s is a comparison model, for maximum likelihood only; use `Fit`, or sample %s", family.Describe(name), family.Mixtures())
	}
	_, err := latent.Lookup(cmp.Or(name, family.Default))
	return frontend.BadOption(err)
}

func sampleInMemory(ctx context.Context, r *estimate.Run, pace estimate.Pace) (*Run, error) {
	memory := runs.NewMemory(r.Record)
	result, err := r.Sample(ctx, memory, pace)
	if err != nil {
		return nil, err
	}
	return heldRun(r, result.Summaries, func(w *folder.Writer, record *runs.Record) error { return memory.Write(w, record, r.Data, result) }), nil
}

// complete finishes a run that is sampled into a folder.
func complete(ctx context.Context, job *estimate.Job, dir string, pace estimate.Pace) (*Run, error) {
	if job.Source.Rows > 100_000 {
		debug.FreeOSMemory() // that of the raw data, before the chains take theirs
	}
	frontend.From(ctx).Note(job.Notes...)
	result, err := job.Complete(ctx, pace)
	switch {
	case err != nil && errors.Is(err, ctx.Err()):
		return nil, frontend.Interruption{Cause: ctx.Err(), Advice: "The run is saved; go on with: " + frontend.Resume(dir)}
	case systemFault(err):
		return nil, fmt.Errorf("%w\nWhat was saved is kept. Once that is put right, go on with: %s", err, frontend.Resume(dir))
	case err != nil:
		return nil, err
	}
	f, err := folder.Open(dir)
	if err != nil {
		return nil, err
	}
	return storedRun(&runs.Run{Record: job.Record, Folder: f}, result.Draws, result.Summaries), nil
}

func systemFault(err error) bool { return errors.As(err, new(syscall.Errno)) }
