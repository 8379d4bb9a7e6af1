package bsmmcmc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/hypothesis"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/sampler"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// HypothesisOptions control Run.Hypotheses. The zero value gives the defaults.
type HypothesisOptions struct {
	// Level is the probability of each central interval (0.9).
	Level float64
}

// Hypotheses has a row for each hypothesis, in their order.
type Hypotheses struct {
	Rows []Hypothesis
	// Warnings include those about the run's estimates.
	Warnings []warning.Warning
}

// Hypothesis describes the left side of a comparison less its right. A figure that does not
// apply is NaN.
type Hypothesis struct {
	Hypothesis string
	// Estimate and SE are the posterior mean and standard deviation or, for a fit, the
	// estimate and its standard error by the delta method.
	Estimate, SE, Lower, Upper float64
	// Probability is the posterior's, for < and >.
	Probability float64
	// PValue is that of a fit's Wald test of equality: one-sided for < and >. It is given
	// only for coefficients, as other parameters have bounds, near which that test fails.
	PValue float64
}

// Table returns one row for each hypothesis.
func (h *Hypotheses) Table() *Table {
	figure := func(name string, get func(Hypothesis) float64) *table.Column {
		return table.Numbers(name, postfit.Collect(h.Rows, get))
	}
	return &Table{t: table.New(
		table.Texts("hypothesis", postfit.Collect(h.Rows, func(h Hypothesis) string { return h.Hypothesis })),
		figure("estimate", func(h Hypothesis) float64 { return h.Estimate }), figure("se", func(h Hypothesis) float64 { return h.SE }),
		figure("lower", func(h Hypothesis) float64 { return h.Lower }), figure("upper", func(h Hypothesis) float64 { return h.Upper }),
		figure("probability", func(h Hypothesis) float64 { return h.Probability }), figure("p_value", func(h Hypothesis) float64 { return h.PValue }))}
}

// Hypotheses estimates expressions in the parameters, such as "b_x > 0", "b_a - b_b = 0" or
// "exp(b_x)". Those about a posterior may name group effects.
func (r *Run) Hypotheses(_ context.Context, sources []string, opt HypothesisOptions) (*Hypotheses, error) {
	if err := (postfit.Options{Level: opt.Level}).Check(); err != nil {
		return nil, frontend.BadOption(err)
	}
	fit, names := r.record.Fit, r.record.Parameters
	if fit != nil && !fit.Converged {
		return nil, errors.New("the fit reached no regular maximum, so there is nothing sound to test; use sample, or fit another family")
	}
	if r.record.Effects > 0 && slices.ContainsFunc(sources, func(s string) bool { return strings.Contains(s, "[") }) {
		run, err := r.loaded()
		if err != nil {
			return nil, err
		}
		names = slices.Concat(names, sampler.EffectNames(run.Model))
	}
	out := &Hypotheses{Warnings: r.withRunWarnings(nil)}
	if fit == nil && r.record.Settings.PriorOnly {
		out.Warnings = append(out.Warnings, postfit.PriorOnlyWarning())
	}
	for _, source := range sources {
		h, err := hypothesis.Parse(source, names)
		if err != nil {
			return nil, frontend.BadOptionf("cannot read the hypothesis %s: %w", text.Quote(source), err)
		}
		found, err := r.weigh(h, cmp.Or(opt.Level, 0.9))
		if err != nil {
			return nil, fmt.Errorf("cannot estimate %s: %w", text.Quote(source), err)
		}
		if fit != nil && math.IsNaN(found.SE) {
			out.Warnings = append(out.Warnings, warn.Facts{Names: h.Names}.New(warning.NoIntervals,
				"the delta method gives no standard error for %s, as a parameter has none or the expression is flat at the estimates; use sample to get an interval", text.Quote(source)))
		}
		out.Rows = append(out.Rows, Hypothesis{strings.TrimSpace(source), found.Estimate, found.SE, found.Lower, found.Upper, found.Probability, found.PValue})
	}
	return out, nil
}

func (r *Run) weigh(h *hypothesis.Hypothesis, level float64) (hypothesis.Result, error) {
	fit := r.record.Fit
	if fit == nil {
		var draws [][]float64
		for _, name := range h.Names {
			chains, err := r.Draws(name)
			if err != nil {
				return hypothesis.Result{}, err
			}
			draws = append(draws, slices.Concat(chains...))
		}
		return h.InPosterior(draws, level)
	}
	places := postfit.Collect(h.Names, func(name string) int { return slices.Index(r.record.Parameters, name) })
	if slices.Contains(places, -1) {
		return hypothesis.Result{}, errors.New("a fit has no covariance for its group effects; use sample")
	}
	found, err := h.InFit(postfit.Collect(places, func(j int) float64 { return fit.Estimates[j].Estimate }), func(j, k int) float64 {
		if fit.Covariance == nil {
			return math.NaN()
		}
		return fit.Covariance[places[j]][places[k]]
	}, level)
	if slices.ContainsFunc(h.Names, func(name string) bool { return !strings.HasPrefix(name, "b_") }) {
		found.PValue = math.NaN()
	}
	return found, err
}
