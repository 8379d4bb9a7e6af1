// Package regression sums row densities into the likelihood and the posterior of a
// data set, with their derivatives, in well-scaled coordinates. Package model
// builds its Model.
package regression

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fingerprint"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Model is a model with its data. It is immutable once package model has
// built it; what its New methods return belongs to one goroutine.
type Model struct {
	Family      *family.Family
	Link        link.Link
	Rows        int
	TotalWeight float64

	// Parts[0] is the part of the likelihood for the responses inside (0,1) or, in the
	// ordered model, for all.
	Parts  []*Part
	Layout []engine.Parameter
	// Groups describes the terms of Parts[0]. Their sds and correlations follow Layout in
	// every list of parameters. Package mixed adds them to z; this one leaves them out.
	Groups      []*Group
	GroupLayout []engine.Parameter
	GroupPriors []GroupPrior
	// Zero and One say whether exact 0 and exact 1 have a probability.
	Zero, One bool
	// Ordered says that they have it through cuts, and not through parts of their own.
	Ordered bool
	// Centred says that z holds log φ less the centre of log W.
	Centred  bool
	Warnings []warning.Warning

	// A comparison model has no priors, and so neither of these. PriorLooseness is
	// how much more log density the priors put toward a spike than the defaults do.
	Fingerprint    *fingerprint.Fingerprint
	PriorLooseness float64
}

// Parameters names the parameters, in the order of z.
func (m *Model) Parameters() []string {
	var names []string
	for _, p := range m.WholeLayout() {
		names = append(names, p.Name)
	}
	return names
}

// Predictors lists the linear predictors of all parts, in the order of z.
func (m *Model) Predictors(yield func(*Predictor) bool) {
	for _, part := range m.Parts {
		for _, p := range part.Predictors {
			if !yield(p) {
				return
			}
		}
	}
}

// Of returns the regression inside a model.Model, or nil if there is none. It is
// the one way in, so that the public interface need not name an internal type.
func Of(m any) *Model {
	if built, ok := m.(interface{ Regression() *Model }); ok {
		return built.Regression()
	}
	return nil
}

// Priors describes the prior of each parameter.
func (m *Model) Priors() []string {
	var lines []string
	for p := range m.Predictors {
		lines = append(lines, p.PriorTexts...)
	}
	for _, p := range m.GroupPriors {
		lines = append(lines, p.Text)
	}
	return lines
}

// Recast returns the model under a family that takes fewer predictors, cuts included,
// without the bounds of its priors. The data are shared.
func (m *Model) Recast(fam *family.Family, predictors int) *Model {
	out := *m
	out.Family, out.Centred, out.Parts, out.Layout = fam, fam.Law != nil, nil, nil
	for i, original := range m.Parts {
		part, kept := *original, original.Predictors
		if i == 0 {
			part.NewCore = m.WithCuts(func() density.Core { return fam.NewCore(m.Link) })
			kept = slices.Concat(kept[:predictors-part.Cuts], kept[len(kept)-part.Cuts:])
		}
		part.From, part.Predictors = len(out.Layout), nil
		for _, p := range kept {
			copied := *p
			copied.From, copied.bounds = len(out.Layout), nil
			part.Predictors = append(part.Predictors, &copied)
			out.Layout = append(out.Layout, m.Layout[p.From:p.From+p.Dim]...)
		}
		part.To = len(out.Layout)
		out.Parts = append(out.Parts, &part)
	}
	return &out
}
