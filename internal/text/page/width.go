package page

import (
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Usual is the width of a page whose terminal is not known.
const Usual = 80

// Paragraph writes each text, broken at spaces into lines that fit a width.
func (p *Page) Paragraph(width int, texts ...string) {
	for _, s := range texts {
		p.Line(wrap(s, " ", width)...)
	}
}

// Indented is Paragraph, set in by two spaces.
func (p *Page) Indented(width int, s string) {
	for _, line := range wrap(s, " ", width-2) {
		p.Line("  " + line)
	}
}

// FactsWithin is Facts, with any that is too long broken after its commas or a formula's
// plus signs.
func (p *Page) FactsWithin(width int, facts ...[2]string) {
	indent := 0
	for _, fact := range facts {
		indent = max(indent, text.Width(fact[0])+len(": "))
	}
	for _, fact := range facts {
		label := fact[0] + ": "
		for _, part := range wrap(fact[1], ", ", width-indent) {
			for _, line := range wrap(part, "+", width-indent) {
				p.Line(spaces(indent-text.Width(label)) + label + line)
				label = ""
			}
		}
	}
}

// wrap breaks s after a separator wherever a line would pass the width.
func wrap(s, separator string, width int) (lines []string) {
	line := ""
	for piece := range strings.SplitAfterSeq(s, separator) {
		if line != "" && text.Width(strings.TrimRight(line+piece, " ")) > width {
			lines, line = append(lines, strings.TrimRight(line, " ")), ""
			piece = strings.TrimLeft(piece, " ")
		}
		line += piece
	}
	return append(lines, line)
}

// TableWithin is Table for a limited width. It leaves out as many of the spare columns,
// in their order, as it must. If that is not enough, each first cell that is too long
// gets a line to itself. No cell is ever cut.
func (p *Page) TableWithin(width int, header []string, rows [][]string, spare ...string) {
	header, rows = slices.Clone(header), slices.Clone(rows)
	excess := func() int { return widest(layOut(header, rows)) - width }
	for _, name := range spare {
		if j := slices.Index(header, name); j >= 0 && excess() > 0 {
			header = slices.Delete(header, j, j+1)
			for i, row := range rows {
				rows[i] = slices.Concat(row[:j], row[j+1:])
			}
		}
	}
	over := excess()
	if over <= 0 {
		p.Table(header, rows)
		return
	}
	var names []string
	for _, row := range rows {
		names = append(names, text.Clean(row[0]))
	}
	room := max(widest(names)-over, text.Width(header[0]))
	for i, row := range rows {
		if text.Width(names[i]) > room {
			rows[i] = slices.Concat([]string{" "}, row[1:])
		}
	}
	for i, line := range layOut(header, rows) {
		if i > 0 && text.Width(names[i-1]) > room {
			p.Line(names[i-1])
		}
		p.Line(line)
	}
}

func widest(lines []string) (width int) {
	for _, line := range lines {
		width = max(width, text.Width(line))
	}
	return width
}

// Estimates shows rows of figures, each of which begins with an estimate and the lower
// and upper ends of its interval. All get the same decimals, enough to resolve a
// hundredth of every interval. Only a row on a far smaller or larger scale has its own.
func Estimates(rows [][]float64) [][]string {
	const fewest, most, largest = 2, 5, 1e5
	shared, fits := fewest, make([]bool, len(rows))
	for i, row := range rows {
		lower, upper := row[1], row[2]
		need := 2 - math.Floor(math.Log10(upper-lower))
		if lower > 0 || upper < 0 { // neither end may look like 0
			need = max(need, -math.Floor(math.Log10(min(math.Abs(lower), math.Abs(upper)))))
		}
		if fits[i] = need <= most && !slices.ContainsFunc(row, func(x float64) bool { return math.Abs(x) >= largest }); fits[i] {
			shared = max(shared, int(need))
		}
	}
	cells := make([][]string, len(rows))
	for i, row := range rows {
		for _, x := range row {
			if fits[i] {
				cells[i] = append(cells[i], Fixed(x, shared))
			} else {
				cells[i] = append(cells[i], Within(x, row[2]-row[1]))
			}
		}
	}
	return cells
}
