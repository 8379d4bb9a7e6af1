package model

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// New checks a Spec and prepares its data.
func New(spec Spec) (Model, error) {
	fam, err := family.Lookup(spec.Family)
	if err != nil {
		return nil, err
	}
	m := &regression.Model{Family: fam, Rows: len(spec.Y), Centred: fam.Law != nil}
	if m.Link, err = link.Lookup(spec.Link); err != nil {
		return nil, err
	}
	if err := checkOptions(fam, spec); err != nil {
		return nil, err
	}
	if err := checkData(spec); err != nil {
		return nil, err
	}
	for i := range spec.Y {
		m.TotalWeight += regression.WeightOf(spec.Weights, i)
	}

	if err := checkInside(spec, fam.Slots); err != nil {
		return nil, err
	}
	if err := addMain(m, spec); err != nil {
		return nil, err
	}
	if err := addInflation(m, spec); err != nil {
		return nil, err
	}
	if err := addGroups(m, spec); err != nil {
		return nil, err
	}
	if fam.Law != nil {
		if err := setPriors(m, spec); err != nil {
			return nil, err
		}
		m.PriorLooseness, m.Fingerprint = looseness(m), identify(m, spec)
	}
	return built{m}, nil
}

// addMain adds the part that has the family's density.
func addMain(m *regression.Model, spec Spec) error {
	outcome, cuts := density.Inside, findCuts(m, spec)
	if m.Ordered {
		outcome = density.Anywhere
	}
	seen, rows := density.Observe(spec.Y, spec.Lower, spec.Upper, m.Ordered), entering(spec.Y, outcome)
	main := regression.NewPart(seen.Y, spec.Weights, rows, m.WithCuts(func() density.Core { return m.Family.NewCore(m.Link) }))
	main.Observe(seen, rows)
	main.Cuts = len(cuts)
	return addPart(m, spec, main, outcome, slices.Concat(m.Family.Slots, cuts)...)
}

// entering lists the rows that enter a part of the likelihood.
func entering(y []float64, outcome density.Outcome) []int32 {
	rows := make([]int32, 0, len(y))
	for i, value := range y {
		if _, enters := outcome(value); enters {
			rows = append(rows, int32(i))
		}
	}
	return rows
}

// addPart whitens a part's predictors and gives them their places in z.
func addPart(m *regression.Model, spec Spec, part *regression.Part, outcome density.Outcome, slots ...family.Slot) error {
	part.Outcome, part.From = outcome, len(m.Layout)
	taken := map[string]bool{}
	for _, p := range m.Layout {
		taken[p.Name] = true
	}
	for _, s := range slots {
		given := spec.predictor(s.Formula)
		p, err := regression.NewPredictor(s, given.design(), given.Names, part, spec.Weights)
		if err != nil {
			return err
		}
		p.From = len(m.Layout)
		part.Predictors = append(part.Predictors, p)
		for _, parameter := range parametersOf(s, given) {
			// A column may itself be called Intercept, or phi_x.
			for taken[parameter.Name] {
				parameter.Name += "_"
			}
			taken[parameter.Name] = true
			m.Layout = append(m.Layout, parameter)
		}
	}
	part.To = len(m.Layout)
	m.Parts = append(m.Parts, part)
	return nil
}

// prefix starts the names of the slot's coefficients.
func prefix(s family.Slot) string {
	if s.Name == engine.Mean {
		return "b_"
	}
	return "b_" + s.Name + "_"
}

// parametersOf names the coefficients of a slot, as brms does.
func parametersOf(s family.Slot, given Predictor) []engine.Parameter {
	if given.constant() && s.Name != engine.Mean {
		return []engine.Parameter{{Name: s.Name, Predictor: s.Name, Column: -1, Scale: s.Scale}}
	}
	var list []engine.Parameter
	if !given.NoIntercept {
		list = append(list, engine.Parameter{Name: prefix(s) + "Intercept", Predictor: s.Name, Column: -1, Scale: prior.Identity})
	}
	for j, name := range given.Names {
		list = append(list, engine.Parameter{Name: prefix(s) + name, Predictor: s.Name, Column: j, Scale: prior.Identity})
	}
	return list
}
