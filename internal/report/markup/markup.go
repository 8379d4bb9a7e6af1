// Package markup builds HTML and SVG in which text is escaped unless its type
// says that it is markup already.
//
// It stands in for html/template, whose calls by reflection stop the linker
// from dropping unused methods anywhere in the binary.
package markup

import (
	"fmt"
	"html"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// HTML is markup that is safe to put in a page. Convert only constants to it.
type HTML string

// Text escapes s for an element or a quoted attribute. Control characters,
// which XML forbids, and those that reorder a line are spelled out.
func Text(s string) HTML {
	return HTML(html.EscapeString(nonCharacters(text.Clean(s))))
}

// nonCharacters replaces the two code points, other than controls, that XML forbids.
func nonCharacters(s string) string {
	return strings.Map(func(r rune) rune {
		if r == 0xFFFE || r == 0xFFFF {
			return 0xFFFD
		}
		return r
	}, s)
}

// F is fmt.Sprintf with every argument escaped but HTML and numbers.
func F(format HTML, args ...any) HTML {
	safe := make([]any, len(args))
	for i, arg := range args {
		switch arg.(type) {
		case HTML, int, float64:
			safe[i] = arg
		default:
			safe[i] = Text(fmt.Sprint(arg))
		}
	}
	return HTML(fmt.Sprintf(string(format), safe...))
}

// Join concatenates parts with a separator between them.
func Join(parts []HTML, separator HTML) HTML {
	var b strings.Builder
	for i, part := range parts {
		if i > 0 {
			b.WriteString(string(separator))
		}
		b.WriteString(string(part))
	}
	return HTML(b.String())
}

// Builder collects markup. The zero value is empty.
type Builder struct{ b strings.Builder }

// Add appends parts as they are.
func (b *Builder) Add(parts ...HTML) {
	for _, part := range parts {
		b.b.WriteString(string(part))
	}
}

// F appends what the function F returns.
func (b *Builder) F(format HTML, args ...any) { b.Add(F(format, args...)) }

// HTML returns all that has been appended.
func (b *Builder) HTML() HTML { return HTML(b.b.String()) }
