package formula

import (
	"errors"
	"fmt"
	"strings"
	"unicode/utf8"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// The limits on a formula, which docs/formulas.md states.
const (
	maxLength = 100_000
	maxDepth  = 100
	// MaxTerms bounds the terms of a formula and the columns of its design.
	MaxTerms = 2000
)

// Formula is Response ~ Right | Bar.
type Formula struct {
	Response *Expr // nil if there is nothing before the ~
	Right    *Expr
	Bar      *Expr // betareg's second part, or nil
}

// Parse reads a formula. One without ~ is taken as a right side.
func Parse(source string) (*Formula, error) {
	p, err := newParser(source)
	if err != nil {
		return nil, err
	}
	if err := p.wrapped(); err != nil {
		return nil, err
	}
	f := &Formula{}
	tilde := p.accept("~")
	if f.Right, err = p.expr(0); err != nil {
		return nil, err
	}
	if !tilde && p.accept("~") {
		f.Response = f.Right
		if f.Right, err = p.expr(0); err != nil {
			return nil, err
		}
	}
	if err := p.finish(); err != nil {
		return nil, err
	}
	if f.Response != nil && f.Response.isBar() {
		if strings.Contains(f.Response.String(), "cens(") {
			return nil, errors.New("a censored response is written as its two ends, as in interval(lo, hi) ~ x: " +
				"leave lo empty where it is left-censored, leave hi empty where it is right-censored, and make them equal where it is exact")
		}
		if strings.Contains(f.Response.String(), "trials(") {
			return nil, errors.New("counts out of a total need a binomial model; if the totals are large, give the proportion, as in I(y / n) ~ x")
		}
		return nil, errors.New("nothing can follow the response after a |; give weights with `Model.Weights`")
	}
	if f.Right.isBar() {
		if f.Right.Text == "||" {
			return nil, errors.New("a group term needs its parentheses, as in y ~ x + (1 + x || g)")
		}
		f.Right, f.Bar = f.Right.Args[0], f.Right.Args[1]
		if f.Right.isBar() {
			return nil, errors.New("there can be only one |, before the model for phi; use `Model.Theta`, `Model.Zoi` and `Model.Coi` for the others")
		}
	}
	return f, nil
}

// ParseExpr reads one expression, such as I(n + 1).
func ParseExpr(source string) (*Expr, error) {
	p, err := newParser(source)
	if err != nil {
		return nil, err
	}
	e, err := p.expr(0)
	if err != nil {
		return nil, err
	}
	return e, p.finish()
}

func (e *Expr) isBar() bool { return e.Kind == Binary && (e.Text == "|" || e.Text == "||") }

type parser struct {
	source    string
	tokens    []token
	at, depth int
}

func newParser(source string) (*parser, error) {
	switch {
	case len(source) > maxLength:
		return nil, fmt.Errorf("it is longer than the limit of %d bytes; . stands for all other columns", maxLength)
	case !utf8.ValidString(source):
		return nil, errors.New("it is not valid UTF-8; set the terminal's encoding to UTF-8")
	case strings.TrimSpace(source) == "":
		return nil, errors.New("it is empty")
	}
	tokens, err := lex(source)
	return &parser{source: source, tokens: tokens}, err
}

func (p *parser) accept(op string) bool {
	if p.tokens[p.at].op != op {
		return false
	}
	p.at++
	return true
}

func (p *parser) finish() error {
	if p.at < len(p.tokens)-1 {
		return p.unexpected()
	}
	return nil
}

func (p *parser) unexpected() error {
	t := p.tokens[p.at]
	if p.at == len(p.tokens)-1 {
		return fmt.Errorf("a term is missing after the last %s", p.tokens[p.at-1].op)
	}
	hint := ""
	switch {
	case t.leaf != nil:
		hint = "; join terms with +, and " + backquoteHint
	case t.op == "=":
		hint = "; write a model as y ~ x, and a comparison as I(a == b)"
	case t.op == "," && p.at+2 < len(p.tokens) && p.tokens[p.at+2].op == "=":
		hint = "; give the formula alone, and the data and options separately"
	case t.op == ",":
		hint = "; join terms with +"
	}
	return fmt.Errorf("unexpected %s at character %d%s", text.Quote(p.source[t.start:t.end]),
		utf8.RuneCountInString(p.source[:t.start])+1, hint)
}

// R's precedences, from the loosest.
const (
	bindsOr = iota + 1
	bindsAnd
	bindsNot
	bindsCompare
	bindsSum
	bindsProduct
	bindsSpecial
	bindsColon
	bindsSign
	bindsPower
)

func precedence(op string) int {
	switch op {
	case "|", "||":
		return bindsOr
	case "&":
		return bindsAnd
	case "<", ">", "<=", ">=", "==", "!=":
		return bindsCompare
	case "+", "-":
		return bindsSum
	case "*", "/":
		return bindsProduct
	case "%in%", "%%", "%/%":
		return bindsSpecial
	case ":":
		return bindsColon
	case "^":
		return bindsPower
	}
	return 0
}

// expr reads operators that bind more tightly than floor.
func (p *parser) expr(floor int) (*Expr, error) {
	if p.depth++; p.depth > maxDepth {
		return nil, fmt.Errorf("it is nested more deeply than the limit of %d levels", maxDepth)
	}
	defer func() { p.depth-- }()
	left, err := p.operand()
	for err == nil {
		op := p.tokens[p.at].op
		binds := precedence(op)
		if binds <= floor {
			return left, nil
		}
		if op == "^" {
			binds-- // it groups from the right
		}
		p.at++
		var right *Expr
		right, err = p.expr(binds)
		left = &Expr{Kind: Binary, Text: op, Args: []*Expr{left, right}}
	}
	return nil, err
}

func (p *parser) operand() (*Expr, error) {
	t := p.tokens[p.at]
	switch {
	case t.leaf != nil:
		p.at++
		if t.leaf.Kind == Name && p.source[t.start] != '`' && p.accept("(") {
			return p.call(t.leaf.Text)
		}
		return t.leaf, nil
	case p.accept("-") || p.accept("+"):
		arg, err := p.expr(bindsSign)
		return &Expr{Kind: Unary, Text: t.op, Args: []*Expr{arg}}, err
	case p.accept("!"):
		arg, err := p.expr(bindsNot)
		return &Expr{Kind: Unary, Text: t.op, Args: []*Expr{arg}}, err
	case p.accept("("):
		arg, err := p.expr(0)
		if err != nil {
			return nil, err
		}
		return &Expr{Kind: Paren, Args: []*Expr{arg}}, p.closing()
	}
	return nil, p.unexpected()
}

func (p *parser) closing() error {
	switch {
	case p.accept(")"):
		return nil
	case p.at == len(p.tokens)-1:
		return errors.New("a ( is never closed")
	}
	return p.unexpected()
}

func (p *parser) call(function string) (*Expr, error) {
	e := &Expr{Kind: Call, Text: function}
	if p.accept(")") {
		return e, nil
	}
	for {
		key := ""
		if t := p.tokens[p.at]; t.leaf != nil && t.leaf.Kind == Name && p.tokens[p.at+1].op == "=" {
			key = t.leaf.Text
			p.at += 2
		}
		arg, err := p.expr(0)
		if err != nil {
			return nil, err
		}
		arg.Key = key
		e.Args = append(e.Args, arg)
		if !p.accept(",") {
			return e, p.closing()
		}
	}
}
