// Package chart draws the report's plots as SVG that fits any width.
//
// Marks are drawn in a box that stretches, with strokes that do not. Text
// stands outside that box, at percentages, so it has the same size on a phone
// as on a desk, and the browser sets it in the reader's own fonts, whatever
// the script.
//
// gonum/plot cannot do that: it lays a plot out for one size, by the metrics
// of fonts that it embeds. Linking it would also add about 3 ms to the start
// of every verb (GODEBUG=inittrace=1, v0.17.0).
package chart

import (
	_ "embed" // for the style sheet
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

// CSS gives each Style its look, from colour variables that a page may override.
//
//go:embed chart.css
var CSS markup.HTML

// Style is the look of a mark: a class in CSS.
type Style string

// The styles. Their colours are Okabe and Ito's, and those that appear together
// differ in shape or dash as well.
const (
	Point     Style = "point"     // Dots: a row
	Speck     Style = "speck"     // Dots: a row among thousands
	Flag      Style = "flag"      // Dots: an atypical row
	FlagSpeck Style = "flagspeck" // Dots: an atypical row among hundreds of them
	Estimate  Style = "estimate"  // Dots: a fitted value
	Count     Style = "count"     // Dots: a share of the observed rows
	Range     Style = "range"     // Line: the interval of an Estimate
	RivalTick Style = "tick"      // Line: what an Estimate is compared with
	Replicate Style = "replicate" // Line: one of many simulated data sets
	Curve     Style = "curve"     // Line: what the model says
	Rival     Style = "rival"     // Line: what it is compared with
	Observed  Style = "observed"  // Line: what the data say
	Guide     Style = "guide"     // Line: a threshold or a reference
	Divider   Style = "grid"      // Line: between strips
	Inner     Style = "inner"     // Band: the uncertainty of a curve
	Outer     Style = "outer"     // Band: the spread of new rows
	Neutral   Style = "neutral"   // Band: a prior, or what chance allows
)

// MaxTints is the number of colours that Tint has.
const MaxTints = 6

// Tint returns the style in colour i, from 0. A Curve gets a dash of its own too.
func (s Style) Tint(i int) Style { return s + Style(" t"+strconv.Itoa(i%MaxTints)) }

func (s Style) untinted() Style {
	plain, _, _ := strings.Cut(string(s), " ")
	return Style(plain)
}

// Chain returns the Line style of chain i, from 0. They repeat after MaxChains.
func Chain(i int) Style { return Style("chain c" + strconv.Itoa(i%MaxChains)) }

// MaxChains is the number of chains that have a colour of their own.
const MaxChains = 6

// grain is the number of distinct places along each axis.
const grain = 2000

// Chart is a plot in the making. Marks are painted in the order given, and
// those with a coordinate that is not finite are left out.
type Chart struct {
	X, Y Axis
	// Height is that of the plotting area, in pixels.
	Height int
	// Description is read out in place of the picture.
	Description string
	// Keys, if any, stand below the plot after their title.
	KeysTitle string
	Keys      []Key

	marks  markup.Builder
	styles []Style
	labels []label
	// A label never covers a solid mark, and covers as few faint ones as it can.
	solid, faint []spot
}

// spot is a place in the plotting area, from 0 to 1, with y upward.
type spot struct{ x, y float64 }

func (c *Chart) spot(x, y float64) (spot, bool) {
	s := spot{c.X.At(x), c.Y.At(y)}
	return s, finite(s.x) && finite(s.y)
}

func (s spot) inside() bool { return s.x >= 0 && s.x <= 1 && s.y >= 0 && s.y <= 1 }

// cell returns the spot in the units of a path. Far outside the area it is cut short.
func (s spot) cell() [2]int {
	whole := func(v float64) int { return int(math.Round(grain * min(max(v, -20), 20))) }
	return [2]int{whole(s.x), whole(1 - s.y)}
}

func appendCell(d []byte, command byte, cell [2]int) []byte {
	d = strconv.AppendInt(append(d, command), int64(cell[0]), 10)
	return strconv.AppendInt(append(d, ' '), int64(cell[1]), 10)
}

func (c *Chart) path(style Style, d []byte) {
	if len(d) > 0 {
		c.styles = append(c.styles, style.untinted())
		c.marks.F(`<path class="%s" d="%s"/>`, style, markup.HTML(d))
	}
}

// Uses reports whether anything has been drawn in a style.
func (c *Chart) Uses(style Style) bool { return slices.Contains(c.styles, style) }

// Dots marks points. Those outside the axes, or exactly beneath another, are left out.
func (c *Chart) Dots(style Style, x, y []float64) {
	var d []byte
	seen := map[[2]int]bool{}
	for i := range x {
		s, ok := c.spot(x[i], y[i])
		if !ok || !s.inside() || seen[s.cell()] {
			continue
		}
		seen[s.cell()] = true
		d = append(appendCell(d, 'M', s.cell()), "h.1"...) // a dot is the cap of a very short line
		switch style.untinted() {
		case Flag, Estimate:
			c.solid = append(c.solid, s)
		case Point:
			c.faint = append(c.faint, s)
		}
	}
	c.path(style, d)
}

// Line joins points, and breaks where one is left out.
func (c *Chart) Line(style Style, x, y []float64) {
	var d []byte
	command := byte('M')
	for i := range x {
		s, ok := c.spot(x[i], y[i])
		if !ok {
			command = 'M'
			continue
		}
		d, command = appendCell(d, command, s.cell()), ' '
	}
	c.path(style, d)
}

// Band fills the space between two lines.
func (c *Chart) Band(style Style, x, lower, upper []float64) {
	var out, back []spot
	for i := range x {
		lo, okLo := c.spot(x[i], lower[i])
		hi, okHi := c.spot(x[i], upper[i])
		if okLo && okHi {
			out, back = append(out, lo), append(back, hi)
		}
	}
	var d []byte
	command := byte('M')
	for _, s := range out {
		d, command = appendCell(d, command, s.cell()), ' '
	}
	for i := range back {
		d = appendCell(d, ' ', back[len(back)-1-i].cell())
	}
	c.path(style, d)
}

// Box fills a rectangle.
func (c *Chart) Box(style Style, x0, x1, y0, y1 float64) {
	c.Band(style, []float64{x0, x1}, []float64{y0, y0}, []float64{y1, y1})
}

// Level draws a Guide across the chart at y.
func (c *Chart) Level(y float64) { c.Line(Guide, []float64{c.X.Lo, c.X.Hi}, []float64{y, y}) }

// Plumb draws a Guide down the chart at x.
func (c *Chart) Plumb(x float64) { c.Line(Guide, []float64{x, x}, []float64{c.Y.Lo, c.Y.Hi}) }

// Steps returns the outline of a histogram that has one more edge than heights.
func Steps(edges, heights []float64) (x, y []float64) {
	for i, h := range heights {
		x, y = append(x, edges[i], edges[i+1]), append(y, h, h)
	}
	return x, y
}
