// Package page lays results out as plain text: labelled lines, tables and numbers.
package page

import (
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Page is a result as text. It keeps control characters from the terminal.
type Page struct{ out io.Writer }

// New returns a page that writes to out.
func New(out io.Writer) *Page { return &Page{out} }

// Line writes each line; with none, an empty one.
func (p *Page) Line(lines ...string) {
	if len(lines) == 0 {
		fmt.Fprintln(p.out)
	}
	for _, line := range lines {
		fmt.Fprintln(p.out, text.Clean(line))
	}
}

// Linef writes one formatted line.
func (p *Page) Linef(format string, args ...any) { p.Line(fmt.Sprintf(format, args...)) }

// Facts writes labelled lines, such as those that describe a model.
func (p *Page) Facts(facts ...[2]string) {
	width := 0
	for _, fact := range facts {
		width = max(width, text.Width(fact[0]))
	}
	for _, fact := range facts {
		p.Line(spaces(width-text.Width(fact[0])) + fact[0] + ": " + fact[1])
	}
}

// Table writes rows of cells under a header. Columns of numbers line up on the
// decimal point, and others on the left.
func (p *Page) Table(header []string, rows [][]string) {
	for _, line := range layOut(header, rows) {
		fmt.Fprintln(p.out, line)
	}
}

func layOut(header []string, rows [][]string) []string {
	lines := make([]string, len(rows)+1)
	for j, title := range header {
		cells := make([]string, len(rows)+1)
		cells[0] = text.Clean(title)
		for i, row := range rows {
			if j < len(row) {
				cells[i+1] = text.Clean(row[j])
			}
		}
		numeric, width := alignPoints(cells[1:]), 0
		for _, cell := range cells {
			width = max(width, text.Width(cell))
		}
		for i, cell := range cells {
			if gap := spaces(width - text.Width(cell)); numeric {
				lines[i] += gap + cell + "  "
			} else {
				lines[i] += cell + gap + "  "
			}
		}
	}
	for i, line := range lines {
		lines[i] = strings.TrimRight(line, " ")
	}
	return lines
}

// alignPoints pads cells on the right so that their decimal points line up, and
// reports true, if they are all numbers.
func alignPoints(cells []string) bool {
	tail := func(cell string) int {
		if at := strings.IndexAny(cell, ".e"); at >= 0 {
			return len(cell) - at
		}
		return 0
	}
	longest := 0
	for _, cell := range cells {
		if _, err := strconv.ParseFloat(strings.Trim(cell, "<>%"), 64); err != nil && cell != "" && cell != Missing {
			return false
		}
		longest = max(longest, tail(cell))
	}
	for i, cell := range cells {
		if cell != Missing {
			cells[i] += spaces(longest - tail(cell))
		}
	}
	return true
}

func spaces(n int) string { return strings.Repeat(" ", n) }
