package bsmmcmc

import (
	"cmp"
	"context"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/mle"
)

// FitOptions control Fit. The zero value gives the defaults.
type FitOptions struct {
	// Method is "bfgs" or, for tpb only, "em". The default is em where it applies.
	Method string
	// Nodes is the size of the Gauss–Hermite rule that integrates group effects out. With 1
	// that is Laplace's method, the default for beta. A mixture gets 21 if it has a single
	// term with one effect a level; no other model can have more than 1.
	Nodes int
	// Level is the coverage of the intervals (0.95).
	Level float64
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
	// Folder, if it names one, is claimed before the work and gets the fit.
	Folder Folder
}

func (o FitOptions) check(name string) error {
	if err := checkFamily(name, family.Names()); err != nil {
		return err
	}
	switch f, _ := family.Lookup(name); {
	case !slices.Contains([]string{"", "bfgs", "em"}, o.Method):
		return frontend.BadOptionf("`FitOptions.Method` %s: give bfgs or em", text.Quote(o.Method))
	case o.Method == "em" && !f.HasEM():
		return frontend.BadOptionf("`FitOptions.Method` em is for `Model.Family` %s only; fit %s with bfgs", family.NamesWhere((*family.Family).HasEM), name)
	case !(0 <= o.Level && o.Level < 1):
		return frontend.BadOptionf("`FitOptions.Level` is %v; give a number between 0 and 1, such as 0.95", o.Level)
	}
	return checkThreads(o.Threads)
}

// Fit fits a model by maximum likelihood. A mixture's likelihood has spikes, which
// are never returned as a fit. Finding no regular maximum is not an error: see
// Summary.Converged and Run.Warnings.
func Fit(ctx context.Context, data Data, m Model, opt FitOptions) (*Run, error) {
	if err := opt.check(cmp.Or(m.Family, family.Default)); err != nil {
		return nil, err
	}
	m.Priors = nil
	r, err := m.build(ctx, data, opt.Folder)
	if err != nil {
		return nil, err
	}
	var w *folder.Writer
	if opt.Folder.Dir != "" {
		if w, err = opt.Folder.create(ctx); err != nil {
			return nil, err
		}
		defer w.Close()
	}
	if err := r.Maximize(ctx, mle.Options{Method: opt.Method, Nodes: opt.Nodes, Level: opt.Level, Threads: opt.Threads}); err != nil {
		return nil, err
	}
	save := func(w *folder.Writer, record *runs.Record) error {
		groups, err := r.GroupTable()
		if err != nil {
			return err
		}
		return runs.SaveFit(w, record, r.Data, groups)
	}
	if w != nil {
		if err := save(w, r.Record); err != nil {
			return nil, err
		}
		r.Dir = w.Dir
	}
	return heldRun(r, nil, save), nil
}
