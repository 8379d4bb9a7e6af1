package bsmmcmc

import (
	"context"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// EffectsOptions control Run.Effects. The zero value gives the defaults.
type EffectsOptions struct {
	// Level is the probability of each central interval (0.9).
	Level float64
	// Groups says which group effects a row gets: "fitted" for its level's, "zero" for none,
	// or "new" for those of a new level, integrated out. The default is "fitted".
	Groups string
	// By names columns of the model. Each combination of their values gets its own effects,
	// averaged over its own rows.
	By []string
	// At sets columns in every row, each as "COLUMN=VALUE". With several values, as in
	// "age=12,16", each combination gets its own effects.
	At []string
	// Pairwise compares every pair of a factor's levels, and not only each with the baseline.
	Pairwise bool
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// Effects lists the effects in the order of the variables' first use.
type Effects struct {
	Rows []Effect
	// ProbZero and ProbOne hold, row for row, the changes in the chance of a response exactly
	// on each bound. They are nil unless the model has such chances.
	ProbZero, ProbOne []Effect
	// Notes name the variables that have no effect to report, and the group effects used.
	Notes []string
	// Warnings include those about the run's estimates.
	Warnings []warning.Warning

	table *Table
}

// Effect is a change in the mean response on its own scale, averaged over the fitted
// rows: for each unit of a numeric variable, or from a factor's baseline to a level.
type Effect struct {
	Variable string
	// Level and Baseline are empty for a slope. A column of 0s and 1s has those as its levels.
	Level, Baseline string
	// Estimate and SE are the posterior mean and standard deviation or, for a fit, the
	// estimate and its standard error by the delta method.
	Estimate, SE, Lower, Upper float64
	// Extrapolated says that it compares levels at values of another covariate that they
	// do not share. A warning names that covariate.
	Extrapolated bool
	// By and At give this effect's value of each column that the options name. They are nil
	// without those options.
	By, At map[string]string
}

// Table returns one row for each effect.
func (e *Effects) Table() *Table { return e.table }

// Effects returns the average marginal effects and contrasts. It follows each
// variable through every interaction and transform.
func (r *Run) Effects(ctx context.Context, opt EffectsOptions) (*Effects, error) {
	how := postfit.Options{Threads: opt.Threads, Level: opt.Level, Groups: opt.Groups, By: opt.By, At: opt.At, Pairwise: opt.Pairwise}
	f, err := r.ask(how)
	if err != nil {
		return nil, err
	}
	defer watchRows(ctx, &how).Close()
	found, err := f.Effects(ctx, how)
	if err != nil {
		return nil, err
	}
	public := func(list []postfit.Effect) (rows []Effect) {
		for _, e := range list {
			rows = append(rows, Effect(e))
		}
		return rows
	}
	return &Effects{public(found.Rows), public(found.AtLower), public(found.AtUpper), found.Notes, r.withRunWarnings(found.Warnings), &Table{t: found.Table()}}, nil
}
