package report

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// view is one plot: a covariate, with a colour for each of some values of another.
type view struct {
	*covariate
	// by is the other covariate. If it is nil, layers has one entry, with all rows.
	by     *covariate
	layers []layer
}

// layer is what a plot draws in one colour.
type layer struct {
	group
	// at is a row that has the value for which it is drawn.
	at int
}

func (a *analysis) alone(c *covariate) view {
	everything := make([]int, len(a.data.Y))
	for i := range everything {
		everything[i] = i
	}
	return view{covariate: c, layers: []layer{{group: group{rows: everything}}}}
}

// views lists the plots, those of the surest effects first, and counts those for which there
// is no room. Two covariates that interact share one plot, and have none of their own.
func (a *analysis) views(all []*covariate) (views []view, left int) {
	ranked := slices.Clone(all)
	if a.effects.err == nil && len(all) > mostCurves/2 {
		strength := map[string]float64{}
		for _, e := range a.strongestEffects() {
			strength[e.variable] = max(strength[e.variable], e.strength())
		}
		slices.SortStableFunc(ranked, func(c, d *covariate) int { return cmp.Compare(strength[d.Name], strength[c.Name]) })
	}
	shown := map[*covariate]bool{}
	for k, c := range ranked {
		for _, d := range ranked[k+1:] {
			v, ok := overlay(c, d)
			if interacts := a.interacts(c, d); ok && (interacts || !shown[v.covariate] && slices.Contains(v.by.apart, v.Name)) {
				views = append(views, v)
				shown[v.covariate], shown[v.by] = true, shown[v.by] || interacts
			}
		}
		if !shown[c] {
			views = append(views, view{covariate: c})
		}
	}
	left = max(len(views)-mostCurves, 0)
	views = views[:len(views)-left]
	for k, v := range views {
		if v.by == nil {
			views[k] = a.alone(v.covariate)
		} else {
			views[k].layers = v.by.layers()
		}
	}
	return views, left
}

// overlay puts a number on the axis, or else the factor with more levels, and gives the
// other covariate the colours, if there are enough of those.
func overlay(c, d *covariate) (v view, ok bool) {
	if c.groups != nil && (d.groups == nil || len(d.groups) > len(c.groups)) {
		c, d = d, c
	}
	return view{covariate: c, by: d}, len(d.groups) <= chart.MaxTints
}

// layers has a factor's levels, or a low, a middle and a high value of a number, each with
// the rows that are nearest to it.
func (c *covariate) layers() []layer {
	if c.groups != nil {
		return postfit.Collect(c.groups, func(g group) layer { return layer{g, g.rows[0]} })
	}
	x := c.column.Num
	same := func(i, j int) bool { return x[i] == x[j] }
	thirds := func(sorted []int) []int { // the middle of each
		n := len(sorted)
		return slices.CompactFunc([]int{sorted[n/6], sorted[n/2], sorted[5*n/6]}, same)
	}
	sorted := order.Argsort(x)
	chosen := thirds(sorted)
	if len(chosen) == 1 {
		chosen = thirds(slices.CompactFunc(sorted, same))
	}
	list := postfit.Collect(chosen, func(i int) layer { return layer{group{name: c.value(i)}, i} })
	distances := make([]float64, len(list))
	for i, v := range x {
		for k, s := range list {
			distances[k] = math.Abs(v - x[s.at])
		}
		nearest := &list[floats.MinIdx(distances)]
		nearest.rows = append(nearest.rows, i)
	}
	return list
}

// tint gives a style the colour of layer k, if the view has colours.
func (v view) tint(style chart.Style, k int) chart.Style {
	if v.by == nil {
		return style
	}
	return style.Tint(k)
}

// fixing returns the column, if any, that puts new rows in the given layers.
func (v view) fixing(list []layer) []*table.Column {
	if v.by == nil {
		return nil
	}
	return []*table.Column{v.by.column.Take(postfit.Collect(list, func(s layer) int { return s.at }))}
}

// explain gives a chart the legend of the view's colours.
func (v view) explain(c *chart.Chart, style chart.Style) {
	if v.by == nil {
		return
	}
	c.KeysTitle = text.Short(v.by.Name)
	c.Description += ", for each " + either(v.by.groups == nil, "of a few values of ", "level of ") + c.KeysTitle
	for k, s := range v.layers {
		c.Keys = append(c.Keys, chart.Key{Style: style.Tint(k), Text: text.Short(s.name)})
	}
}

func (g group) has(row int) bool {
	_, in := slices.BinarySearch(g.rows, row)
	return in
}
