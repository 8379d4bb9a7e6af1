package report

import (
	"context"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// level is the probability of the intervals that the report computes.
const level = 0.9

// A figure of every row costs rows times draws. Beyond rowDraws of those the
// draws are thinned, but never below leastDraws.
const (
	rowDraws   = 20_000_000
	leastDraws = 200
)

// outcome is a figure, or the reason why there is none.
type outcome[T any] struct {
	value T
	err   error
}

func (o *outcome[T]) set(value T, err error) { o.value, o.err = value, err }

// analysis holds a run and the figures that more than one section needs.
type analysis struct {
	ctx    context.Context
	run    *runs.Run
	opt    postfit.Options
	data   *design.Data
	model  model.Model
	family *family.Family
	layout []engine.Parameter

	// draws and summaries are nil for a fit.
	draws     *runs.Draws
	summaries []diagnostics.Summary

	// fitted has all the draws and thinned those used for figures of every row.
	// If there are no estimates both are nil, and unfitted says why.
	fitted, thinned *postfit.Fitted
	unfitted        error

	effects   outcome[*postfit.Effects]
	outliers  outcome[*postfit.Outliers]
	residuals outcome[[]float64]
	loo       outcome[*postfit.LOO]
	rival     outcome[*rival]
	rows      *rows
}

const (
	noEstimates inapplicable = "the fit found no regular maximum, so there are no estimates to work from"
	noData      inapplicable = "this run drew from the prior and never saw the responses; for this section, sample again without --prior-only"
	noDraws     inapplicable = "a maximum likelihood fit has no draws; for this section, make a run with sample"
)

// open reads a run.
func open(ctx context.Context, run *runs.Run, threads int) (a *analysis, err error) {
	a = &analysis{ctx: ctx, run: run, opt: postfit.Options{Threads: threads, Level: level, Seed: 1}}
	if a.data, err = run.Data(); err != nil {
		return nil, err
	}
	if a.model, err = run.Model(); err != nil {
		return nil, err
	}
	core := regression.Of(a.model)
	a.family, a.layout = core.Family, core.Layout
	if run.Fit == nil {
		if a.draws, err = run.Draws(); err != nil {
			return nil, err
		}
		a.summaries = a.draws.Summarize(run.Parameters)
	}
	if run.Fit != nil && !run.Fit.Converged {
		a.unfitted = noEstimates
	} else {
		a.fitted, a.unfitted = postfit.FromRun(run)
	}
	if a.unfitted == nil {
		a.thinned = a.fitted.Thin(max(leastDraws, rowDraws/len(a.data.Y)))
	}
	return a, nil
}

func analyse(ctx context.Context, run *runs.Run, opt Options) (*analysis, error) {
	a, err := open(ctx, run, opt.Threads)
	if err != nil {
		return nil, err
	}
	needsData := a.unfitted
	if a.priorOnly() {
		needsData = noData
	}
	needsDraws := needsData
	if run.Fit != nil {
		needsDraws = noDraws
	}
	a.effects.err, a.loo.err = a.unfitted, needsDraws
	a.outliers.err, a.residuals.err, a.rival.err = needsData, needsData, needsData
	if needsData == nil && a.unconverged() != "" {
		a.rival.err = inapplicable("the chains have not converged")
	}
	steps := []struct {
		name    string
		blocked error
		do      func()
	}{
		{"effects", a.effects.err, func() { a.effects.set(a.fitted.Effects(ctx, a.opt)) }},
		{"atypical rows", a.outliers.err, func() { a.outliers.set(a.thinned.Outliers(ctx, a.opt)) }},
		{"residuals", a.residuals.err, func() { a.residuals.set(a.thinned.Residuals(ctx, a.opt)) }},
		{"cross-validation", a.loo.err, func() { a.loo.set(a.thinned.LOO(ctx, a.opt)) }},
		{"comparing tails", a.rival.err, func() { a.rival.set(a.fitRival()) }},
		{"drawing", a.unfitted, func() { a.rows = a.chooseRows() }},
	}
	for i, step := range steps {
		if step.blocked != nil {
			continue
		}
		if opt.Progress != nil {
			opt.Progress(i, len(steps), step.name)
		}
		step.do()
		if err := ctx.Err(); err != nil {
			return nil, err
		}
	}
	return a, nil
}

func (a *analysis) priorOnly() bool { return a.run.Settings != nil && a.run.Settings.PriorOnly }

// wasThinned reports whether the figures of every row rest on only some draws.
func (a *analysis) wasThinned() bool { return a.thinned.Draws() < a.fitted.Draws() }

// warnings gathers, once each, what the user should look into.
func (a *analysis) warnings() []string {
	all := slices.Concat(a.run.Warnings, a.chainWarnings())
	if a.outliers.err == nil {
		all = append(all, a.outliers.value.Warnings...)
	}
	all = slices.Concat(all, a.looWarnings(), a.residualWarnings())
	distinct := []string{}
	for _, w := range all {
		if !slices.Contains(distinct, w) {
			distinct = append(distinct, w)
		}
	}
	return distinct
}
