package main

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/augment"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// The passes over the rows.
const (
	likelihood = iota // with W integrated out, as for maximum likelihood and LOO
	gradient
	try     // the sampler's target, at a proposal
	refresh // an update of each W, its draw, and then a try
	passes
)

var (
	paths = []vec.Path{vec.Go, vec.NEON}
	sizes = [2]int{density.ChunkRows, 2 * density.ChunkRows}
)

// mark shows in qemu's log where a pass starts and ends.
//
//go:noinline
func mark() {}

// runPasses runs each pass, for each family, path and size.
func runPasses() error {
	if !slices.Equal(vec.Paths(), paths) {
		return errors.New("-emulated needs a build for arm64, without the tag purego")
	}
	for _, family := range latent.Families() {
		// The larger data hold the same simulated rows twice, so that the quadrature takes the same nodes.
		spec := scenario.Scenario{Family: family, Rows: sizes[0]}.Simulate(1)
		twice := spec
		twice.Y = slices.Repeat(spec.Y, 2)
		twice.Mean.Columns = [][]float64{slices.Repeat(spec.Mean.Columns[0], 2)}
		once, z, err := newPasses(spec, nil)
		if err != nil {
			return err
		}
		again, _, err := newPasses(twice, z)
		if err != nil {
			return err
		}
		for _, path := range paths {
			restore := vec.Use(path)
			for _, pass := range slices.Concat(once, again) {
				mark()
				value := pass()
				mark()
				if math.IsNaN(value) || math.IsInf(value, 0) {
					return fmt.Errorf("a pass of %s on the path %v gives %v", family, path, value)
				}
			}
			restore()
		}
	}
	return nil
}

// newPasses returns the passes at z or, if that is nil, where the search for the mode starts.
func newPasses(spec model.Spec, z []float64) (all []func() float64, at []float64, err error) {
	m, err := model.New(spec)
	if err != nil {
		return nil, nil, err
	}
	target, err := augment.NewTarget(regression.Of(m), false)
	if err != nil {
		return nil, nil, err
	}
	alone := team.New(1)
	if z == nil {
		z = target.Marginal.Starts(context.Background(), alone)[0]
	}
	posterior, state := target.Marginal.NewPosterior(alone), target.Augmented.NewState(z, alone)
	slopes, w := make([]float64, len(z)), vec.Column(target.Rows)
	state.Keep(0)
	posterior.Value(z, slopes) // makes its scratch space
	return []func() float64{
		likelihood: func() float64 { return posterior.Value(z, nil) },
		gradient:   func() float64 { return posterior.Value(z, slopes) },
		try:        func() float64 { return state.Try(0, z) },
		refresh: func() float64 {
			atZ, atTrial := state.Refresh(z, z, 0, 1, w)
			return atZ + atTrial
		},
	}, z, nil
}
