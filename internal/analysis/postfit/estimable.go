package postfit

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// slightChance is the chance, of being inside (0,1) or on a bound, below which a row can
// do without a coefficient for that case. A level of 10 rows that are all 0 has a
// posterior chance of about 0.1 of being inside, and the coefficient moves its mean by a
// fraction of that.
const slightChance = 0.1

// notEstimable marks those of n rows for which one of some predictors needs a
// coefficient that was left out. It returns nil if there are none.
func (f *Fitted) notEstimable(predictors []*predictor, all *design.Matrices, n int) (marks []bool) {
	var onBound []float64
	for _, p := range predictors {
		m := p.matrix(all)
		if m == nil || !slices.Contains(m.NotEstimable, true) {
			continue
		}
		if onBound == nil {
			onBound = f.typicalZoi(all, n)
		}
		for i, lacks := range m.NotEstimable {
			chance := 1 - onBound[i]
			switch p.name {
			case engine.Zoi:
				chance = 1
			case engine.Coi:
				chance = onBound[i]
			}
			if lacks && chance > slightChance {
				if marks == nil {
					marks = make([]bool, n)
				}
				marks[i] = true
			}
		}
	}
	return marks
}

// typicalZoi returns each row's chance of a bound, at the mean of the coefficients.
func (f *Fitted) typicalZoi(all *design.Matrices, n int) []float64 {
	out := vec.Column(n)
	if f.zoi == nil {
		return out
	}
	d := f.zoi.design(all)
	d.OverRows(out[:n], Collect(f.values[f.zoi.from:f.zoi.from+d.Width()], func(draws []float64) float64 { return stat.Mean(draws[:f.Draws()], nil) }), 0)
	for i := range out {
		out[i], _ = special.Logistic(out[i])
	}
	return out
}

// leaveOut takes the marked rows of a block out of the subject's change k, which is
// then 0 there.
func (s *subject) leaveOut(f *Fitted, k, from int, marks ...[]bool) {
	marks = slices.DeleteFunc(marks, func(m []bool) bool { return m == nil })
	if len(marks) == 0 {
		return
	}
	for i := range marks[0] {
		if slices.ContainsFunc(marks, func(m []bool) bool { return m[i] }) {
			s.leftOut[k] += f.Data.Weight(from + i)
			for _, c := range s.changes[k] {
				c.by[i] = 0
			}
		}
	}
}

// notEstimableNear marks the rows of a block whose slope in a covariate is not estimable.
func (d *differentiator) notEstimableNear(block *table.Table) (marks [][]bool) {
	if d.Data.Recipe.Aliases == nil {
		return nil
	}
	for _, step := range []float64{0, 0.01 * d.spread, -0.01 * d.spread} {
		shifted, _ := design.Shift(block, d.name, step) // the covariate is numeric
		if rows, err := d.Data.Recipe.Apply(shifted); err == nil {
			marks = append(marks, d.notEstimable(d.meanPredictors(), &rows.Matrices, block.Len()))
		}
	}
	return marks
}

func noEffect(variable string) Effect {
	nan := math.NaN()
	return Effect{Variable: variable, Estimate: nan, SE: nan, Lower: nan, Upper: nan}
}

// estimabilityWarning says which of a subject's effects lack rows.
func (s *subject) estimabilityWarning(total float64) warning.Warning {
	which := ""
	if s.Factor() {
		var levels []string
		for k, weight := range s.leftOut {
			if weight > 0 {
				levels = append(levels, s.Levels[k+1])
			}
		}
		which = " for " + text.List(levels)
	}
	most := slices.Max(s.leftOut) / total
	outcome := fmt.Sprintf("in up to %.0f%% of the rows, so it is averaged over the others", 100*most)
	if most > 1-1e-9 {
		outcome = "so it is not given where no row can do without"
	}
	return warn.Facts{Names: []string{s.Name}, Value: most}.New(warning.NotEstimable,
		"the effect of %s%s needs a coefficient that was left out, %s", text.Quote(s.Name), which, outcome)
}
