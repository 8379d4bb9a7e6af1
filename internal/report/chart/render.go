package chart

import (
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

// narrowest is the least width, in pixels, that a page may give a chart.
const narrowest = 280

// Key explains a style in a legend.
type Key struct {
	Style Style
	Text  string
}

func (k Key) swatch() markup.HTML {
	d := "M2 7h18"
	switch k.Style.untinted() {
	case Point, Speck, Flag, FlagSpeck, Estimate:
		d = "M11 7h.1"
	case RivalTick:
		d = "M11 1v12"
	case Inner, Outer, Neutral:
		d = "M1 1h20v12H1z"
	}
	return markup.F(`<path class="%s" d="%s"/>`, k.Style, d)
}

// Legend returns a line of keys that wraps.
func Legend(keys ...Key) markup.HTML { return legend("", keys) }

func legend(title string, keys []Key) markup.HTML {
	var b markup.Builder
	b.Add(`<ul class="legend">`)
	if title != "" {
		b.F(`<li>%s:</li>`, title)
	}
	for _, k := range keys {
		b.F(`<li><svg class="chart" width="22" height="14" aria-hidden="true">%s</svg>%s</li>`, k.swatch(), k.Text)
	}
	b.Add(`</ul>`)
	return b.HTML()
}

// area returns the content of the plotting area, laid out for a chart of the
// given whole width, and the margins that its ticks need.
func (c *Chart) area(whole float64) (content markup.HTML, left, right float64) {
	var b markup.Builder
	yTicks := c.Y.ticks(float64(c.Height), func(string) float64 { return 26 })
	if len(yTicks) > 0 {
		left = 40
	}
	for _, t := range yTicks {
		left = max(left, textWidth(t.label)+8)
		y := (1 - t.at) * float64(c.Height)
		b.F(`<line class="grid" x2="100%%" y1="%.1f" y2="%.1f"/><text x="-6" y="%.1f" text-anchor="end">%s</text>`, y, y, y+4, t.label)
	}
	right = 8
	width := whole - left - 2*right
	for _, t := range c.X.ticks(width, func(label string) float64 { return textWidth(label) + 10 }) {
		half := textWidth(t.label) / 2
		left, right = max(left, half-t.at*width), max(right, half-(1-t.at)*width)
		b.F(`<line class="grid" x1="%.2f%%" x2="%.2[1]f%%" y2="%d"/><text x="%.2[1]f%%" y="%[3]d" text-anchor="middle">%s</text>`,
			100*t.at, c.Height+3, c.Height+18, t.label)
	}
	b.F(`<line class="base" x2="100%%" y1="%d" y2="%[1]d"/>`, c.Height)
	b.F(`<svg viewBox="0 0 %d %[1]d" preserveAspectRatio="none">%s</svg>`, grain, c.marks.HTML())
	c.writeLabels(&b, whole-left-right)
	return b.HTML(), left, right
}

// HTML returns the chart as a block that fills the width of its parent.
func (c *Chart) HTML() markup.HTML {
	content, left, right := c.area(narrowest)
	var b markup.Builder
	b.Add(`<div class="plot">`)
	if c.Y.Label != "" {
		b.F(`<div class="ylabel">%s</div>`, c.Y.Label)
	}
	below := 24
	if c.X.Bare {
		below = 4
	}
	b.F(`<div style="padding:8px %.0fpx %dpx %.0fpx"><svg class="chart" width="100%%" height="%d" role="img" aria-label="%s">%s</svg></div>`,
		right, below, left, c.Height, c.Description, content)
	if c.X.Label != "" {
		b.F(`<div class="xlabel" style="padding-left:%.0fpx">%s</div>`, left, c.X.Label)
	}
	if c.Keys != nil {
		b.Add(legend(c.KeysTitle, c.Keys))
	}
	b.Add(`</div>`)
	return b.HTML()
}

// Strip returns the marks alone, as small as a word, for a cell of a table.
func (c *Chart) Strip() markup.HTML {
	return markup.F(`<svg class="chart" width="100%%" height="%d" viewBox="0 0 %d %[2]d" preserveAspectRatio="none" role="img" aria-label="%s">%s</svg>`,
		c.Height, grain, c.Description, c.marks.HTML())
}

// File returns the chart as an SVG document of the given width. It brings its
// own white card, so it reads the same on a light page and a dark one.
func (c *Chart) File(width int, title string, keys ...Key) markup.HTML {
	const margin, top = 24, 78
	inner := float64(width - 2*margin)
	content, left, right := c.area(inner)
	var key markup.Builder
	x, y := 0.0, top+c.Height+60
	for _, k := range keys {
		if x > 0 && x+28+textWidth(k.Text) > inner {
			x, y = 0, y+22
		}
		key.F(`<g transform="translate(%.0f %d)">%s<text class="axis" x="28" y="11">%s</text></g>`, margin+x, y, k.swatch(), k.Text)
		x += 36 + textWidth(k.Text)
	}
	height := y + 34
	return markup.F(`<svg xmlns="http://www.w3.org/2000/svg" class="chart" width="%d" height="%d" viewBox="0 0 %[1]d %[2]d" role="img">`, width, height) +
		markup.F("\n<title>%s</title>\n<style>%s</style>\n", c.Description, CSS) +
		markup.F(`<rect class="card" x=".5" y=".5" width="%d" height="%d" rx="10"/>`, width-1, height-1) +
		markup.F(`<text class="title" x="%d" y="36">%s</text><text class="axis" x="%[1]d" y="%[3]d">%s</text>`, margin, title, top-12, c.Y.Label) +
		markup.F("\n"+`<svg x="%.0f" y="%d" width="%.0f" height="%d" overflow="visible">%s</svg>`+"\n", margin+left, top, inner-left-right, c.Height, content) +
		markup.F(`<text class="axis" x="%.0f" y="%d" text-anchor="middle">%s</text>`, margin+(left+inner-right)/2, top+c.Height+40, c.X.Label) +
		key.HTML() + "\n</svg>\n"
}
