package bsmmcmc

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/simulate"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/memory"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// SimulateOptions describe data to simulate. The zero value gives the defaults.
type SimulateOptions struct {
	// Family and Link are as in Model.
	Family, Link string
	// Rows is the number of rows (500).
	Rows int
	// Coefficients holds the intercept, and then a slope for each covariate (0.5, 1).
	Coefficients []float64
	// Phi is the dispersion, which is 1/precision (0.1).
	Phi float64
	// Theta holds the parameters of the law of W (1, or 0.9 and 10 under tpb).
	Theta []float64
	// Contamination is the share of the responses to replace by uniform noise.
	Contamination float64
	// Groups holds the number of levels of each grouping column. Each level has a normal
	// intercept, whose standard deviation for that column is in SD (0.5).
	Groups []int
	SD     []float64
	// Seed and ZeroSeed are as in SampleOptions.
	Seed     uint64
	ZeroSeed bool
}

// Simulation is a simulated data set.
type Simulation struct {
	// Data has the response y, and a standard normal covariate for each slope: x, or
	// x1, x2 and so on. Grouping columns are g, or g1, g2 and so on, and cross at random.
	// If noise replaced any response, the column replaced marks it.
	Data *Table
	// Options gives the same data again. Its defaults and its seed are filled in.
	Options  SimulateOptions
	Warnings []warning.Warning
}

// Simulate draws data from a beta scale mixture regression.
func Simulate(opt SimulateOptions) (*Simulation, error) {
	opt.Family, opt.Link = cmp.Or(opt.Family, family.Default), cmp.Or(opt.Link, link.Names()[0])
	if err := family.Check("`SimulateOptions.Family`", opt.Family, latent.Families()); err != nil {
		return nil, frontend.BadOption(err)
	}
	opt.Rows, opt.Phi, opt.Seed = cmp.Or(opt.Rows, 500), cmp.Or(opt.Phi, 0.1), pickSeed(opt.Seed, opt.ZeroSeed)
	if opt.Coefficients == nil {
		opt.Coefficients = []float64{0.5, 1}
	}
	if f, _ := family.Lookup(opt.Family); opt.Theta == nil {
		opt.Theta = f.TypicalTheta()
	}
	if opt.SD == nil && len(opt.Groups) > 0 {
		opt.SD = slices.Repeat([]float64{0.5}, len(opt.Groups))
	}
	s := simulate.Settings{
		Family: opt.Family, Link: opt.Link, Rows: opt.Rows, Coefficients: opt.Coefficients,
		Phi: opt.Phi, Theta: opt.Theta, Contamination: opt.Contamination, Groups: opt.Groups, SD: opt.SD,
	}
	if err := s.Validate(); err != nil {
		return nil, frontend.BadOption(err)
	}
	// Beside the covariates there are y, the rows' numbers, two marks, an order for the
	// noise and the groups' effects. A grouping column is held twice.
	columns := float64(len(s.Coefficients) + 4 + 2*len(s.Groups))
	if err := memory.Check(memory.Number * columns * float64(s.Rows)); err != nil {
		return nil, fmt.Errorf("simulating %d rows %w; ask for fewer", s.Rows, err)
	}
	d, err := simulate.Draw(s, opt.Seed, 1)
	if err != nil {
		return nil, err
	}
	out := &Simulation{Data: &Table{t: d.Table()}, Options: opt}
	if d.Held > 0 {
		out.Warnings = append(out.Warnings, warn.Facts{Value: float64(d.Held)}.New(warning.NearBound,
			"%s fell too near 0 or 1 to store, so each was put just inside (within 1e-100 of 0 or 1e-12 of 1). The data can be fitted, "+
				"but the estimates may be biased; to avoid that, lower `SimulateOptions.Phi` or bring `SimulateOptions.Coefficients` nearer 0",
			text.Plural(d.Held, "response")))
	}
	return out, nil
}
