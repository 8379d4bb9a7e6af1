package estimate

import (
	"fmt"
	"maps"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// constantLevel is a level, or a combination of levels, that has a φ of its own and
// only one response. The likelihood grows without bound as that φ goes to 0.
type constantLevel struct {
	warning.Warning
	count float64 // of its rows
}

// findConstantLevel returns the largest such level, or nil.
func findConstantLevel(d *design.Data) (found *constantLevel) {
	if d.Phi == nil {
		return nil
	}
	for _, uses := range slices.CompactFunc(slices.Clone(d.Phi.Uses), slices.Equal) {
		factors := slices.DeleteFunc(d.Recipe.Variables(), func(v design.Variable) bool { return !slices.Contains(uses, v.Name) })
		if slices.ContainsFunc(factors, func(v design.Variable) bool { return !v.Factor() }) {
			continue
		}
		cells := d.Cells(factors)
		for _, cell := range slices.Sorted(maps.Keys(cells)) {
			rows := slices.DeleteFunc(cells[cell], func(i int) bool {
				return !informs(engine.Phi, d.Y[i], false) || d.Lower != nil && d.Lower[i] < d.Upper[i]
			})
			count := 0.0
			for _, i := range rows {
				count += d.Weight(i)
			}
			if count == 0 || found != nil && count <= found.count || slices.ContainsFunc(rows, func(i int) bool { return d.Y[i] != d.Y[rows[0]] }) {
				continue
			}
			y, where := d.Y[rows[0]], design.DescribeCell(factors, cell)
			what := fmt.Sprintf("all %.0f responses where %s are %.6g", count, where, d.Recipe.Unscale(y))
			if count < 2 {
				what = "there is only one response where " + where
			}
			found = &constantLevel{count: count, Warning: warn.Facts{Names: uses, Value: y}.New(warning.Spike,
				"%s, so the dispersion there cannot be estimated: the likelihood grows without limit as its phi goes to 0, and a longer run cannot help. "+
					"Take %s out of the model for phi", what, text.List(uses))}
		}
	}
	return found
}

// explain names the level as the cause of a failure, in place of advice that cannot help.
// A posterior is proper on a single row, whose chains may only need to be longer.
func (c *constantLevel) explain(list []warning.Warning) []warning.Warning {
	if c == nil || !warn.Has(list, warning.Spike, warning.NoMaximum) && (c.count < 2 || !warn.Has(list, warning.NotConverged, warning.LowESS)) {
		return list
	}
	out := []warning.Warning{c.Warning}
	for _, w := range list {
		switch w.Kind {
		case warning.Spike, warning.SpikeRisk, warning.LowESS, warning.PriorConflict:
			continue
		case warning.NoMaximum:
			w.Message = "the likelihood has no regular maximum, so there are no estimates"
		case warning.NotConverged:
			w = converge.OnSpike(w.Names, w.Value)
		}
		out = append(out, w)
	}
	return out
}
