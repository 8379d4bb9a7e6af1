package postfit

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/mixed"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The values of Options.Groups.
const (
	GroupsFitted = "fitted"
	GroupsZero   = "zero"
	GroupsNew    = "new"
)

// firstEffect returns the place of the first group effect in values.
func (f *Fitted) firstEffect() int { return len(f.model.Layout) + len(f.model.GroupLayout) }

func (f *Fitted) term(g int, all *design.Matrices) linear.Term {
	m := all.Mean.Groups[g]
	return linear.Term{Level: m.Level, Columns: m.Columns, From: f.firstEffect() + f.model.Groups[g].From}
}

// fittedTerms lists those of a predictor's group terms that give a row its level's effects.
func (f *Fitted) fittedTerms(p *predictor, all *design.Matrices) iter.Seq[linear.Term] {
	return func(yield func(linear.Term) bool) {
		for g, choice := range f.choices {
			if p.name == engine.Mean && choice == GroupsFitted && !yield(f.term(g, all)) {
				return
			}
		}
	}
}

// choose returns f with the choices that Options.Groups makes for some rows.
func (f *Fitted) choose(choice string, all *design.Matrices) (*Fitted, error) {
	if choice != "" && f.choices == nil {
		return nil, errors.New("`PredictOptions.Groups` is for group terms, such as (1 | g), and the model has none; leave it out")
	}
	out := *f
	out.choices = slices.Clone(f.choices)
	for g, m := range all.Mean.Groups {
		switch out.choices[g] = cmp.Or(choice, GroupsFitted); {
		case m.Level == nil && choice == "":
			out.choices[g] = GroupsNew
		case m.Level == nil && choice == GroupsFitted:
			return nil, fmt.Errorf("the rows have no column %s to give their levels; add it, or %s", text.List(f.Data.Recipe.Groups[g].By), otherChoices)
		}
	}
	return &out, nil
}

const otherChoices = "choose `PredictOptions.Groups` new, for a level that is yet to be seen, or `PredictOptions.Groups` zero, for a typical level"

// checkLevels refuses a level that was not fitted, and marks the rows that have no label.
func (f *Fitted) checkLevels(rows *design.NewData) (unlabelled []bool, warnings []warning.Warning, _ error) {
	unlabelled = make([]bool, len(rows.Table.Rows))
	for g, choice := range f.choices {
		if choice != GroupsFitted {
			continue
		}
		grouping := &f.Data.Recipe.Groups[g]
		var lacking []int
		for i, level := range rows.Mean.Groups[g].Level {
			switch level {
			case design.UnseenLevel:
				return nil, nil, fmt.Errorf("%s has the level %s in row %d, which the model was not fitted on; %s",
					text.Quote(grouping.Name), text.Quote(grouping.Label(rows.Table, i)), rows.Table.Rows[i], otherChoices)
			case design.MissingLevel:
				unlabelled[i], lacking = true, append(lacking, rows.Table.Rows[i])
			}
		}
		if lacking != nil {
			warnings = append(warnings, warn.Facts{Rows: lacking, Value: float64(len(lacking))}.New(warning.MissingValues,
				"no prediction for %s, for missing values in %s; fill them in, or %s", text.Rows(lacking), text.Quote(grouping.Name), otherChoices))
		}
	}
	return unlabelled, warnings, nil
}

// groupNotes say which effects the rows get.
func (f *Fitted) groupNotes() (notes []string) {
	for _, c := range [][2]string{
		{GroupsFitted, "each row has the effects of its own level of %s"},
		{GroupsZero, "the figures are for a typical level of %s, whose effects are 0"},
		{GroupsNew, "the figures are for a new level of %s, so the mean is that of all levels, seen or not"},
	} {
		var names []string
		for g, choice := range f.choices {
			if choice == c[0] {
				names = append(names, f.model.Groups[g].Name)
			}
		}
		if names != nil {
			notes = append(notes, fmt.Sprintf(c[1], text.List(names)))
		}
	}
	return notes
}

// some returns f with count draws, each a copy of the one that source names.
func (f *Fitted) some(count int, source func(d int) int) *Fitted {
	g := *f
	g.count, g.values = count, slices.Clone(f.values)
	for j, values := range f.values {
		if j >= f.firstEffect() && !slices.Contains(f.choices, GroupsFitted) {
			break
		}
		g.values[j] = vec.Column(count)
		for d := range count {
			g.values[j][d] = values[source(d)]
		}
	}
	return &g
}

// oneDrawOfEffects returns a model with groups at a single draw. Estimated effects have
// followed their own few rows, whose residuals are then too small and rise with the fitted
// mean. At a draw they are standard normal again (Waagepetersen 2006).
func (f *Fitted) oneDrawOfEffects() *Fitted {
	if f.choices == nil {
		return f
	}
	g := f.some(1, func(int) int { return f.Draws() - 1 })
	g.chains = 0
	rng := rand.New(rand.NewPCG(1, 1))
	for d := 1; d < f.conditional; d += 2 {
		z := rng.NormFloat64() / (2 * probeStep)
		for j := f.firstEffect(); j < len(f.values); j++ {
			g.values[j][0] += z * (f.values[j][d] - f.values[j][d+1])
		}
	}
	return g
}

// withModes returns a fit's estimates and then its probes, each followed by its group effects.
// Those follow the parameters, and more probes stand for what is still unknown of them.
func (f *Fitted) withModes(centre []float64, probes [][]float64) ([][]float64, error) {
	if f.choices == nil {
		return slices.Concat([][]float64{centre}, probes), nil
	}
	errNoModes := errors.New("the group effects have no regular mode at the estimates; use sample")
	law := mixed.NewConditional(f.model)
	modes := law.Modes(centre)
	if modes == nil {
		return nil, errNoModes
	}
	points := [][]float64{slices.Concat(centre, modes)}
	for _, axis := range law.Axes() {
		for _, step := range [2]float64{probeStep, -probeStep} {
			point := slices.Clone(points[0])
			floats.AddScaled(point[len(centre):], step, axis)
			points = append(points, point)
		}
	}
	f.conditional = len(points)
	for _, probe := range probes {
		if modes = law.Modes(probe); modes == nil {
			return nil, errNoModes
		}
		points = append(points, slices.Concat(probe, modes))
	}
	return points, nil
}
