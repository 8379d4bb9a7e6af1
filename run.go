package bsmmcmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Run is a model that has been sampled or fitted. Get one from Sample, Fit, Open,
// Resume or Merge. It never changes, and is safe for concurrent use.
type Run struct {
	record *runs.Record
	dir    string
	draws  *runs.Draws // nil for a fit

	summaries func() []diagnostics.Summary
	// loaded has the data and the model. A run that was sampled into a folder reads
	// them back when they are first needed.
	loaded func() (*estimate.Run, error)
	fitted func() (*postfit.Fitted, error)
	save   func(*folder.Writer) error
}

// newRun completes a Run. The summaries of a posterior may be nil.
func newRun(r *Run, summaries []diagnostics.Summary) *Run {
	r.summaries = sync.OnceValue(func() []diagnostics.Summary {
		if summaries == nil && r.draws != nil {
			return estimate.Summarize(r.draws, r.record.Parameters)
		}
		return summaries
	})
	r.fitted = sync.OnceValues(func() (*postfit.Fitted, error) {
		loaded, err := r.loaded()
		if err != nil {
			return nil, err
		}
		return loaded.Fitted()
	})
	return r
}

// heldRun returns a run that is all in memory. save is given a record of its own.
func heldRun(r *estimate.Run, summaries []diagnostics.Summary, save func(*folder.Writer, *runs.Record) error) *Run {
	return newRun(&Run{
		record: r.Record, dir: r.Dir, draws: r.Draws,
		loaded: func() (*estimate.Run, error) { return r, nil },
		save:   func(w *folder.Writer) error { return save(w, new(*r.Record)) },
	}, summaries)
}

// storedRun returns a finished run whose data are in its folder.
func storedRun(saved *runs.Run, draws *runs.Draws, summaries []diagnostics.Summary) *Run {
	loaded := sync.OnceValues(func() (*estimate.Run, error) {
		r, err := estimate.Rebuild(saved)
		// What was just read belongs with the draws only if the folder still holds their run.
		if err = cmp.Or(saved.Folder.Unchanged(), err); err != nil {
			return nil, err
		}
		r.Draws = draws
		return r, nil
	})
	return newRun(&Run{record: saved.Record, dir: saved.Folder.Dir, draws: draws, loaded: loaded, save: saved.Copy}, summaries)
}

// Warnings returns what to check before the run is used: about its data, its model
// and its estimates.
func (r *Run) Warnings() []warning.Warning { return r.record.Warnings() }

// Draws returns a copy of the draws of one parameter, with a slice for each chain.
// It also takes the names of group effects, lprior, lp__ and accept_stat__. A fit has no draws.
func (r *Run) Draws(name string) ([][]float64, error) {
	if r.draws == nil {
		return nil, errors.New("a fit by maximum likelihood has no draws; make a run with Sample")
	}
	chains := r.draws.Column(name)
	if chains == nil && r.record.Effects > 0 {
		if draws, err := r.effectDraws(name); draws != nil || err != nil {
			return draws, err
		}
	}
	if chains == nil {
		return nil, fmt.Errorf("there are no draws of %s; the parameters are %s", text.Quote(name), text.List(r.record.Parameters))
	}
	return postfit.Collect(chains, slices.Clone), nil
}

// ask checks the options of a question about the run's rows, and returns the
// model that answers it.
func (r *Run) ask(opt postfit.Options) (*postfit.Fitted, error) {
	if err := cmp.Or(checkThreads(opt.Threads), frontend.BadOption(opt.Check())); err != nil {
		return nil, err
	}
	return r.fitted()
}

// watchRows has a question report its progress, until the result is closed.
func watchRows(ctx context.Context, opt *postfit.Options) frontend.Progress {
	progress := frontend.From(ctx).Progress("rows")
	opt.Progress = func(done, total int) { progress.Set(0, done, total, "") }
	return progress
}

// withRunWarnings puts the warnings about the run's estimates before those about
// an answer, on which they bear too.
func (r *Run) withRunWarnings(own []warning.Warning) []warning.Warning {
	ofData := slices.DeleteFunc(r.record.Source.Warnings(), func(w warning.Warning) bool {
		return !slices.Contains([]warning.Kind{warning.AliasedColumns, warning.AlmostOnBound, warning.NotFrequencies, warning.BoundTrend}, w.Kind)
	})
	return slices.Concat(ofData, r.record.FitWarnings(), own)
}
