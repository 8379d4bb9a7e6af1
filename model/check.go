package model

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
)

func checkData(spec Spec) error {
	if len(spec.Y) == 0 {
		return errors.New("there are no rows to fit")
	}
	for i, y := range spec.Y {
		switch {
		case y > 0 && y < 1:
		case y != 0 && y != 1:
			return fmt.Errorf("response %d is %v; it must lie between 0 and 1", i+1, y)
		case !spec.Inflate && !spec.Ordered:
			return fmt.Errorf("response %d is exactly %v; set Inflate or Ordered to model exact 0 and 1", i+1, y)
		}
	}
	if err := checkEnds(spec); err != nil {
		return err
	}
	if spec.Inflate && spec.Ordered {
		return errors.New("exact 0 and 1 can have only one model; set Inflate or Ordered, not both")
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
	for _, formula := range formulas {
		p := spec.predictor(formula)
		if len(p.Names) != len(p.Columns) {
			return fmt.Errorf("a predictor has %d columns but %d names", len(p.Columns), len(p.Names))
		}
		for j, lower := range p.Lower {
			if len(p.Lower) != len(p.Columns) || slices.ContainsFunc(lower, func(k int) bool { return k < 0 || k >= j }) {
				return errors.New("a predictor's Lower must list, for each of its columns, only earlier columns")
			}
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

func checkEnds(spec Spec) error {
	if spec.Lower == nil && spec.Upper == nil {
		return nil
	}
	if err := cmp.Or(checkColumn("Lower", spec.Lower, len(spec.Y)), checkColumn("Upper", spec.Upper, len(spec.Y))); err != nil {
		return err
	}
	for i, y := range spec.Y {
		if lo, hi := spec.Lower[i], spec.Upper[i]; !(0 <= lo && lo <= y && y <= hi && hi <= 1) || lo < hi && (y == 0 || y == 1) {
			return fmt.Errorf("response %d is %v, with the ends %v and %v; they must be in order from 0 to 1, with a Y between them that is inside (0,1)", i+1, y, lo, hi)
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

func checkInside(spec Spec, slots []family.Slot) error {
	parameters := 0
	for _, s := range slots {
		parameters += spec.predictor(s.Formula).design().Width()
	}
	where, rows, total, first, varies := "", 0, 0.0, 0.0, false
	for i, y := range spec.Y {
		if y > 0 && y < 1 {
			first = cmp.Or(first, y)
			rows, total, varies = rows+1, total+regression.WeightOf(spec.Weights, i), varies || y != first
		}
	}
	if rows < len(spec.Y) {
		where = " strictly between 0 and 1"
	}
	switch {
	case parameters == 0:
		return errors.New("the model has no parameter to estimate; give it an intercept")
	case math.Max(float64(rows), total) < float64(parameters):
		return fmt.Errorf("there are fewer rows%s (%d) than parameters (%d); drop terms or add rows", where, rows, parameters)
	case !varies:
		return fmt.Errorf("every response%s is %v, so there is no spread to model; check the response column", where, first)
	}
	return nil
}

// checkOptions says what a Spec asks of a family that it cannot do.
func checkOptions(f *family.Family, spec Spec) error {
	if f.Law != nil {
		if !spec.Theta.constant() && !f.Takes(engine.Theta) {
			others := family.NamesWhere(func(f *family.Family) bool { return f.Law != nil && f.Takes(engine.Theta) })
			return fmt.Errorf("family %s has no theta; drop the formula for theta, or choose %s", f.Name, others)
		}
		return nil
	}
	for _, formula := range []string{engine.Phi, engine.Theta} {
		if !spec.predictor(formula).constant() && !f.Takes(formula) {
			return fmt.Errorf("family %s cannot take a formula for %s, as it has no %[2]s; drop that formula, or choose another family", f.Name, formula)
		}
	}
	switch usual := link.Names()[0]; {
	case cmp.Or(spec.Link, usual) != usual && f.OwnLink != "":
		return fmt.Errorf("family %s cannot take the %s link, as its own is fixed; drop the link, or choose another family", f.Name, spec.Link)
	case len(spec.Groups) > 0:
		return fmt.Errorf("family %s cannot take group terms; drop them, or choose a beta scale mixture", f.Name)
	case spec.Lower != nil:
		return fmt.Errorf("family %s cannot take rounded responses or intervals; choose a beta scale mixture", f.Name)
	case spec.Ordered:
		return fmt.Errorf("family %s has no ordered model; choose a beta scale mixture, or inflation", f.Name)
	case len(spec.Priors) > 0:
		return fmt.Errorf("family %s is for maximum likelihood only, and takes no priors; drop them, or choose a beta scale mixture", f.Name)
	}
	return nil
}
