package report

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/compare"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

const defaultLevel = 0.9

// chanceLevel is that of the bands that show what chance allows a residual or a PIT. They
// are tests and not estimates, so Options.Level leaves them alone.
const chanceLevel = 0.95

// A figure of every row costs rows times draws. Beyond rowDraws of those the
// draws are thinned, but as a rule not below leastDraws.
const (
	rowDraws   = 20_000_000
	leastDraws = 200
	// Pareto k needs so many draws to be judged by its usual limit of 0.7.
	paretoDraws = 2200
	// With rowsPerParameter rows to each parameter, the draws hardly differ in what they
	// predict, and fewDraws give a row's figures.
	rowsPerParameter, fewDraws = 1000, 48
	// From effectDraws draws, the ends of an effect's interval are good to 0.07 of its sd.
	effectDraws = 1000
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
	run    *estimate.Run
	opt    postfit.Options
	data   *design.Data
	family *family.Family
	layout []engine.Parameter

	// fit has the intervals that are shown. It is nil for a posterior.
	fit *runs.Fit
	// draws and summaries are nil for a fit.
	draws     *runs.Draws
	summaries []diagnostics.Summary

	// fitted has all the draws and thinned those used for figures of every row.
	// If there are no estimates both are nil, and unfitted says why.
	fitted, thinned *postfit.Fitted
	unfitted        error

	// large holds what the quadratic approximation gave, which needs no thinning.
	large postfit.RowFigures

	effects   outcome[*postfit.Effects]
	outliers  outcome[*postfit.Outliers]
	residuals outcome[*postfit.Residuals]
	loo       outcome[*postfit.LOO]
	rival     outcome[*compare.Tails]
	rows      *rows
}

const (
	noEstimates inapplicable = "the fit found no regular maximum, so there are no estimates to work from"
	noData      inapplicable = "this run drew from the prior and never saw the responses; for this section, sample again without `SampleOptions.PriorOnly`"
	noDraws     inapplicable = "a maximum likelihood fit has no draws; for this section, make a run with sample"
)

// open takes from a run what every section may need.
func open(ctx context.Context, run *estimate.Run, opt Options) *analysis {
	core := regression.Of(run.Model)
	a := &analysis{
		ctx: ctx, run: run, opt: postfit.Options{Threads: opt.Threads, Level: cmp.Or(opt.Level, defaultLevel), Seed: 1},
		data: run.Data, family: core.Family, layout: core.WholeLayout(), draws: run.Draws,
	}
	if run.Fit == nil {
		a.summaries = estimate.Summarize(run.Draws, run.Parameters)
	} else {
		a.fit = estimate.FitAt(run.Record, cmp.Or(opt.Level, run.Fit.Level))
	}
	if run.Fit != nil && !run.Fit.Converged {
		a.unfitted = noEstimates
	} else {
		a.fitted, a.unfitted = run.Fitted()
	}
	if a.unfitted == nil {
		a.thinned = a.fitted.Thin(a.rowBudget())
	}
	return a
}

func (a *analysis) drawBudget() int { return max(leastDraws, rowDraws/len(a.data.Y)) }

// rowBudget is drawBudget, or less if that is too few for Pareto k and more than the rest needs.
func (a *analysis) rowBudget() int {
	n, budget := len(a.data.Y), a.drawBudget()
	if a.draws == nil || budget >= paretoDraws || n < rowsPerParameter*(len(a.layout)+a.run.Effects) {
		return budget
	}
	return max(budget/4, fewDraws, 12*len(a.draws.Chains)) // a shorter chain may be stuck by chance
}

// forEffects has the draws that the effects are averaged over.
func (a *analysis) forEffects() *postfit.Fitted {
	return a.fitted.Thin(max(effectDraws, 5*rowDraws/len(a.data.Y)))
}

func (a *analysis) plainBeta() bool { return a.run.Family == family.Beta }

// findOutliers comes first, and makes the other figures of large data too.
func (a *analysis) findOutliers() (_ *postfit.Outliers, err error) {
	if a.large, err = a.fitted.LargeFigures(a.ctx, a.opt); err == nil && a.large.Outliers != nil {
		return a.large.Outliers, nil
	}
	return a.run.Outliers(a.ctx, a.thinned, a.opt)
}

func (a *analysis) findResiduals() (*postfit.Residuals, error) {
	if a.large.Residuals != nil {
		return a.large.Residuals, nil
	}
	return a.thinned.Residuals(a.ctx, a.opt)
}

func (a *analysis) weighTails() (tails *compare.Tails, err error) {
	if a.run.Fit == nil {
		err = a.loo.err
	}
	if err == nil {
		tails, err = compare.WeighTails(a.ctx, a.run, a.loo.value, a.drawBudget(), a.opt)
	}
	if err != nil {
		return nil, fmt.Errorf("the comparison with %s could not be made: %w", compare.OtherTails(a.run.Family), err)
	}
	return tails, nil
}

func analyse(ctx context.Context, run *estimate.Run, opt Options) (*analysis, error) {
	a := open(ctx, run, opt)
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
	if needsData == nil && a.onSpike() {
		a.rival.err = inapplicable("the run has settled on tied responses")
	}
	steps := []struct {
		name    string
		blocked error
		do      func()
	}{
		{"effects", a.effects.err, func() { a.effects.set(a.forEffects().MeanEffects(ctx, a.opt)) }},
		{"atypical rows", a.outliers.err, func() { a.outliers.set(a.findOutliers()) }},
		{"residuals", a.residuals.err, func() { a.residuals.set(a.findResiduals()) }},
		{"cross-validation", a.loo.err, func() { a.loo.set(a.crossValidate()) }},
		{"comparing tails", a.rival.err, func() { a.rival.set(a.weighTails()) }},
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
func (a *analysis) warnings() []warning.Warning {
	all := slices.Concat(a.run.Warnings(), a.chainWarnings())
	if a.outliers.err == nil {
		all = append(all, a.outliers.value.Warnings...)
	}
	all = append(all, a.looWarnings()...)
	if a.residuals.err == nil {
		all = append(all, a.residuals.value.Warnings...)
	}
	if a.effects.err == nil {
		all = append(all, slices.DeleteFunc(slices.Clone(a.effects.value.Warnings), func(w warning.Warning) bool {
			return w.Kind != warning.Extrapolation && w.Kind != warning.NotEstimable
		})...)
	}
	return warn.Distinct(all)
}
