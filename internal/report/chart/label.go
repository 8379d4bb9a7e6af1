package chart

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Sizes in pixels. The fonts are not known, so cellWidth allows for a wide one.
const (
	cellWidth  = 7.8
	lineHeight = 15
	markRadius = 6
)

type label struct {
	at      spot
	text    string
	heading bool
}

func textWidth(s string) float64 { return cellWidth * float64(text.Width(s)) }

// shorten cleans s and cuts it to a number of cells. It cuts the middle, as
// names often differ only at one end.
func shorten(s string, cells int) string {
	s = text.Clean(s)
	if text.Width(s) <= cells {
		return s
	}
	runes := []rune(s)
	for keep := min(cells, len(runes)) - 1; ; keep-- {
		short := string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
		if text.Width(short) <= cells || keep == 0 {
			return short
		}
	}
}

// Label names a point, if there is room beside it. Earlier labels have first choice.
func (c *Chart) Label(x, y float64, name string) {
	if s, ok := c.spot(x, y); ok && s.inside() {
		c.labels = append(c.labels, label{at: s, text: shorten(name, 14)})
	}
}

// Heading writes a name at the left edge, hanging from y. Give headings before labels.
func (c *Chart) Heading(y float64, name string) {
	c.labels = append(c.labels, label{at: spot{0, c.Y.At(y)}, text: shorten(name, 30), heading: true})
}

// box is a rectangle in pixels, with y downward.
type box struct{ left, top, width, height float64 }

func (a box) meets(b box) bool {
	return a.left < b.left+b.width && b.left < a.left+a.width && a.top < b.top+b.height && b.top < a.top+a.height
}

// writeLabels places the labels on an area of the given width. On a wider one
// they only move apart.
func (c *Chart) writeLabels(b *markup.Builder, width float64) {
	height := float64(c.Height)
	var taken []box
	for _, s := range c.solid {
		taken = append(taken, box{s.x*width - markRadius, (1-s.y)*height - markRadius, 2 * markRadius, 2 * markRadius})
	}
	for _, l := range c.labels {
		x, y, w := l.at.x*width, (1-l.at.y)*height, textWidth(l.text)
		if l.heading {
			taken = append(taken, box{0, y + 2, w + 4, lineHeight})
			b.F(`<text class="heading" x="4" y="%.0f">%s</text>`, y+14, l.text)
			continue
		}
		const gap = markRadius + 3
		for _, side := range []struct {
			anchor       string
			dx, dy, left float64
		}{{"start", gap, 0, gap}, {"end", -gap, 0, -gap - w}, {"middle", 0, -lineHeight, -w / 2}, {"middle", 0, lineHeight, -w / 2}} {
			place := box{x + side.left, y + side.dy - lineHeight/2.0, w, lineHeight}
			if place.left < 0 || place.left+w > width || place.top < -4 || place.top+lineHeight > height || slices.ContainsFunc(taken, place.meets) {
				continue
			}
			taken = append(taken, place)
			b.F(`<text class="name" x="%.2f%%" dx="%.0f" y="%.0f" text-anchor="%s">%s</text>`, 100*l.at.x, side.dx, y+side.dy+4, side.anchor, l.text)
			break
		}
	}
}
