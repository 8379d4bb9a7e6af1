package report

import (
	"errors"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// rival is the same regression with the other kind of tails: plain beta for a
// mixture, and the default mixture for plain beta. A run alone cannot say if
// its tails were needed, since θ is never exactly 0 in a posterior.
type rival struct {
	family string
	fitted *postfit.Fitted
	// gain is how much better the mixture does: in elpd with its standard error
	// for a posterior, and in AIC for a fit.
	gain, se float64
	// reduced says that the mixture's maximum likelihood is that of plain beta.
	reduced bool
	loo     *postfit.LOO
}

func (a *analysis) plainBeta() bool { return a.run.Family == family.Beta }

func (a *analysis) fitRival() (*rival, error) {
	r := &rival{family: family.Beta}
	if a.plainBeta() {
		r.family = family.Default
	}
	compare := a.compareFits
	if a.run.Fit == nil {
		compare = a.comparePosteriors
	}
	if err := compare(r); err != nil {
		return nil, fmt.Errorf("the comparison with %s could not be made: %w", r.family, err)
	}
	if a.plainBeta() {
		r.gain = -r.gain
	}
	return r, nil
}

// rivalModel is the run's model in another family, without any formula for θ.
func (a *analysis) rivalModel(family string, priors []string) (model.Model, error) {
	data := *a.data
	data.Theta = nil
	return runs.NewModel(&data, family, a.run.Link, priors)
}

func (a *analysis) compareFits(r *rival) error {
	m, err := a.rivalModel(r.family, nil)
	if err != nil {
		return err
	}
	fit, err := mle.Fit(a.ctx, m, mle.Options{Threads: a.opt.Threads})
	if err != nil {
		return err
	}
	if !fit.Converged {
		return errors.New("its likelihood has no regular maximum; sample both families, and compare the runs")
	}
	estimates := make([]float64, len(fit.Parameters))
	for j, p := range fit.Parameters {
		estimates[j] = p.Value
	}
	lead := fit.LogLik - a.run.Fit.LogLik
	r.gain, r.reduced = fit.AIC-a.run.Fit.AIC, -1e-3 < lead && lead < 1e-3
	r.fitted, err = postfit.FromEstimates(m, a.data, estimates, nil)
	return err
}

func (a *analysis) comparePosteriors(r *rival) error {
	if a.loo.err != nil {
		return a.loo.err
	}
	var priors []string
	for j, line := range a.model.Priors() {
		if !a.layout[j].InTail() {
			priors = append(priors, line)
		}
	}
	m, err := a.rivalModel(r.family, priors)
	if err != nil {
		return err
	}
	const chains = 4
	draws := min(1000, max(leastDraws, rowDraws/len(a.data.Y))/chains)
	result, err := sampler.Run(a.ctx, m, sampler.Options{Chains: chains, Draws: draws, Seed: a.opt.Seed, Threads: a.opt.Threads})
	if err != nil {
		return err
	}
	// Short chains have a noisy R-hat, and a sum over rows forgives much.
	if slices.ContainsFunc(result.Summaries, func(s diagnostics.Summary) bool { return !(s.Rhat < converge.MaxRhat+0.1) }) {
		return errors.New("its chains did not converge; sample it for longer, and compare the runs")
	}
	var columns [][][]float64
	for _, name := range m.Parameters() {
		columns = append(columns, result.Column(name))
	}
	if r.fitted, err = postfit.FromDraws(m, a.data, columns, false); err != nil {
		return err
	}
	if r.loo, err = r.fitted.LOO(a.ctx, a.opt); err != nil {
		return err
	}
	r.gain, r.se = diagnostics.Difference(a.loo.value.Points, r.loo.Points, a.data.Weights)
	return nil
}
