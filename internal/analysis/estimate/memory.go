package estimate

import (
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/memory"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// This file refuses the steps that would not fit in memory, each with its own way out.

const moreMemory = "allow more memory, or use a larger machine"

func (s shape) String() string {
	if s.effects > 0 {
		return fmt.Sprintf("%.0f rows, %.0f parameters and %.0f group effects", s.rows, s.parameters, s.effects)
	}
	return fmt.Sprintf("%.0f rows and %.0f parameters", s.rows, s.parameters)
}

func checkModel(d *design.Data, family string) error {
	s := shapeOf(d, family)
	if err := memory.Check(s.building()); err != nil {
		return fmt.Errorf("a model of %v %w; %s", s, err, d.Advice())
	}
	return nil
}

// checkStored is for reading a run's data, with their rows' numbers.
func checkStored(saved *runs.Run) error {
	if err := memory.Check(memory.Number * float64(saved.Source.Rows) * float64(len(saved.Recipe.Columns)+4)); err != nil {
		return fmt.Errorf("reading the data of %s %w; %s", text.Clean(saved.Folder.Dir), err, moreMemory)
	}
	return nil
}

func (r *Run) checkFit() error {
	need := r.shape.fitting()
	if r.Effects > 0 { // Their estimates are saved with the fit.
		need = max(need, r.shape.analysingFit())
	}
	if err := memory.Check(need); err != nil {
		return fmt.Errorf("fitting %v %w; %s", r.shape, err, r.advice)
	}
	return nil
}

// FitsAtOnce returns how many of some families, from 1 to most, can be fitted side by side.
func FitsAtOnce(d *design.Data, families []string, most int) int {
	each := 0.0
	for _, name := range families {
		s := shapeOf(d, name)
		each = max(each, s.building()+s.fitting())
	}
	return memory.Fit(each, most)
}

func (r *Run) checkAnalysis() error {
	need := r.shape.analysingFit()
	if r.Fit == nil {
		need = r.shape.analysingDraws(float64(len(r.Chains)), float64(r.Draws.Len()))
	}
	// Most questions have a few figures for each row.
	const perRow = 8
	if err := memory.Check(need + memory.Number*perRow*r.shape.rows); err != nil {
		return fmt.Errorf("working from the estimates of %s %w; %s", r.Name(), err, moreMemory)
	}
	return nil
}

const noCopies = "each copy of a weighted row has its own W, so sample tpb or beta with the default sampler, or use `Fit`"

func (r *Run) checkCopies(plain bool) error {
	count := copies(regression.Of(r.Model), plain)
	if err := memory.Check(r.shape.copying(count)); err != nil {
		return fmt.Errorf("sampling with weights that add up to %.0f %w; %s", count, err, noCopies)
	}
	return nil
}

// checkChains takes the bytes that are in use now, but will not be when the chains start.
// held says that their store is in memory.
func (r *Run) checkChains(opt sampler.Options, held bool, freed float64) error {
	core, saved := regression.Of(r.Model), r.shape.effects
	if r.Settings.SaveLatent {
		saved += r.shape.rows
	}
	need := r.shape.sampling(core, opt, held, saved)
	err := memory.Check(need.total() - freed)
	if err == nil {
		return nil
	}
	advice := r.advice
	switch {
	case held && r.shape.sampling(core, opt, false, 0).total() < need.total()/2:
		advice = "keep fewer draws with `SampleOptions.Draws`, or sample into a folder, which keeps weights and group effects on disk"
	case need.draws > need.total()/2:
		advice = "keep fewer draws with `SampleOptions.Draws`; a larger `SampleOptions.Thin` makes each worth more"
	case copies(core, opt.Plain) > 2*r.shape.rows:
		advice = noCopies
	case len(opt.Numbers) > 1 && need.chains > need.start && need.chains > r.shape.building():
		advice = "run fewer chains at a time with `SampleOptions.Chains`, or " + advice
	}
	return fmt.Errorf("sampling %s of %s, for %v, %w; %s", text.Plural(len(opt.Numbers), "chain"), text.Plural(opt.Draws, "draw"), r.shape, err, advice)
}
