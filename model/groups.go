package model

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/linear"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// maxGroupCells bounds levels × effects², the size of one of a chain's few copies of the
// effects' precision: 160 MB.
const maxGroupCells = 20_000_000

func (g Group) check(rows int) error {
	q, sum := len(g.Effects), 0
	for _, size := range g.Blocks {
		if sum += size; size < 1 {
			sum = -rows
		}
	}
	switch {
	case q == 0 || len(g.Columns) != q || g.Blocks != nil && sum != q:
		return fmt.Errorf("group %s needs a column for each of its effects, and blocks that add up to their number", g.Name)
	case len(g.Level) != rows || slices.Min(g.Level) < 0 || int(slices.Max(g.Level)) >= len(g.Levels):
		return fmt.Errorf("group %s needs, for each response, a place among its %d levels", g.Name, len(g.Levels))
	case float64(len(g.Levels))*float64(q*q) > maxGroupCells:
		return fmt.Errorf("%s has %d levels of %d effects each, and levels × effects² is limited to %d; let fewer effects vary by group",
			text.Quote(g.Name), len(g.Levels), q, maxGroupCells)
	}
	for k, column := range g.Columns {
		if err := checkColumn("column "+g.Effects[k], column, rows); column != nil && err != nil {
			return err
		}
	}
	return nil
}

// addGroups gives the first part its group terms, and names their parameters as brms does.
func addGroups(m *regression.Model, spec Spec) error {
	main := m.Parts[0]
	for _, given := range spec.Groups {
		if err := given.check(len(spec.Y)); err != nil {
			return err
		}
		g := &regression.Group{
			Name: given.Name, Levels: slices.Clone(given.Levels), Effects: slices.Clone(given.Effects), Blocks: slices.Clone(given.Blocks),
			From: m.Effects(), SD: len(m.GroupLayout),
		}
		if g.Blocks == nil {
			g.Blocks = []int{g.Width()}
		}
		for k, column := range given.Columns {
			mean, sd := 1.0, 1.0
			if column != nil {
				mean, sd = regression.ColumnMoments(column, spec.Weights)
			}
			g.Mean, g.Spread = append(g.Mean, mean), append(g.Spread, cmp.Or(sd, math.Abs(mean), 1))
			m.GroupLayout = append(m.GroupLayout, engine.Parameter{Name: "sd_" + g.Name + "__" + g.Effects[k], Predictor: engine.SD, Column: k, Scale: prior.Exp})
		}
		m.Groups = append(m.Groups, g)
		main.Terms = append(main.Terms, regression.GatherTerm(linear.Term{Level: given.Level, Columns: given.Columns, From: g.From}, main.Rows))
	}
	for _, g := range m.Groups {
		g.Cor = len(m.GroupLayout)
		for _, p := range g.Pairs {
			name := "cor_" + g.Name + "__" + g.Effects[p.Column] + "__" + g.Effects[p.Row]
			m.GroupLayout = append(m.GroupLayout, engine.Parameter{Name: name, Predictor: engine.Cor, Column: p.Row, Scale: prior.Tanh})
		}
	}
	return nil
}

// mostSpecific returns the first of names that the user gave a prior for, and that prior.
func (c *choices) mostSpecific(names ...string) (name, dist string) {
	for _, name := range slices.Backward(names) {
		if !slices.Contains(c.asked, name) {
			c.asked = append(c.asked, name)
		}
	}
	for _, name := range names {
		if c.given[name] != "" {
			return name, c.given[name]
		}
	}
	return "", ""
}

func setGroupPriors(m *regression.Model, c *choices) error {
	m.GroupPriors = make([]regression.GroupPrior, len(m.GroupLayout))
	for _, g := range m.Groups {
		for k, spread := range g.Spread {
			own := m.GroupLayout[g.SD+k].Name
			name, given := c.mostSpecific(own, "sd_"+g.Name, engine.SD)
			density, dist, err := readPrior(cmp.Or(given, fmt.Sprintf("student_t(3, 0, %v)", 2.5/spread)), prior.Exp)
			if err != nil {
				return fmt.Errorf("the prior for %s: %w", name, err)
			}
			m.GroupPriors[g.SD+k] = regression.GroupPrior{Prior: density, Text: own + " = " + dist.String()}
		}
		shapes := map[int]float64{} // by block
		for place, p := range g.Pairs {
			own := m.GroupLayout[place].Name
			name, given := c.mostSpecific(own, "cor_"+g.Name, engine.Cor)
			shape, err := readLKJ(cmp.Or(given, "lkj(1)"))
			if earlier, seen := shapes[p.First]; err == nil && seen && earlier != shape {
				err = fmt.Errorf("the correlations of one term share a prior; give it as cor_%s", g.Name)
			}
			if err != nil {
				return fmt.Errorf("the prior for %s: %w", cmp.Or(name, own), err)
			}
			// Under LKJ the canonical partial correlations have these beta laws on (−1, 1).
			b := shape + float64(p.Size-2-(p.Column-p.First))/2
			density, err := prior.New(prior.Beta(b, b), prior.Logistic)
			if err != nil {
				return fmt.Errorf("the prior for %s: %w", name, err)
			}
			shapes[p.First], m.GroupPriors[place] = shape, regression.GroupPrior{Prior: density, Text: fmt.Sprintf("%s = lkj(%v)", own, shape)}
		}
	}
	return nil
}

func readLKJ(dist string) (float64, error) {
	inner, opened := strings.CutPrefix(strings.ToLower(strings.ReplaceAll(dist, " ", "")), "lkj(")
	inner, closed := strings.CutSuffix(inner, ")")
	shape, err := strconv.ParseFloat(inner, 64)
	if !opened || !closed || err != nil || !(shape > 0 && shape < 1e6) {
		return 0, fmt.Errorf("correlations take lkj(shape) with a positive shape, such as lkj(2), not %s", text.Quote(dist))
	}
	return shape, nil
}
