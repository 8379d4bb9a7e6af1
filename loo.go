package bsmmcmc

import (
	"context"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// LOOOptions control Run.LOO. The zero value gives the defaults.
type LOOOptions struct {
	// MaxDraws bounds the draws in use, and is 100 or more. By default all are used,
	// unless there are so many rows that it would be slow. Setting it also turns off the
	// approximation that ApproximatedRows describes.
	MaxDraws int
	// Refit samples again without each row whose Pareto k is too high, and uses the exact figure.
	Refit bool
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// LOO is how well a model predicts rows that are left out. The densities are those
// of the response on the scale 0 to 1.
type LOO struct {
	// ELPD is the expected log predictive density, SE its standard error, and PLoo the
	// effective number of parameters. Only differences in ELPD mean anything.
	ELPD, SE, PLoo float64
	// ELPDWAIC, SEWAIC and PWAIC are their counterparts by WAIC.
	ELPDWAIC, SEWAIC, PWAIC float64
	// Points has the figures of each fitted row, for one copy of it whatever its weight.
	Points []diagnostics.Point
	// A row's figures are unreliable if its Pareto k is above Threshold. HighRows lists
	// such rows by their numbers in the input, from 1.
	MaxParetoK, Threshold float64
	HighRows              []int
	// RefittedRows lists the rows that have exact figures in place of those. Their k is given as 0.
	RefittedRows []int
	// Draws is the number of draws that were used.
	Draws int
	// ApproximatedRows counts the rows of a very large data set whose log-likelihood was taken
	// as quadratic in their linear predictors, which is checked row by row. Their k is the one
	// that a normal posterior implies, which is close to 0. Notes then says so.
	ApproximatedRows int
	Notes            []string
	// Warnings include those about the run's estimates.
	Warnings []warning.Warning

	table *Table
}

// Table returns each row's figures.
func (l *LOO) Table() *Table { return l.table }

// LOO cross-validates a posterior by Pareto-smoothed importance sampling (Vehtari,
// Gelman and Gabry 2017), with each row's weight W integrated out.
func (r *Run) LOO(ctx context.Context, opt LOOOptions) (*LOO, error) {
	const fewest = 100
	if opt.MaxDraws != 0 && opt.MaxDraws < fewest {
		return nil, frontend.BadOptionf("`LOOOptions.MaxDraws` is %d; give %d or more", opt.MaxDraws, fewest)
	}
	how := postfit.Options{Threads: opt.Threads, MaxDraws: opt.MaxDraws}
	f, err := r.ask(how)
	if err != nil {
		return nil, err
	}
	progress := watchRows(ctx, &how)
	loo, err := f.LOO(ctx, how)
	if progress.Close(); err == nil && opt.Refit {
		run, _ := r.loaded() // f came from it
		err = run.Refit(ctx, f, loo, opt.Threads)
	}
	if err != nil {
		return nil, err
	}
	return newLOO(loo, f.Data, r.withRunWarnings(loo.Warnings)), nil
}

func newLOO(l *postfit.LOO, d *design.Data, warnings []warning.Warning) *LOO {
	return &LOO{
		ELPD: l.ELPD, SE: l.SE, PLoo: l.PLoo, ELPDWAIC: l.ELPDWAIC, SEWAIC: l.SEWAIC, PWAIC: l.PWAIC, Points: l.Points,
		MaxParetoK: l.MaxParetoK, Threshold: l.Threshold, HighRows: l.High, RefittedRows: l.Refitted,
		Draws: l.Draws, ApproximatedRows: l.Approximated, Notes: l.Notes, Warnings: warnings, table: &Table{t: l.Table(d)},
	}
}
