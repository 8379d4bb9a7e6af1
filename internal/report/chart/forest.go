package chart

import (
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

// Tree is one line of a forest plot. Bounds that are not finite are left out.
type Tree struct {
	Name          markup.HTML
	Value, Lo, Hi float64
}

// Forest draws estimates with their intervals on one axis, which includes 0. The names
// are text of the page, so they wrap, and stand above their lines on a phone.
func Forest(label string, trees []Tree) markup.HTML {
	values := []float64{0}
	for _, t := range trees {
		values = append(values, t.Value, t.Lo, t.Hi)
	}
	axis := Linear(label, values)
	const margins = 48 // as in the style sheet
	ticks := axis.ticks(narrowest-margins, func(label string) float64 { return textWidth(label) + 10 })
	var b markup.Builder
	b.Add(`<div class="forest">`)
	for _, t := range trees {
		c := Chart{X: axis, Y: Axis{Lo: -1, Hi: 1}, Height: 28, Description: "estimate and interval"}
		for _, tick := range ticks {
			x := axis.Value(tick.at)
			c.Line(Divider, []float64{x, x}, []float64{-1, 1})
		}
		c.Plumb(0)
		c.Line(Range, []float64{t.Lo, t.Hi}, []float64{0, 0})
		c.Dots(Estimate, []float64{t.Value}, []float64{0})
		b.F("<div>%s</div><div class=\"bar\">%s</div>\n", t.Name, c.Strip())
	}
	b.Add(`<div class="bar ruler"><svg class="chart" width="100%" height="22" aria-hidden="true"><line class="base" x2="100%"/>`)
	for _, tick := range ticks {
		b.F(`<text x="%.2f%%" y="16" text-anchor="middle">%s</text>`, 100*tick.at, tick.label)
	}
	b.F(`</svg><div class="xlabel">%s</div></div></div>`, label)
	return b.HTML()
}
