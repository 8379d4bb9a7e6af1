package model

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// New checks a Spec and prepares its data.
func New(spec Spec) (Model, error) {
	fam, err := lookupFamily(spec.Family)
	if err != nil {
		return nil, err
	}
	m := &regression{family: fam, rows: len(spec.Y), levelled: fam.law != nil}
	if m.link, err = link.Lookup(spec.Link); err != nil {
		return nil, err
	}
	if err := fam.checkOptions(spec); err != nil {
		return nil, err
	}
	if err := checkData(spec); err != nil {
		return nil, err
	}
	for i := range spec.Y {
		m.total += weightOf(spec.Weights, i)
	}
	slots := fam.slots(spec)
	if !spec.Theta.constant() && len(slots) == 2 {
		return nil, fmt.Errorf("family %s has no theta; drop the formula for theta, or choose tpb, gb, lnb or igb", fam.name)
	}

	inside, boundary := splitRows(spec.Y)
	main := newPart(spec, inside, func() core { return fam.newCore(m.link) })
	if err := checkInside(main, slots, len(boundary) > 0); err != nil {
		return nil, err
	}
	if err := m.addPart(spec, main, slots...); err != nil {
		return nil, err
	}
	if err := m.addInflation(spec, boundary); err != nil {
		return nil, err
	}
	if fam.comparison != nil {
		return m, nil
	}
	if err := m.setPriors(spec.Priors); err != nil {
		return nil, err
	}
	m.identity = m.identify(spec)
	return m, nil
}

func weightOf(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}

func checkData(spec Spec) error {
	if len(spec.Y) == 0 {
		return errors.New("there are no rows to fit")
	}
	for i, y := range spec.Y {
		switch {
		case y > 0 && y < 1:
		case y != 0 && y != 1:
			return fmt.Errorf("response %d is %v; it must lie between 0 and 1", i+1, y)
		case !spec.Inflate:
			return fmt.Errorf("response %d is exactly %v; set Inflate to model exact 0 and 1", i+1, y)
		}
	}
	if !spec.Inflate && (!spec.Zoi.constant() || !spec.Coi.constant()) {
		return errors.New("predictors for zoi and coi need the inflated model; set Inflate")
	}
	if err := checkColumn("the weights", spec.Weights, len(spec.Y)); spec.Weights != nil && err != nil {
		return err
	}
	if i := slices.IndexFunc(spec.Weights, func(w float64) bool { return w <= 0 }); i >= 0 {
		return fmt.Errorf("weight %d is %v; weights must be positive", i+1, spec.Weights[i])
	}
	for _, p := range []Predictor{spec.Mean, spec.Phi, spec.Theta, spec.Zoi, spec.Coi} {
		if len(p.Names) != len(p.Columns) {
			return fmt.Errorf("a predictor has %d columns but %d names", len(p.Columns), len(p.Names))
		}
		if err := checkColumn("an offset", p.Offset, len(spec.Y)); p.Offset != nil && err != nil {
			return err
		}
		for j, column := range p.Columns {
			if err := checkColumn("column "+p.Names[j], column, len(spec.Y)); err != nil {
				return err
			}
		}
	}
	return nil
}

func checkColumn(what string, column []float64, rows int) error {
	if len(column) != rows {
		return fmt.Errorf("%s: %d values for %d responses", what, len(column), rows)
	}
	for i, x := range column {
		if x-x != 0 {
			return fmt.Errorf("%s: value %d is %v; it must be finite", what, i+1, x)
		}
	}
	return nil
}

// splitRows lists the rows inside (0,1) and those on a bound.
func splitRows(y []float64) (inside, boundary []int32) {
	inside = make([]int32, 0, len(y))
	for i, value := range y {
		if value == 0 || value == 1 {
			boundary = append(boundary, int32(i))
		} else {
			inside = append(inside, int32(i))
		}
	}
	return inside, boundary
}

func checkInside(main *part, slots []slot, inflated bool) error {
	parameters := 0
	for _, s := range slots {
		parameters += len(s.design.Columns)
		if !s.design.NoIntercept {
			parameters++
		}
	}
	where := ""
	if inflated {
		where = " strictly between 0 and 1"
	}
	y := main.y[:len(main.rows)]
	switch {
	case parameters == 0:
		return errors.New("the model has no parameter to estimate; give it an intercept")
	case math.Max(float64(len(y)), main.total) < float64(parameters):
		return fmt.Errorf("there are fewer rows%s (%d) than parameters (%d); drop terms or add rows", where, len(y), parameters)
	case slices.Min(y) == slices.Max(y):
		return fmt.Errorf("every response%s is %v, so there is no spread to model; check the response column", where, y[0])
	}
	return nil
}

// addPart whitens a part's predictors and gives them their places in z.
func (m *regression) addPart(spec Spec, part *part, slots ...slot) error {
	part.from = len(m.layout)
	taken := map[string]bool{}
	for _, p := range m.layout {
		taken[p.Name] = true
	}
	for _, s := range slots {
		p, err := newPredictor(s, part, spec.Weights)
		if err != nil {
			return err
		}
		p.from = len(m.layout)
		part.predictors = append(part.predictors, p)
		for _, parameter := range s.parameters() {
			// A column may itself be called Intercept, or phi_x.
			for taken[parameter.Name] {
				parameter.Name += "_"
			}
			taken[parameter.Name] = true
			m.layout = append(m.layout, parameter)
		}
	}
	part.to = len(m.layout)
	m.parts = append(m.parts, part)
	return nil
}

// prefix starts the names of the slot's coefficients.
func (s slot) prefix() string {
	if s.name == engine.Mean {
		return "b_"
	}
	return "b_" + s.name + "_"
}

func (s slot) parameters() []engine.Parameter {
	if s.design.constant() && s.name != engine.Mean {
		return []engine.Parameter{{Name: s.name, Predictor: s.name, Column: -1, Scale: s.scale}}
	}
	var list []engine.Parameter
	if !s.design.NoIntercept {
		list = append(list, engine.Parameter{Name: s.prefix() + "Intercept", Predictor: s.name, Column: -1, Scale: prior.Identity})
	}
	for j, name := range s.design.Names {
		list = append(list, engine.Parameter{Name: s.prefix() + name, Predictor: s.name, Column: j, Scale: prior.Identity})
	}
	return list
}
