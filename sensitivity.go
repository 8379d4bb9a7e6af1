package bsmmcmc

import (
	"context"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// SensitivityOptions control Run.Sensitivity. The zero value gives the defaults.
type SensitivityOptions struct {
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// Sensitivity has a row for each parameter.
type Sensitivity struct {
	Rows []ParameterSensitivity
	// Threshold is the figure from which a parameter counts as sensitive.
	Threshold float64
	// Warnings are those about the run's estimates.
	Warnings []warning.Warning
}

// ParameterSensitivity says how far one parameter's posterior moves when the weight of the
// prior, or of the likelihood, is doubled.
type ParameterSensitivity struct {
	Name              string
	Prior, Likelihood float64
	// Diagnosis is "-" if the prior matters little. Otherwise it is "potential prior-data
	// conflict" if the likelihood matters too, or "potential strong prior / weak likelihood".
	Diagnosis string
}

// Table returns one row for each parameter.
func (s *Sensitivity) Table() *Table {
	type row = ParameterSensitivity
	return &Table{t: table.New(
		table.Texts("name", postfit.Collect(s.Rows, func(p row) string { return p.Name })),
		table.Numbers("prior", postfit.Collect(s.Rows, func(p row) float64 { return p.Prior })),
		table.Numbers("likelihood", postfit.Collect(s.Rows, func(p row) float64 { return p.Likelihood })),
		table.Texts("diagnosis", postfit.Collect(s.Rows, func(p row) string { return p.Diagnosis })))}
}

// Sensitivity shows how far each estimate of a posterior rests on the prior, by power-scaling
// (Kallioinen, Paananen, Bürkner and Vehtari 2023). It reweights the draws, and samples nothing.
func (r *Run) Sensitivity(ctx context.Context, opt SensitivityOptions) (*Sensitivity, error) {
	how := postfit.Options{Threads: opt.Threads}
	f, err := r.ask(how)
	if err != nil {
		return nil, err
	}
	var lprior [][]float64
	if r.draws != nil {
		lprior = r.draws.Column("lprior")
	}
	defer watchRows(ctx, &how).Close()
	found, err := f.Sensitivity(ctx, lprior, how)
	if err != nil {
		return nil, err
	}
	rows := postfit.Collect(found, func(s postfit.Sensitivity) ParameterSensitivity { return ParameterSensitivity(s) })
	return &Sensitivity{rows, postfit.SensitivityLimit, r.withRunWarnings(nil)}, nil
}
