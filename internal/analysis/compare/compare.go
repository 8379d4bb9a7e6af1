// Package compare ranks models of the same rows: fits by AIC and BIC, and
// posteriors by cross-validation.
package compare

import (
	"cmp"
	"context"
	"math"
	"runtime"
	"slices"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/mixed"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Entry is one model in a comparison. A figure that it lacks is NaN.
type Entry struct {
	Family string
	// Dir is the folder of a saved run.
	Dir string
	// Err says why the family could not be fitted. Record is then nil.
	Err    error
	Record *runs.Record
	// Summaries and LOO are set for a posterior.
	Summaries []diagnostics.Summary
	LOO       *postfit.LOO
	Warnings  []warning.Warning

	RankAIC, RankBIC float64
	// Diff is its elpd less the best model's, and SE the standard error of that
	// paired difference. Both are 0 for the best.
	Diff, SE float64
}

// NewEntry returns the entry of a run, not yet scored or ranked.
func NewEntry(r *estimate.Run) *Entry {
	e := unranked(r.Family)
	e.Dir, e.Record, e.Warnings = r.Dir, r.Record, r.FitWarnings()
	return e
}

func unranked(name string) *Entry {
	nan := math.NaN()
	return &Entry{Family: name, RankAIC: nan, RankBIC: nan, Diff: nan, SE: nan}
}

// Name returns the folder of a saved run, and otherwise the family.
func (e *Entry) Name() string { return cmp.Or(e.Dir, e.Family) }

// Method says how the families are estimated, and so how they are scored.
type Method struct {
	// Sampling is nil for maximum likelihood.
	Sampling *estimate.Sampling
	// Nodes is as in mle.Options.
	Nodes int
	// Refit samples again without each row of high Pareto k even if that is slow.
	Refit   bool
	Threads int
}

// Refit estimates one family on some data, and scores it. Plain beta regression
// has no θ, so it is fitted without the formula for that.
func Refit(ctx context.Context, d *design.Data, file string, spec estimate.Spec, how Method) (*Entry, *estimate.Run, error) {
	if spec.Family == family.Beta {
		plain := *d
		plain.Theta, d = nil, &plain
	}
	r, err := estimate.New(ctx, d, file, spec)
	if err != nil {
		return nil, nil, err
	}
	if how.Sampling == nil {
		err := r.Maximize(ctx, mle.Options{Threads: how.Threads, Nodes: how.Nodes})
		return NewEntry(r), r, err
	}
	if err := r.Plan(*how.Sampling); err != nil {
		return nil, nil, err
	}
	result, err := r.Sample(ctx, nil, estimate.Pace{Threads: how.Threads})
	if err != nil {
		return nil, nil, err
	}
	e := NewEntry(r)
	e.Summaries = result.Summaries
	return e, r, e.CrossValidate(ctx, r, how)
}

// CrossValidate scores the entry of a posterior run.
func (e *Entry) CrossValidate(ctx context.Context, r *estimate.Run, how Method) error {
	fitted, err := r.Fitted()
	if err != nil {
		return err
	}
	progress := frontend.From(ctx).Progress(text.Short(e.Name()))
	e.LOO, err = fitted.LOO(ctx, postfit.Options{Threads: how.Threads, Progress: func(done, total int) { progress.Set(0, done, total, "") }})
	if progress.Close(); err == nil && (how.Refit || r.RefitIsQuick(e.LOO)) {
		err = r.Refit(ctx, fitted, e.LOO, how.Threads)
	}
	if err == nil {
		e.Warnings = append(e.Warnings, e.LOO.Warnings...)
	}
	return err
}

// Families estimates each family with the link and priors of spec, and ranks
// them. One that fails comes last, with its error. It is an error if all fail.
func Families(ctx context.Context, d *design.Data, file string, spec estimate.Spec, families []string, how Method) ([]*Entry, error) {
	entries := make([]*Entry, len(families))
	if how.Sampling == nil && how.Nodes == 0 {
		how.Nodes = sharedNodes(d, families...)
	}
	enter := func(i int, how Method) error {
		own := spec
		own.Family = families[i]
		e, _, err := Refit(ctx, d, file, own, how)
		if err != nil {
			e = failed(families[i], err, how)
		}
		entries[i] = e
		return ctx.Err()
	}
	each := oneByOne
	if how.Sampling == nil {
		each = sideBySide
	}
	if err := each(ctx, len(families), how, enter); err != nil {
		return nil, err
	}
	if !slices.ContainsFunc(entries, func(e *Entry) bool { return e.Err == nil }) {
		return nil, entries[0].Err
	}
	if how.Sampling == nil {
		RankByAIC(entries)
	} else {
		RankByELPD(entries, d.Weights)
	}
	return entries, nil
}

// sharedNodes returns the size of rule that serves all of some families. Laplace's method
// can be several units of log-likelihood below quadrature, so they must not be mixed.
func sharedNodes(d *design.Data, families ...string) int {
	groups := d.Mean.Groups
	if len(groups) == 1 && len(groups[0].Names) == 1 && slices.ContainsFunc(families, func(name string) bool { return name != family.Beta }) {
		return mixed.MixtureNodes
	}
	return min(len(groups), 1)
}

func failed(name string, err error, how Method) *Entry {
	e, outcome := unranked(name), "it was not ranked"
	if how.Sampling == nil {
		outcome = name + " was not fitted"
	}
	e.Err, e.Warnings = err, []warning.Warning{warn.New(warning.NotRanked, "%s: %v", outcome, err)}
	return e
}

// oneByOne suits sampling, whose chains already fill the threads.
func oneByOne(_ context.Context, n int, how Method, enter func(int, Method) error) error {
	for i := range n {
		if err := enter(i, how); err != nil {
			return err
		}
	}
	return nil
}

// sideBySide shares the threads among the families.
func sideBySide(ctx context.Context, n int, how Method, enter func(int, Method) error) error {
	threads := cmp.Or(how.Threads, runtime.GOMAXPROCS(0))
	how.Threads = max(1, threads/n)
	progress := frontend.From(ctx).Progress("families")
	defer progress.Close()
	var done atomic.Int64
	var group errgroup.Group
	group.SetLimit(threads)
	for i := n - 1; i >= 0; i-- { // the slowest are listed last
		group.Go(func() error {
			defer func() { progress.Set(0, int(done.Add(1)), n, "") }()
			return enter(i, how)
		})
	}
	return group.Wait()
}
