package chart

import (
	"slices"
	"strings"
	"unicode"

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

func textWidth(s string) float64 {
	width := cellWidth * float64(text.Width(s))
	for _, r := range s {
		if strings.ContainsRune("MWmw@%…", r) {
			width += 0.6 * cellWidth
		} else if unicode.IsUpper(r) {
			width += 0.25 * cellWidth
		}
	}
	return width
}

// shorten cleans s and cuts it to a width. It cuts the middle, as names often
// differ only at one end.
func shorten(s string, width float64) string {
	short := text.Clean(s)
	runes := []rune(short)
	for keep := min(int(width/cellWidth), len(runes)-1); textWidth(short) > width && keep >= 0; keep-- {
		short = string(runes[:(keep+1)/2]) + "…" + string(runes[len(runes)-keep/2:])
	}
	return short
}

// Label names a point, if there is room beside it. Earlier labels have first choice.
func (c *Chart) Label(x, y float64, name string) {
	if s, ok := c.spot(x, y); ok && s.inside() {
		c.labels = append(c.labels, label{at: s, text: shorten(name, 110)})
	}
}

// Heading writes a name at the left edge, hanging from y. Give headings before labels.
func (c *Chart) Heading(y float64, name string) {
	c.labels = append(c.labels, label{at: spot{0, c.Y.At(y)}, text: shorten(name, narrowest-20), heading: true})
}

// box is a rectangle in pixels, with y downward.
type box struct{ left, top, width, height float64 }

func (a box) meets(b box) bool {
	return a.left < b.left+b.width && b.left < a.left+a.width && a.top < b.top+b.height && b.top < a.top+a.height
}

// sides lists where a label may stand, by its offset and the share of its width
// that lies to the left of that.
var sides = [...]struct {
	anchor        string
	dx, dy, share float64
}{
	{"start", markRadius + 3, 0, 0}, {"end", -markRadius - 3, 0, 1},
	{"middle", 0, -lineHeight, 0.5}, {"middle", 0, lineHeight, 0.5},
	{"start", -markRadius, -lineHeight, 0}, {"end", markRadius, -lineHeight, 1},
	{"start", -markRadius, lineHeight, 0}, {"end", markRadius, lineHeight, 1},
}

// writeLabels places the labels on an area of the given width. On a wider one
// they only move apart.
func (c *Chart) writeLabels(b *markup.Builder, width float64) {
	height := float64(c.Height)
	around := func(s spot) box {
		return box{s.x*width - markRadius, (1-s.y)*height - markRadius, 2 * markRadius, 2 * markRadius}
	}
	var taken []box
	for _, s := range c.solid {
		taken = append(taken, around(s))
	}
	for _, l := range c.labels {
		x, y, w := l.at.x*width, (1-l.at.y)*height, textWidth(l.text)
		if l.heading {
			taken = append(taken, box{0, y + 2, w + 4, lineHeight})
			b.F(`<text class="heading" x="4" y="%.0f">%s</text>`, y+14, l.text)
			continue
		}
		best, fewest, chosen := -1, len(c.faint)+1, box{}
		for k, side := range sides {
			place := box{x + side.dx - side.share*w, y + side.dy - lineHeight/2.0, w, lineHeight}
			if place.left < 0 || place.left+w > width || place.top < -4 || place.top+lineHeight > height || slices.ContainsFunc(taken, place.meets) {
				continue
			}
			covered := 0
			for _, s := range c.faint {
				if place.meets(around(s)) {
					covered++
				}
			}
			if covered < fewest {
				best, fewest, chosen = k, covered, place
			}
		}
		if best >= 0 {
			side := sides[best]
			taken = append(taken, chosen)
			b.F(`<text class="name" x="%.2f%%" dx="%.0f" y="%.0f" text-anchor="%s">%s</text>`, 100*l.at.x, side.dx, y+side.dy+4, side.anchor, l.text)
		}
	}
}
