package bsmmcmc

import (
	"cmp"
	"context"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

// Model states a regression. Only Formula is required.
type Model struct {
	// Formula is written as in R, such as "y ~ age * group + log(dose)".
	Formula string
	// Family is beta, or one of the mixtures tpb, gb, lnb and igb (the default).
	// Fit also takes the comparison models, which model.Families lists.
	Family string
	// Link is logit (the default), probit, cloglog, loglog or cauchit.
	Link string

	// Phi is a right side, such as "~ z", for the log of the dispersion φ. What
	// betareg and brms call phi is the precision, 1/φ.
	Phi string
	// Theta is a right side for θ, the weight of the tails.
	Theta string

	// Range holds the two ends of a response that is not on the scale 0 to 1.
	Range []float64
	// Boundary says what to do with responses on a bound: "error" (the default),
	// "ordered" to let the mean's linear predictor give their chance, "inflate" to
	// model that chance apart, or "squeeze" to move all responses inward.
	Boundary string
	// Rounded is the step that the response was rounded to, on the scale of Range. For
	// ends that differ by row, write the formula as "interval(lo, hi) ~ x".
	Rounded float64
	// Zoi is a right side for the chance of a response on a bound, and Coi for the
	// chance that it is then the upper one. They need the Boundary "inflate".
	Zoi, Coi string

	// Weights is a column, or an expression, of frequency weights.
	Weights string
	// ID is a column that names the rows in results.
	ID string

	// Priors replace default priors. Each has the form "b_x = normal(0, 1)". Fit
	// ignores them.
	Priors []string
}

// load checks the options that need no data, and then builds the data.
func (m Model) load(ctx context.Context, data Data) (d *design.Data, file string, err error) {
	req := design.Request{
		Formula: m.Formula, Phi: m.Phi, Theta: m.Theta, Zoi: m.Zoi, Coi: m.Coi, Weights: m.Weights, ID: m.ID,
		Range: slices.Clone(m.Range), Boundary: cmp.Or(m.Boundary, design.BoundaryError), Rounded: m.Rounded,
	}
	_, err = link.Lookup(m.Link)
	if err = cmp.Or(err, req.CheckScale()); err != nil {
		return nil, "", frontend.BadOption(err)
	}
	if data == nil {
		return nil, "", errNoData
	}
	if d, file, err = data.fitted(req); err != nil {
		return nil, "", err
	}
	d.Warnings = append(d.Warnings, estimate.BoundWarnings(d)...)
	hooks := frontend.From(ctx)
	hooks.Note(d.Notes...)
	hooks.Warn(d.Warnings...)
	return d, file, nil
}

// build makes sure that the folder can take a run, before it reads the data.
func (m Model) build(ctx context.Context, data Data, to Folder) (*estimate.Run, error) {
	if err := to.available(); err != nil {
		return nil, err
	}
	d, file, err := m.load(ctx, data)
	if err != nil {
		return nil, err
	}
	return estimate.New(ctx, d, file, m.spec())
}

func (m Model) spec() estimate.Spec {
	return estimate.Spec{Family: m.Family, Link: m.Link, Priors: m.Priors}
}

// modelOf returns the Model that states a recorded one.
func modelOf(r *runs.Record) Model {
	req, spec := r.Recipe.Request, estimate.SpecOf(r)
	return Model{
		Formula: req.Formula, Family: spec.Family, Link: spec.Link, Phi: req.Phi, Theta: req.Theta, Range: slices.Clone(req.Range),
		Boundary: req.Boundary, Rounded: req.Rounded, Zoi: req.Zoi, Coi: req.Coi, Weights: req.Weights, ID: req.ID, Priors: spec.Priors,
	}
}

// checkFamily returns an error unless name is one of known.
func checkFamily(name string, known []string) error {
	return frontend.BadOption(family.Check("`Model.Family`", name, known))
}

func checkThreads(threads int) error {
	if threads < 0 {
		return frontend.BadOptionf("the number of threads is %d; give 1 or more, or 0 for all", threads)
	}
	return nil
}
