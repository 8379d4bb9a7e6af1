// Package estimate takes data and a stated model to a run: it builds the model,
// samples or fits it, and keeps the record of what was done. Every other analysis
// starts from its Run.
package estimate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/modelspec"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Spec is what a model needs beyond its data. Empty names mean the defaults.
type Spec struct {
	Family, Link string
	Priors       []string
}

// Run is a model with its data and, once it has been sampled or fitted, its estimates.
type Run struct {
	*runs.Record
	Data  *design.Data
	Model model.Model
	// Draws is nil for a fit by maximum likelihood.
	Draws *runs.Draws
	// EffectDraws has those of a posterior's group effects.
	EffectDraws runs.EffectSource
	// Dir is the folder that the run was read from, if any.
	Dir string

	constant *constantLevel
	// shape is the model's size, and advice says how to make that smaller. They outlast Data.
	shape  shape
	advice string
}

// NewModel returns the regression of some data.
func NewModel(d *design.Data, spec Spec) (model.Model, error) {
	if err := checkModel(d, spec.Family); err != nil {
		return nil, err
	}
	return model.New(spec.with(d))
}

func (s Spec) with(d *design.Data) model.Spec {
	whole := modelspec.Of(d)
	whole.Family, whole.Link, whole.Priors = s.Family, s.Link, s.Priors
	return whole
}

// New builds the model of the data that were read from file, less any aliased columns.
func New(ctx context.Context, d *design.Data, file string, spec Spec) (*Run, error) {
	hooks := frontend.From(ctx)
	m, err := NewModel(d, spec)
	// Looking for aliases costs as much as building the model, and few designs have any.
	if _, aliased := errors.AsType[regression.Aliased](err); aliased {
		said := len(d.Warnings)
		if d, err = WithoutAliases(d); err == nil {
			hooks.Warn(d.Warnings[said:]...)
			m, err = NewModel(d, spec)
		}
	}
	if err != nil {
		return nil, err
	}
	core := regression.Of(m)
	r := &Run{Record: runs.NewRecord(hooks.Command, file, d), Data: d, Model: m, constant: findConstantLevel(d), shape: shapeOf(d, spec.Family), advice: d.Advice()}
	r.Family, r.Link = m.Family(), cmp.Or(core.Family.OwnLink, core.Link.Name())
	r.Effects = core.Effects()
	r.Parameters, r.GivenPriors = m.Parameters(), slices.Clone(spec.Priors)
	r.SetWarnings(hooks.Spell, core.Warnings)
	return r, nil
}

// SpecOf returns the Spec that builds a recorded model again.
func SpecOf(r *runs.Record) Spec {
	spec := Spec{Family: r.Family, Link: r.Link, Priors: slices.Clone(r.GivenPriors)}
	if f, err := family.Lookup(r.Family); err == nil && f.OwnLink != "" {
		spec.Link = ""
	}
	return spec
}

// Rebuild returns a saved run's data and model, without its draws.
func Rebuild(saved *runs.Run) (*Run, error) {
	if err := checkStored(saved); err != nil {
		return nil, err
	}
	d, err := saved.Data()
	if err == nil {
		err = checkModel(d, saved.Family)
	}
	if err != nil {
		return nil, err
	}
	spec := SpecOf(saved.Record).with(d)
	m, err := model.New(spec)
	if err != nil {
		return nil, fmt.Errorf("cannot rebuild the model of %s: %w", text.Clean(saved.Folder.Dir), err)
	}
	if err = saved.CheckModel(m.Parameters(), m.Priors()); err != nil {
		// A run of format version 1 has its default priors on the columns as they are.
		for _, p := range []*model.Predictor{&spec.Mean, &spec.Phi, &spec.Theta, &spec.Zoi, &spec.Coi} {
			p.Lower = nil
		}
		if short := checkModel(d, saved.Family); short != nil {
			return nil, short
		}
		if plain, failed := model.New(spec); failed == nil && saved.CheckModel(plain.Parameters(), plain.Priors()) == nil {
			m, err = plain, nil
		}
	}
	return &Run{
		Record: saved.Record, Data: d, Model: m, Dir: saved.Folder.Dir, EffectDraws: saved,
		constant: findConstantLevel(d), shape: shapeOf(d, saved.Family), advice: d.Advice(),
	}, err
}

// Load reads a finished run into memory.
func Load(saved *runs.Run) (*Run, error) {
	r, err := Rebuild(saved)
	if err == nil && r.Fit == nil {
		r.Draws, err = saved.Draws()
	}
	if err != nil {
		return nil, err
	}
	return r, nil
}

// Name returns what to call the run in a message.
func (r *Run) Name() string { return cmp.Or(text.Clean(r.Dir), "this "+r.Family+" run") }

// Maximize fits the model by maximum likelihood.
func (r *Run) Maximize(ctx context.Context, opt mle.Options) error {
	if err := r.checkFit(); err != nil {
		return err
	}
	result, err := mle.Fit(ctx, r.Model, opt)
	if err != nil {
		return err
	}
	fit := &runs.Fit{
		Method: result.Method, Nodes: result.Nodes, Converged: result.Converged, NPar: len(result.Parameters),
		LogLik: result.LogLik, AIC: result.AIC, BIC: result.BIC, Level: result.Level, Covariance: result.Covariance,
	}
	for _, p := range result.Parameters {
		fit.Estimates = append(fit.Estimates, runs.Estimate{Name: p.Name, Estimate: p.Value, SE: p.SE, Lower: p.Lower, Upper: p.Upper, Z: p.Z, P: p.P})
	}
	r.SetFit(fit)
	r.SetWarnings(frontend.From(ctx).Spell, r.constant.explain(result.TypedWarnings))
	return nil
}

// Fitted returns the run in the form that answers questions about its rows.
func (r *Run) Fitted() (*postfit.Fitted, error) {
	switch {
	case regression.Of(r.Model).Family.Law == nil && r.Dir == "":
		return nil, postfit.ComparisonError(r.Family)
	case regression.Of(r.Model).Family.Law == nil:
		return nil, fmt.Errorf("cannot use the run %s: %w", r.Name(), postfit.ComparisonError(r.Family))
	case r.Fit != nil && !r.Fit.Converged:
		return nil, fmt.Errorf("%s holds a fit that reached no regular maximum, so there is nothing sound to work from; "+
			"use sample, whose priors keep the posterior regular, or fit another family", r.Name())
	}
	if err := r.checkAnalysis(); err != nil {
		return nil, err
	}
	if r.Fit != nil {
		return postfit.FromEstimates(r.Model, r.Data, r.Fit.Values(), r.Fit.Covariance)
	}
	draws, err := r.withEffects()
	if err != nil {
		return nil, err
	}
	f, err := postfit.FromDraws(r.Model, r.Data, draws, r.Settings.PriorOnly)
	if err == nil {
		f.RunLength = r.Draws.Len()
	}
	return f, err
}

// Summarize diagnoses the draws of each parameter.
func Summarize(draws *runs.Draws, parameters []string) []diagnostics.Summary {
	return postfit.Collect(parameters, func(name string) diagnostics.Summary { return diagnostics.Summarize(draws.Column(name)) })
}
