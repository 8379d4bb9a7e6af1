package sampler

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/augment"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/mixed"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Columns names the values in a draw: the model's parameters; lprior, the log
// prior density of the coefficients; lp__, the log density that the sampler
// targets, latent variables included; and accept_stat__, the mean acceptance
// probability of the parameters' moves since the draw before.
func Columns(m model.Model) []string {
	return append(m.Parameters(), "lprior", "lp__", "accept_stat__")
}

// EffectNames names the group effects in a draw, such as r_g[LEVEL,Intercept].
func EffectNames(m model.Model) []string { return regression.Of(m).EffectNames() }

// run is what the chains share.
type run struct {
	Options
	target *engine.Target
	// laplace is found when it is first asked for.
	laplace func() ([]gaussian, error)
	// pilot likewise returns the maps that the chains start from, or nil.
	pilot func() ([]pilotMap, error)
	// slots holds a token for each chain that may compute at once.
	slots chan struct{}
}

// Check returns the error that Run would give before it samples, so that a
// caller can learn of it before making room for the draws.
func Check(m model.Model, opt Options) error {
	_, err := newRun(m, opt)
	return err
}

func newRun(m model.Model, opt Options) (*run, error) {
	core := regression.Of(m)
	if core == nil {
		return nil, errors.New("there is no model to sample; make one with model.New")
	}
	if err := opt.setDefaults(len(Columns(m))); err != nil {
		return nil, err
	}
	newTarget := augment.NewTarget
	if core.Groups != nil {
		newTarget = mixed.NewTarget
	}
	target, err := newTarget(core, opt.Plain)
	if err != nil {
		return nil, err
	}
	return &run{Options: opt, target: target, slots: make(chan struct{}, opt.Threads)}, nil
}

func (o *Options) setDefaults(columns int) error {
	const maxChains, maxValues = 10_000, 1 << 30
	for _, count := range []struct {
		name  string
		value int
	}{{"chains", o.Chains}, {"the first chain", o.FirstChain}, {"draws", o.Draws}, {"thin", o.Thin}, {"threads", o.Threads}} {
		if count.value < 0 || count.value > math.MaxInt32-maxChains {
			return fmt.Errorf("%s is %d; give a number from 1 to 2 billion", count.name, count.value)
		}
	}
	if o.Chains > maxChains {
		return fmt.Errorf("%d chains are too many; ask for at most %d", o.Chains, maxChains)
	}
	if len(o.Numbers) == 0 {
		for i := range cmp.Or(o.Chains, 4) {
			o.Numbers = append(o.Numbers, cmp.Or(o.FirstChain, 1)+i)
		}
	}
	sorted := slices.Sorted(slices.Values(o.Numbers))
	if sorted[0] < 1 || len(slices.Compact(sorted)) < len(o.Numbers) {
		return fmt.Errorf("the chains' numbers %v must be positive and distinct", o.Numbers)
	}
	o.Chains, o.Draws = len(o.Numbers), cmp.Or(o.Draws, 1000)
	if float64(o.Chains)*float64(o.Draws)*float64(columns) > maxValues {
		return fmt.Errorf("%d chains of %d draws would take over 8 GB; keep fewer draws, and thin more", o.Chains, o.Draws)
	}
	o.Threads = min(cmp.Or(o.Threads, math.MaxInt), runtime.GOMAXPROCS(0))
	return nil
}

// Run samples the model. If ctx ends first, it saves each chain that has begun
// to the Store, and returns the context's error.
func Run(ctx context.Context, m model.Model, opt Options) (*Result, error) {
	r, err := newRun(m, opt)
	if err != nil {
		return nil, err
	}
	group, groupCtx := errgroup.WithContext(ctx)
	r.laplace = sync.OnceValues(func() ([]gaussian, error) { return laplaceApproximation(ctx, r.target, r.Threads) })
	r.pilot = sync.OnceValues(func() ([]pilotMap, error) { return r.runPilot(ctx) })
	chains, failures := make([]*chain, r.Chains), make([]error, r.Chains)
	for i, number := range r.Numbers {
		chains[i] = &chain{run: r, number: number}
		group.Go(func() error {
			failures[i] = chains[i].complete(groupCtx)
			return failures[i]
		})
	}
	if err := group.Wait(); err != nil {
		// A checkpoint that failed matters more than the interrupt that asked for it.
		for _, failure := range failures {
			if failure != nil && !errors.Is(failure, groupCtx.Err()) {
				return nil, failure
			}
		}
		return nil, err
	}
	return r.result(context.WithoutCancel(ctx), m, chains), nil
}

func (r *run) result(ctx context.Context, m model.Model, chains []*chain) *Result {
	out := &Result{Columns: Columns(m)}
	maxLogPrecision := math.Inf(-1)
	var positions [][]float64
	for _, c := range chains {
		c.tallyConstant()
		if positions = append(positions, c.at.z); c.grouped != nil {
			positions[len(positions)-1] = slices.Concat(c.at.z, c.grouped.Effects())
		}
		out.Chains = append(out.Chains, Chain{
			Number: c.number, Draws: c.draws, Effects: c.effects, Warmup: c.warmup.sweeps, Thin: c.warmup.thin,
			WarmupTime: c.warmupTime, SamplingTime: c.samplingTime,
		})
		maxLogPrecision = max(maxLogPrecision, c.maxLogPrecision)
	}
	names := m.Parameters()
	for _, name := range names {
		out.Summaries = append(out.Summaries, diagnostics.Summarize(out.Column(name)))
	}
	var spikes, conflicts []warning.Warning
	if !r.PriorOnly {
		spikes = r.target.Augmented.SpikeWarnings(positions, maxLogPrecision)
		if !warn.Has(spikes, warning.Spike) {
			conflicts = r.priorWarnings(ctx)
		}
	}
	out.TypedWarnings = slices.Concat(regression.Of(m).Warnings, spikes, conflicts)
	out.TypedWarnings = append(out.TypedWarnings, converge.Warnings(names, out.Summaries, len(chains), spikes)...)
	if r.Store == nil && r.target.Effects > 0 {
		check := converge.NewEffects(r.target.Effects, len(chains), r.Draws)
		for _, c := range chains {
			for _, draw := range c.effects {
				check.Add(draw)
			}
		}
		out.TypedWarnings = append(out.TypedWarnings, check.Warnings(EffectNames(m), out.TypedWarnings)...)
	}
	out.Warnings = warn.Messages(out.TypedWarnings)

	rows, count := r.target.Rows, float64(len(chains)*r.Draws)
	out.MeanW, out.SDW = make([]float64, rows), make([]float64, rows)
	for i := range rows {
		var sum, squares float64
		for _, c := range chains {
			sum, squares = sum+c.sumW[i], squares+c.sumSquaresW[i]
		}
		out.MeanW[i] = sum / count
		out.SDW[i] = math.Sqrt(max(squares-sum*out.MeanW[i], 0) / (count - 1))
	}
	return out
}

// priorWarnings checks the default priors at the mode.
func (r *run) priorWarnings(ctx context.Context) []warning.Warning {
	parts, err := r.laplace()
	if err != nil { // the chains were all restored, and ctx ended before the mode was found
		parts, err = laplaceApproximation(ctx, r.target, r.Threads)
	}
	if err != nil {
		return nil
	}
	workers := team.New(r.Threads)
	defer workers.Close()
	if r.target.Grouped != nil {
		return r.target.Grouped.PriorWarnings(ctx, workers)
	}
	return r.target.Marginal.PriorWarnings(ctx, modeOf(parts, r.target.Parameters), workers)
}
