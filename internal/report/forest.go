package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// mostTrees is as many effects as fit on a screen.
const mostTrees = 24

// standardized returns an effect whose size does not depend on the covariate's unit: a
// number's is for one standard deviation.
func (a *analysis) standardized(found postfit.Effect) effect {
	e := a.describeEffect(found)
	if !e.factor {
		_, scale := a.unit()
		sd := math.Sqrt(stat.PopVariance(a.data.Table.Column(e.variable).Num, a.data.Weights))
		e.interval = interval{scale * sd * found.Estimate, scale * sd * found.Lower, scale * sd * found.Upper}
		e.step = "SD (" + number(sd) + ")"
	}
	return e
}

// writeForest draws the effects on one axis, if there are several.
func (a *analysis) writeForest(b *markup.Builder) {
	all := postfit.Collect(a.effects.value.Rows, a.standardized)
	list := slices.DeleteFunc(slices.Clone(all), func(e effect) bool { return !finite(e.value) || e.extrapolated })
	if len(list) < 2 {
		return
	}
	var remarks []string
	if len(list) > mostTrees {
		slices.SortStableFunc(list, func(x, y effect) int { return cmp.Compare(y.strength(), x.strength()) })
		list, remarks = list[:mostTrees], append(remarks, "the plot has the "+count(mostTrees)+" surest effects")
	}
	if slices.ContainsFunc(list, func(e effect) bool { return !e.factor }) {
		remarks = append(remarks, "so that sizes can be compared, the plot gives a slope per standard deviation (SD) of its covariate, and the table in the covariate's own units")
	}
	if slices.ContainsFunc(all, func(e effect) bool { return e.extrapolated }) {
		remarks = append(remarks, "effects that are extrapolated are only in the table")
	}
	unit, _ := a.unit()
	b.Add(chart.Forest("change in "+unit+either(list[0].bounded(), ", with "+percent(a.opt.Level)+" intervals", ""), postfit.Collect(list, func(e effect) chart.Tree {
		return chart.Tree{Name: markup.F("%s <small>%s</small>", text.Short(e.variable), e.change()), Value: e.value, Lo: e.lo, Hi: e.hi}
	})))
	writeAsides(b, remarks...)
}
