package bsmmcmc

import (
	"context"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// PredictOptions control Run.Predict. The zero value gives the defaults.
type PredictOptions struct {
	// Level is the probability of each central interval (0.9).
	Level float64
	// Quantiles lists further quantiles of a new response, such as 0.25.
	Quantiles []float64
	// Groups says which group effects a row gets: "fitted" for its level's, "zero" for none,
	// or "new" for those of a new level, integrated out. The default is "fitted", or "new"
	// for rows that lack the grouping column.
	Groups string
	// Threads bounds the threads in use (all). It never changes the result.
	Threads int
}

// Predictions has a slice for each figure, with an entry for each row, on the
// response's own scale. A row that lacks a covariate has NaN in all.
type Predictions struct {
	// Rows holds the rows' numbers in the input, from 1.
	Rows []int
	// Mean is the mean of the response. Its interval is a credible interval or, for a
	// fit, a confidence interval by the delta method.
	Mean, MeanLower, MeanUpper []float64
	// Lower and Upper bound a new response, and Quantiles has a slice for each of
	// PredictOptions.Quantiles. For a fit they take the estimates as exact.
	Lower, Upper []float64
	Quantiles    [][]float64
	// ProbZero and ProbOne are the chances of a response exactly on each bound, which
	// the other figures include. They are nil unless the model has such chances.
	ProbZero, ProbOne []float64
	// Covariates names the columns that the rows were predicted from. They end the Table.
	Covariates []string

	// Notes say how the rows were read, and which group effects they got.
	Notes []string
	// Warnings include those about the run's estimates.
	Warnings []warning.Warning

	table *Table
}

// Table returns the same figures, with the rows' names if the model has an ID. It
// shares the slices' memory.
func (p *Predictions) Table() *Table { return p.table }

// Predict predicts new rows, which need only the covariates. If rows is nil, it
// predicts the fitted rows.
func (r *Run) Predict(ctx context.Context, rows Data, opt PredictOptions) (*Predictions, error) {
	how := postfit.Options{Threads: opt.Threads, Level: opt.Level, Quantiles: opt.Quantiles, Groups: opt.Groups}
	f, err := r.ask(how)
	if err != nil {
		return nil, err
	}
	designs := &design.NewData{Matrices: f.Data.Matrices, Table: f.Data.Table}
	if rows != nil {
		if designs, err = rows.predicted(f.Data.Recipe); err != nil {
			return nil, err
		}
	}
	defer watchRows(ctx, &how).Close()
	p, err := f.PredictNew(ctx, designs, how)
	if err != nil {
		return nil, err
	}
	return &Predictions{
		Rows: slices.Clone(p.Rows), Mean: p.Mean, MeanLower: p.MeanLower, MeanUpper: p.MeanUpper, Lower: p.Lower, Upper: p.Upper,
		Quantiles: p.Quantiles, ProbZero: p.AtLower, ProbOne: p.AtUpper,
		Covariates: postfit.Collect(p.Covariates, func(c *table.Column) string { return c.Name }),
		Notes:      slices.Concat(designs.Notes, p.Notes), Warnings: r.withRunWarnings(p.Warnings), table: &Table{t: p.Table(opt.Quantiles)},
	}, nil
}
