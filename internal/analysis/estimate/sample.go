package estimate

import (
	"cmp"
	"context"
	"slices"
	"strconv"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// Sampling says which draws to make.
type Sampling struct {
	runs.Settings
	Seed               uint64
	FirstChain, Chains int
}

// Pace holds the options that never change the draws.
type Pace struct {
	Threads         int
	CheckpointEvery time.Duration
}

// Plan makes the run a posterior one, and returns the error that the sampler
// would give before it began.
func (r *Run) Plan(s Sampling) error {
	r.SetSampling(s.Settings, s.Seed, s.FirstChain, s.Chains)
	r.Priors = r.Model.Priors()
	return r.check(r.options(Pace{}))
}

// check is sampler.Check, which makes the copies of weighted rows.
func (r *Run) check(opt sampler.Options) error {
	if err := r.checkCopies(opt.Plain); err != nil {
		return err
	}
	return sampler.Check(r.Model, opt)
}

// options returns the sampler's options, without a Store.
func (r *Run) options(pace Pace) sampler.Options {
	s := r.Settings
	opt := sampler.Options{
		Numbers: r.ChainNumbers(), Draws: s.Draws, Seed: *r.Seed, Plain: s.Sampler == runs.Plain, PriorOnly: s.PriorOnly,
		Threads: pace.Threads, CheckpointEvery: pace.CheckpointEvery,
	}
	if s.Warmup != nil {
		opt.Warmup = cmp.Or(*s.Warmup, -1)
	}
	if s.Thin != nil {
		opt.Thin = *s.Thin
	}
	return opt
}

// Store keeps a run's chains while they are sampled.
type Store interface {
	sampler.Store
	runs.EffectSource
}

// Sample makes the draws that the run plans, or those that its store still
// lacks. The store may be nil.
func (r *Run) Sample(ctx context.Context, store Store, pace Pace) (*runs.Posterior, error) {
	hooks, opt := frontend.From(ctx), r.options(pace)
	if store == nil && r.Effects > 0 {
		store = runs.NewMemory(r.Record)
	}
	_, held := store.(*runs.Memory)
	if err := r.checkChains(opt, held, 0); err != nil {
		return nil, err
	}
	opt.Store, r.EffectDraws = store, store
	progress := watchChains(hooks, &opt)
	result, err := sampler.Run(ctx, r.Model, opt)
	progress.Close()
	if err != nil {
		return nil, err
	}
	names := sampler.EffectNames(r.Model)
	slow, err := r.judgeEffects(names, result.TypedWarnings)
	if err != nil {
		return nil, err
	}
	r.Finished, r.Timings = true, &runs.Timings{}
	r.SetWarnings(hooks.Spell, r.constant.explain(append(result.TypedWarnings, slow...)))
	for i, c := range result.Chains {
		chain := &r.Chains[i]
		chain.Warmup, chain.Thin = c.Warmup, c.Thin
		chain.WarmupSeconds, chain.SamplingSeconds = c.WarmupTime.Seconds(), c.SamplingTime.Seconds()
		r.Timings.Warmup += chain.WarmupSeconds
		r.Timings.Sampling += chain.SamplingSeconds
	}
	r.Draws = &runs.Draws{Columns: result.Columns, Chains: opt.Numbers, Values: postfit.Collect(result.Columns, result.Column)}
	return &runs.Posterior{Draws: r.Draws, Summaries: result.Summaries, MeanW: result.MeanW, SDW: result.SDW, EffectNames: names}, nil
}

// watchChains has the sampler report each chain as a task.
func watchChains(hooks frontend.Hooks, opt *sampler.Options) frontend.Progress {
	// The chains advance together, so the first few speak for the rest.
	const most = 16
	numbers, draws := opt.Numbers[:min(len(opt.Numbers), most)], opt.Draws
	progress := hooks.Progress(postfit.Collect(numbers, func(n int) string { return "chain " + strconv.Itoa(n) })...)
	opt.Progress = func(p sampler.Progress) {
		status := ""
		if !p.Warm {
			status = "warming up, iteration " + strconv.Itoa(p.Sweeps)
		}
		if i := slices.Index(numbers, p.Chain); i >= 0 {
			progress.Set(i, p.Draws, draws, status)
		}
	}
	return progress
}
