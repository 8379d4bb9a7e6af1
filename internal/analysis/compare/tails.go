package compare

import (
	"context"
	"errors"
	"math"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Tails sets a run against the same regression with the other kind of tails: plain
// beta for a mixture, and the default mixture for plain beta. A run alone cannot
// say if its tails were needed, since θ is never exactly 0 in a posterior.
type Tails struct {
	// Family, Fitted and LOO are the other model's. LOO is nil if the two were compared by AIC.
	Family string
	Fitted *postfit.Fitted
	LOO    *postfit.LOO
	// Gain is how much better the mixture does: in elpd with its standard error,
	// or else in AIC.
	Gain, SE float64
	// Reduced says that the mixture's maximum likelihood is that of plain beta.
	Reduced bool
	// Normal says that a normal approximation stood in for the other model's posterior.
	Normal bool
}

// OtherTails names the family that WeighTails sets a run against.
func OtherTails(name string) string {
	if name == family.Beta {
		return family.Default
	}
	return family.Beta
}

// WeighTails estimates the other model. A posterior run brings its own loo, and the
// other is sampled with about so many draws in all.
func WeighTails(ctx context.Context, r *estimate.Run, loo *postfit.LOO, draws int, opt postfit.Options) (*Tails, error) {
	t := &Tails{Family: OtherTails(r.Family)}
	spec, how := estimate.Spec{Family: t.Family, Link: r.Link}, Method{Threads: opt.Threads}
	if r.Fit == nil {
		const chains = 4
		how.Sampling = &estimate.Sampling{Settings: runs.Settings{Draws: min(1000, draws/chains)}, Seed: opt.Seed, FirstChain: 1, Chains: chains}
		for j, line := range r.Model.Priors() {
			if !regression.Of(r.Model).WholeLayout()[j].InTail() {
				spec.Priors = append(spec.Priors, line)
			}
		}
	}
	ctx = frontend.With(ctx, frontend.Hooks{}) // The caller shows its own progress.
	if r.Fit == nil && t.approximate(ctx, r, loo, opt) {
		return t, nil
	}
	if r.Fit != nil {
		if how.Nodes = max(r.Fit.Nodes, sharedNodes(r.Data, t.Family)); how.Nodes != r.Fit.Nodes {
			_, again, err := Refit(ctx, r.Data, "", estimate.SpecOf(r.Record), how)
			if r = again; err != nil {
				return nil, err
			}
		}
	}
	e, other, err := Refit(ctx, r.Data, "", spec, how)
	switch {
	case err != nil:
		return nil, err
	case warn.Has(e.Warnings, warning.Spike):
		return nil, errors.New("it settles on tied responses, so no mixture suits these data")
	case r.Fit != nil && !other.Fit.Converged:
		return nil, errors.New("its likelihood has no regular maximum; sample both families, and compare the runs")
	case !estimate.RoughlyConverged(e.Summaries):
		return nil, errors.New("its chains did not converge; sample it for longer, and compare the runs")
	case r.Fit != nil:
		t.byAIC(r.Fit, other.Fit)
	default:
		t.LOO = e.LOO
		t.Gain, t.SE = diagnostics.Difference(loo.Points, e.LOO.Points, r.Data.Weights)
	}
	if r.Family == family.Beta {
		t.Gain = -t.Gain
	}
	t.Fitted, err = other.Fitted()
	return t, err
}

// approximate fills in t from a maximum likelihood fit of the other model, and reports whether it
// could. The data must outweigh the run's priors, and be many for each parameter.
func (t *Tails) approximate(ctx context.Context, r *estimate.Run, loo *postfit.LOO, opt postfit.Options) bool {
	own, err := r.Fitted()
	if err != nil || !own.Large() || r.Effects > 0 {
		return false
	}
	byPrior, err := own.PriorSensitivity(r.Draws.Column("lprior"))
	for j, s := range byPrior {
		if s.Prior >= postfit.SensitivityLimit && !regression.Of(r.Model).WholeLayout()[j].InTail() {
			return false
		}
	}
	if err != nil {
		return false
	}
	other := regularFit(ctx, r, t.Family, opt)
	if other == nil {
		return false
	}
	if t.Family == family.Beta {
		return t.byNormal(ctx, other, loo, opt)
	}
	// Where θ may be 0 the mixture's posterior is far from normal, and slow to sample. With so
	// many rows, AIC estimates −2 elpd.
	plain := regularFit(ctx, r, family.Beta, opt)
	if plain == nil {
		return false
	}
	if plain.Fit.AIC-other.Fit.AIC > 2*ClearELPD && t.byNormal(ctx, other, loo, opt) {
		return true
	}
	fitted, err := other.Fitted()
	if err != nil {
		return false
	}
	t.Fitted = fitted
	t.byAIC(other.Fit, plain.Fit)
	return true
}

// regularFit fits the run's regression under a family. It returns nil if there is no regular maximum.
func regularFit(ctx context.Context, r *estimate.Run, name string, opt postfit.Options) *estimate.Run {
	e, fit, err := Refit(ctx, r.Data, "", estimate.Spec{Family: name, Link: r.Link}, Method{Threads: opt.Threads})
	if err != nil || !fit.Fit.Converged || warn.Has(e.Warnings, warning.Spike) {
		return nil
	}
	return fit
}

func (t *Tails) byAIC(fit, base *runs.Fit) {
	t.Gain, t.Reduced = base.AIC-fit.AIC, math.Abs(base.LogLik-fit.LogLik) < 1e-3
}

// byNormal cross-validates a normal distribution around the other model's estimates. It
// reports false if the checks of LargeLOO find that a poor stand-in for the posterior.
func (t *Tails) byNormal(ctx context.Context, other *estimate.Run, loo *postfit.LOO, opt postfit.Options) bool {
	normal := postfit.FromNormal(other.Model, other.Data, other.Fit.Values(), other.Fit.Covariance)
	if normal == nil {
		return false
	}
	rival, err := normal.LargeLOO(ctx, opt)
	if err != nil || rival == nil || rival.High != nil {
		return false
	}
	t.Fitted, t.LOO, t.Normal = normal, rival, true
	if t.Gain, t.SE = diagnostics.Difference(loo.Points, rival.Points, other.Data.Weights); t.Family != family.Beta {
		t.Gain = -t.Gain
	}
	return true
}
