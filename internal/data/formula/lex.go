package formula

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// token is an operator or bracket, or else a leaf; at the end it is neither.
type token struct {
	op         string
	leaf       *Expr
	start, end int
}

var operators = [...]string{
	"%in%", "%/%", "%%", "**", "<=", ">=", "==", "!=", "||",
	"~", "+", "-", "*", "/", "^", ":", "|", "&", "!", "<", ">", "=", "(", ")", ",",
}

func lex(source string) ([]token, error) {
	var tokens []token
	for rest := source; ; {
		rest = strings.TrimLeftFunc(rest, unicode.IsSpace)
		start := len(source) - len(rest)
		if rest == "" {
			return append(tokens, token{start: start, end: start}), nil
		}
		t, size, err := firstToken(rest)
		if err != nil {
			return nil, err
		}
		t.start, t.end = start, start+size
		tokens, rest = append(tokens, t), rest[size:]
	}
}

func firstToken(s string) (token, int, error) {
	if s[0] == '`' || s[0] == '"' || s[0] == '\'' {
		return quoted(s)
	}
	if n := nameLength(s); n > 0 {
		if rest := s[n:]; strings.HasPrefix(rest, "::") { // a package's prefix, as in splines::ns
			if name := strings.TrimLeft(rest, ":"); nameLength(name) > 0 {
				return token{leaf: &Expr{Kind: Name, Text: name[:nameLength(name)]}}, len(s) - len(name) + nameLength(name), nil
			}
		}
		leaf := &Expr{Kind: Name, Text: s[:n]}
		switch leaf.Text {
		case ".":
			leaf.Kind = Dot
		case "TRUE":
			leaf.Kind, leaf.Value = Logic, 1
		case "FALSE":
			leaf.Kind = Logic
		}
		return token{leaf: leaf}, n, nil
	}
	if isDigit(s[0]) || s[0] == '.' {
		return number(s)
	}
	for _, op := range operators {
		if strings.HasPrefix(s, op) {
			return token{op: strings.Replace(op, "**", "^", 1)}, len(op), nil
		}
	}
	r, size := utf8.DecodeRuneInString(s)
	switch r {
	case '−':
		return token{op: "-"}, size, nil
	case '∼', '～', '˜':
		return token{op: "~"}, size, nil
	case '$':
		return token{}, 0, fmt.Errorf("cannot read %s: name the column alone, without its data frame and $", text.Quote(s))
	}
	return token{}, 0, fmt.Errorf("cannot read %s; %s", text.Quote(s), backquoteHint)
}

const backquoteHint = "put a name that has spaces or symbols in `backquotes`, and the formula in single quotes for the shell"

func isDigit(b byte) bool { return '0' <= b && b <= '9' }

func inName(r rune) bool {
	return r == '.' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

// nameLength returns the length of the name that s starts with.
func nameLength(s string) int {
	if s == "" || isDigit(s[0]) || len(s) > 1 && s[0] == '.' && isDigit(s[1]) {
		return 0
	}
	return len(s) - len(strings.TrimLeftFunc(s, inName))
}

func number(s string) (token, int, error) {
	n := len(s) - len(strings.TrimLeftFunc(s, inName))
	if n < len(s) && (s[n] == '-' || s[n] == '+') && (s[n-1] == 'e' || s[n-1] == 'E') {
		n = len(s) - len(strings.TrimLeftFunc(s[n+1:], inName))
	}
	v, err := strconv.ParseFloat(strings.TrimSuffix(s[:n], "L"), 64)
	if err != nil || strings.ContainsAny(s[:n], "_xX") {
		return token{}, 0, fmt.Errorf("%s is not a number; put a name that starts with a digit in `backquotes`", text.Quote(s[:n]))
	}
	return token{leaf: &Expr{Kind: Number, Value: v}}, n, nil
}

func quoted(s string) (token, int, error) {
	var b strings.Builder
	for i := 1; i < len(s); i++ {
		switch {
		case s[i] == '\\' && i+1 < len(s) && (s[i+1] == s[0] || s[i+1] == '\\'):
			i++
		case s[i] == s[0] && s[0] != '`':
			return token{leaf: &Expr{Kind: String, Text: b.String()}}, i + 1, nil
		case s[i] == s[0] && i == 1:
			return token{}, 0, fmt.Errorf("there is no name between the backquotes of %s", text.Quote(s))
		case s[i] == s[0]:
			return token{leaf: &Expr{Kind: Name, Text: b.String()}}, i + 1, nil
		}
		b.WriteByte(s[i])
	}
	return token{}, 0, fmt.Errorf("the quote that opens %s is never closed", text.Quote(s))
}
