// Package formula parses R's model formulas and expands them into terms. It
// knows nothing of data.
package formula

import (
	"slices"
	"strconv"
	"strings"
)

// Kind says what an expression is.
type Kind uint8

// The kinds of expression.
const (
	Name   Kind = iota // a column, in Text
	Number             // Value, which is written as Text if it has a name
	String             // Text
	Logic              // TRUE or FALSE, as Value 1 or 0
	Dot                // every other column
	Call               // the function Text of Args
	Unary              // the operator Text before Args[0]
	Binary             // the operator Text between Args[0] and Args[1]
	Paren              // Args[0] in parentheses
)

// Expr is a node of a parsed formula.
type Expr struct {
	Kind  Kind
	Text  string
	Value float64
	Args  []*Expr
	Key   string // the name that a call gives this argument, as in ref="a"
}

// String writes the expression as R does, so that it parses to the same.
func (e *Expr) String() string {
	var b strings.Builder
	e.write(&b)
	return b.String()
}

// Label is String, but for a lone column, which has no backquotes.
func (e *Expr) Label() string {
	if e.Kind == Name {
		return e.Text
	}
	return e.String()
}

func (e *Expr) write(b *strings.Builder) {
	switch e.Kind {
	case Name:
		b.WriteString(Backquote(e.Text))
	case Number:
		if e.Text != "" {
			b.WriteString(e.Text)
			break
		}
		b.WriteString(formatNumber(e.Value))
	case String:
		b.WriteString(enclose(e.Text, `"`))
	case Logic, Dot:
		b.WriteString(e.Text)
	case Unary:
		b.WriteString(e.Text)
		e.Args[0].write(b)
	case Binary:
		e.Args[0].write(b)
		if e.Text == "/" || e.Text == "^" || e.Text == ":" || e.Text == "%%" || e.Text == "%/%" {
			b.WriteString(e.Text)
		} else {
			b.WriteString(" " + e.Text + " ")
		}
		e.Args[1].write(b)
	case Call, Paren:
		b.WriteString(e.Text + "(")
		for i, arg := range e.Args {
			if i > 0 {
				b.WriteString(", ")
			}
			if arg.Key != "" {
				b.WriteString(Backquote(arg.Key) + " = ")
			}
			arg.write(b)
		}
		b.WriteByte(')')
	}
}

// formatNumber uses an exponent only where that is shorter.
func formatNumber(v float64) string {
	fixed, scientific := strconv.FormatFloat(v, 'f', -1, 64), strconv.FormatFloat(v, 'e', -1, 64)
	if len(scientific) < len(fixed) {
		return scientific
	}
	return fixed
}

// Backquote returns a column's name as a formula must spell it.
func Backquote(name string) string {
	if nameLength(name) == len(name) && !slices.Contains([]string{"", ".", "TRUE", "FALSE"}, name) {
		return name
	}
	return enclose(name, "`")
}

func enclose(s, quote string) string {
	return quote + strings.ReplaceAll(strings.ReplaceAll(s, `\`, `\\`), quote, `\`+quote) + quote
}
