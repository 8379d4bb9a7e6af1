package postfit

import (
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// FromRun returns the model of a finished run, made by sample or by fit.
func FromRun(r *runs.Run) (*Fitted, error) {
	dir := text.Clean(r.Folder.Dir)
	if _, err := latent.Lookup(r.Family); err != nil {
		return nil, fmt.Errorf("cannot use the run %s: %w", dir, comparisonError(r.Family))
	}
	if r.Fit != nil && !r.Fit.Converged {
		return nil, fmt.Errorf("%s holds a fit that reached no regular maximum, so there is nothing sound to work from; use sample, whose priors keep the posterior regular, or fit another family", dir)
	}
	m, err := r.Model()
	if err != nil {
		return nil, err
	}
	data, err := r.Data()
	if err != nil {
		return nil, err
	}
	if r.Fit != nil {
		return FromEstimates(m, data, r.Fit.Values(), r.Fit.Covariance)
	}
	draws, err := r.Draws()
	if err != nil {
		return nil, err
	}
	var values [][][]float64
	for _, name := range r.Parameters {
		values = append(values, draws.Column(name))
	}
	return FromDraws(m, data, values, r.Settings.PriorOnly)
}

// FitWarnings returns a run's warnings but for those about reading its data.
// They bear on all that is computed from the run.
func FitWarnings(r *runs.Record) []string {
	return slices.DeleteFunc(slices.Clone(r.Warnings), func(w string) bool { return slices.Contains(r.Source.Warnings, w) })
}

func comparisonError(name string) error {
	return fmt.Errorf("%s is a comparison model, which serves only to rank fits by AIC; fit %s", text.Short(name), family.Mixtures())
}
