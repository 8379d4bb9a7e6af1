package estimate

import (
	"context"
	"errors"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// A refit serves one mean, which 2,000 draws give to about 0.03. Four chains show whether
// they agree.
const refitChains, refitDraws = 4, 500

// RefitIsQuick reports whether refitting the rows of high Pareto k takes a few seconds at
// most. It counts work and reads no clock, so that results are the same on every machine.
func (r *Run) RefitIsQuick(loo *postfit.LOO) bool {
	// These are rough times on one core, in nanoseconds: of a row in a sweep, and of each
	// coefficient there. A sweep's own cost is about that of 40 rows.
	const budget, perRow, perCoefficient, overhead = 5e9, 40, 2, 40
	chain := r.Chains[0]
	cost := float64(refitChains*(chain.Warmup+refitDraws*max(chain.Thin, 1))) * (r.Data.TotalWeight() + overhead) * float64(perRow+perCoefficient*len(r.Parameters))
	if r.Effects > 0 {
		cost *= 4
	}
	if r.Data.Lower != nil {
		cost *= 4
	}
	return float64(len(loo.High))*cost <= budget
}

// Refit replaces the figures of the rows whose Pareto k is too high by exact ones, from sampling
// without each. f is the run's Fitted. A row that the model cannot do without keeps its warning.
func (r *Run) Refit(ctx context.Context, f *postfit.Fitted, loo *postfit.LOO, threads int) error {
	if loo.High == nil {
		return nil
	}
	progress := frontend.From(ctx).Progress("refits")
	defer progress.Close()
	quiet := frontend.With(ctx, frontend.Hooks{})
	var failure error
	for k, row := range loo.High {
		progress.Set(0, k, len(loo.High), "")
		i := slices.Index(r.Data.Table.Rows, row)
		without, err := r.without(quiet, i, threads)
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if err != nil {
			if failure == nil {
				failure = err
			}
			continue
		}
		// As in brms, k is then 0: no importance sampling is left to distrust.
		p, elpd := &loo.Points[i], f.LeftOut(i, without)
		p.ELPD, p.PLoo, p.ParetoK = elpd, p.PLoo+p.ELPD-elpd, 0
		loo.Refitted = append(loo.Refitted, row)
	}
	if f.Total(loo); failure != nil {
		loo.Warnings = []warning.Warning{warn.Facts{Rows: loo.High, Value: loo.MaxParetoK}.New(warning.HighParetoK,
			"Pareto k is above %.2g for %s, so elpd_loo may be too high. Sampling without %s did not help: %v",
			loo.Threshold, text.Rows(loo.High), text.Rows(loo.High[:1]), failure)}
	}
	return nil
}

// without samples the model, under the same priors, without one copy of a row. The result has
// those draws and all the rows.
func (r *Run) without(ctx context.Context, i, threads int) (*postfit.Fitted, error) {
	var rows []int
	for k := range r.Data.Y {
		if k != i || r.Data.Weight(i) > 1 {
			rows = append(rows, k)
		}
	}
	d := r.Data.Take(rows)
	if r.Data.Weight(i) > 1 {
		d.Weights[i]--
	}
	spec := SpecOf(r.Record)
	spec.Priors = nil
	m, err := NewModel(d, spec)
	if _, aliased := errors.AsType[regression.Aliased](err); aliased || err == nil && !slices.Equal(m.Parameters(), r.Parameters) {
		return nil, errors.New("some parameter rests on that row alone. Merge rare levels, or use fewer terms")
	}
	spec.Priors = r.Model.Priors()
	if m, err = NewModel(d, spec); err != nil {
		return nil, err
	}
	again := &Run{Record: new(*r.Record), Data: d, Model: m}
	seed := *r.Seed + uint64(r.Data.Table.Rows[i])<<32
	if err := again.Plan(Sampling{Settings: runs.Settings{Draws: refitDraws}, Seed: seed, FirstChain: 1, Chains: refitChains}); err != nil {
		return nil, err
	}
	result, err := again.Sample(ctx, nil, Pace{Threads: threads})
	if err != nil {
		return nil, err
	}
	if !RoughlyConverged(result.Summaries) || warn.Has(again.FitWarnings(), warning.Spike) {
		return nil, errors.New("those chains did not converge. Try fewer terms, or another family")
	}
	again.Data, again.Model = r.Data, r.Model
	return again.Fitted()
}

// RoughlyConverged judges short chains, whose R-hat is noisy, for a figure that forgives much.
func RoughlyConverged(summaries []diagnostics.Summary) bool {
	return !slices.ContainsFunc(summaries, func(s diagnostics.Summary) bool { return !(s.Rhat < converge.MaxRhat+0.1) })
}
