// Package output reads the run folders that the bsmmcmc command writes.
//
// Package bsmmcmc opens the same folders, and can also analyse them.
//
// The files are plain JSON and Parquet. This package also checks that they agree
// with each other, and never shows a run that is half written.
package output

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

// Run is a finished run. It is safe for concurrent use.
type Run struct {
	// Kind is "posterior" for a run of sample, and "fit" for one of fit.
	Kind                  string
	Family, Link, Formula string
	// Parameters names the parameters, in the order of all results.
	Parameters []string
	// Warnings are those that were given when the run was made.
	Warnings []string

	run *runs.Run
}

// Open reads a folder's run.json. It is an error if the run is unfinished, or
// was written in a newer format. Open never writes.
func Open(dir string) (*Run, error) {
	r, err := runs.Open(dir)
	if err != nil {
		return nil, err
	}
	return &Run{
		Kind: r.Kind, Family: r.Family, Link: r.Link, Formula: r.Formula,
		Parameters: slices.Clone(r.Parameters), Warnings: r.Sentences, run: r,
	}, nil
}

// Draws reads a posterior run's draws: for each parameter, lprior and each
// sampler column, the values by chain and iteration, as package diagnostics
// takes them. A fit has none, and gives an error.
func (r *Run) Draws() (map[string][][]float64, error) {
	d, err := r.run.Draws()
	if err != nil {
		return nil, err
	}
	columns := make(map[string][][]float64, len(d.Columns))
	for j, name := range d.Columns {
		columns[name] = d.Values[j]
	}
	return columns, nil
}
