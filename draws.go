package bsmmcmc

import (
	"context"
	"io"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// DrawsOptions control Run.RowDraws. Only Of is required.
type DrawsOptions struct {
	// Of is "log_lik" for each row's log-likelihood, with W integrated out; "epred" for its
	// mean response; "linpred" for the mean's linear predictor; or "y_rep" for a new response.
	Of string
	// MaxDraws bounds the draws in use (all), which are evenly spaced in each chain. A fit has
	// one draw, at its estimates, or this many of "y_rep".
	MaxDraws int
	// Seed and ZeroSeed are as in SampleOptions.
	Seed     uint64
	ZeroSeed bool
	// Groups is as in PredictOptions. Under "new", each row has a new level of its own.
	Groups string
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// RowDraws is one quantity of some rows in each draw. It is computed as it is read, so it
// takes little memory.
type RowDraws struct {
	// Rows holds the rows' numbers in the input, from 1. It lacks those that can have no figure.
	Rows []int
	// Draws counts the draws in use, and Seed gives the same ones again.
	Draws int
	Seed  uint64
	// Bytes is about the size of the Parquet file.
	Bytes int64
	Notes []string
	// Warnings include those about the run's estimates.
	Warnings []warning.Warning

	of     string
	chains []int
	source *postfit.RowDraws
}

// RowDraws prepares a quantity of new rows or, if rows is nil, of the fitted ones. A
// log-likelihood is that of one copy of a row, whatever its weight.
func (r *Run) RowDraws(_ context.Context, rows Data, opt DrawsOptions) (*RowDraws, error) {
	if err := postfit.CheckQuantity(opt.Of); err != nil {
		return nil, frontend.BadOption(err)
	}
	if opt.MaxDraws < 0 || opt.MaxDraws > 1<<30 {
		return nil, frontend.BadOptionf("`DrawsOptions.MaxDraws` is %d; give a number from 1 to %d", opt.MaxDraws, 1<<30)
	}
	how := postfit.Options{Threads: opt.Threads, Groups: opt.Groups, MaxDraws: opt.MaxDraws, Seed: pickSeed(opt.Seed, opt.ZeroSeed)}
	f, err := r.ask(how)
	if err != nil {
		return nil, err
	}
	recipe := f.Data.Recipe
	var designs *design.NewData
	var notes []string
	if rows != nil && opt.Of == postfit.LogLik {
		if recipe, err = f.Data.WithResponse(); err != nil {
			return nil, err
		}
	}
	if rows != nil {
		if designs, err = rows.predicted(recipe); err != nil {
			return nil, err
		}
		notes = designs.Notes
	}
	found, err := f.RowDraws(opt.Of, designs, how)
	if err != nil {
		return nil, err
	}
	out := &RowDraws{
		Rows: slices.Clone(found.Rows), Draws: found.Draws, Seed: how.Seed, Bytes: runs.RowDrawBytes * int64(found.Draws) * int64(len(found.Rows)),
		Notes: slices.Concat(notes, found.Notes), Warnings: r.withRunWarnings(found.Warnings), of: opt.Of, chains: []int{1}, source: found,
	}
	if r.draws != nil {
		out.chains = r.draws.Chains
	}
	return out, nil
}

// Each visits the draws in order, with their numbers as the run's draws.parquet has them, and
// a value for each of Rows. The slice is valid only during a call.
func (d *RowDraws) Each(ctx context.Context, visit func(chain, iteration, draw int, values []float64) error) error {
	progress, done := frontend.From(ctx).Progress("draws"), 0
	defer progress.Close()
	return d.source.Each(ctx, func(at postfit.Draw, values []float64) error {
		done++
		progress.Set(0, done, d.source.Draws, "")
		return visit(d.chains[at.Chain], at.Iteration+1, at.Index+1, values)
	})
}

// WriteParquet writes the columns .chain, .iteration, .draw, row, and one named after the quantity.
func (d *RowDraws) WriteParquet(ctx context.Context, w io.Writer) error {
	out := runs.NewRowDrawWriter(w, d.of)
	err := d.Each(ctx, func(chain, iteration, draw int, values []float64) error {
		return out.Write(chain, iteration, draw, d.source.Rows, values)
	})
	if err != nil {
		return err
	}
	return out.Close()
}
