package estimate

import (
	"context"

	"gonum.org/v1/gonum/stat/distuv"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Outliers weighs the rows of f, which is the run's Fitted. A fit of two components
// splits even beta data in two, so it flags rows only if it clearly beats plain beta.
func (r *Run) Outliers(ctx context.Context, f *postfit.Fitted, opt postfit.Options) (*postfit.Outliers, error) {
	if r.Fit == nil || regression.Of(r.Model).Family.TwoPoint == nil {
		return f.Outliers(ctx, opt)
	}
	d := *r.Data
	d.Theta = nil
	m, err := NewModel(&d, Spec{Family: family.Beta, Link: r.Link})
	if err != nil {
		return nil, err
	}
	plain, err := mle.Fit(ctx, m, mle.Options{Threads: opt.Threads, Nodes: r.Fit.Nodes})
	if err != nil {
		return nil, err
	}
	// This is the 5% point of a likelihood ratio test with that many more parameters.
	chance := distuv.ChiSquared{K: float64(len(r.Parameters) - len(plain.Parameters))}.Quantile(0.95) / 2
	if r.Fit.LogLik-plain.LogLik < chance || warn.Has(r.Warnings(), warning.ChanceCluster) {
		f = f.WithOneComponent()
	}
	return f.Outliers(ctx, opt)
}
