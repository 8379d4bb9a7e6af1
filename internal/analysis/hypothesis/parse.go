// Package hypothesis estimates expressions in a model's parameters.
package hypothesis

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"gonum.org/v1/gonum/num/dual"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Hypothesis is an expression, or the left side of a comparison less its right.
type Hypothesis struct {
	// Sign is 1 for >, −1 for <, and otherwise 0. Compares says that there are two sides.
	Sign     float64
	Compares bool
	// Names lists the parameters in it.
	Names []string

	value expression
}

// expression takes a value for each of Names. Dual numbers carry a derivative along.
type expression func(at []dual.Number) dual.Number

// Parse reads a hypothesis about some parameters.
func Parse(source string, parameters []string) (*Hypothesis, error) {
	plain, err := normalize(source, parameters)
	if err != nil {
		return nil, err
	}
	e, err := formula.ParseExpr(plain)
	if err != nil {
		return nil, errors.New("it is not an expression such as 'b_x > 0' or 'b_a - b_b = 0'; check its operators and parentheses")
	}
	h := &Hypothesis{}
	if sign, compares := comparisons[e.Text]; compares && e.Kind == formula.Binary {
		h.Sign, h.Compares, e.Text = sign, true, "-"
	}
	if h.value, err = h.compile(e, parameters); err != nil {
		return nil, err
	}
	if h.Names == nil {
		return nil, fmt.Errorf("it names no parameter; the parameters are %s", text.List(parameters))
	}
	return h, nil
}

var comparisons = map[string]float64{">": 1, ">=": 1, "<": -1, "<=": -1, "==": 0}

// normalize writes = as ==, and backquotes the parameters whose names have symbols, as b_a:b does.
func normalize(source string, parameters []string) (string, error) {
	odd := slices.DeleteFunc(slices.Clone(parameters), func(name string) bool { return formula.Backquote(name) == name || !strings.Contains(source, name) })
	slices.SortFunc(odd, func(a, b string) int { return len(b) - len(a) })
	var out strings.Builder
	for rest := source; rest != ""; {
		word := rest[:len(rest)-len(strings.TrimLeftFunc(rest, inName))]
		whole := slices.IndexFunc(odd, func(name string) bool {
			after, found := strings.CutPrefix(rest, name)
			next, _ := utf8.DecodeRuneInString(after)
			return found && !inName(next)
		})
		size := cmp.Or(len(word), 1)
		switch {
		case rest[0] == '`':
			for size < len(rest) && rest[size] != '`' {
				if size++; rest[size-1] == '\\' {
					size++
				}
			}
			size = min(size+1, len(rest))
		case whole >= 0 && slices.Contains(parameters, word) && strings.ContainsAny(rest[len(word):][:1], "+-*/^<>="):
			return "", fmt.Errorf("%s could be one parameter, or arithmetic on %s; put the name that you mean in `backquotes`", text.Quote(odd[whole]), text.Quote(word))
		case whole >= 0:
			out.WriteString(formula.Backquote(odd[whole]))
			rest = rest[len(odd[whole]):]
			continue
		case len(rest) > 1 && rest[1] == '=' && strings.ContainsAny(rest[:1], "<>=!"):
			size = 2
		case rest[0] == '=':
			out.WriteByte('=')
		}
		out.WriteString(rest[:size])
		rest = rest[size:]
	}
	return out.String(), nil
}

func inName(r rune) bool {
	return r == '.' || r == '_' || unicode.IsLetter(r) || unicode.IsDigit(r) || unicode.IsMark(r)
}

var one = dual.Number{Real: 1}

var functions = map[string]func(dual.Number) dual.Number{
	"": func(x dual.Number) dual.Number { return x }, "+": func(x dual.Number) dual.Number { return x },
	"-":   func(x dual.Number) dual.Number { return dual.Scale(-1, x) },
	"exp": dual.Exp, "log": dual.Log, "sqrt": dual.Sqrt, "abs": dual.Abs,
	"plogis": func(x dual.Number) dual.Number { return dual.Inv(dual.Add(one, dual.Exp(dual.Scale(-1, x)))) },
	"qlogis": func(x dual.Number) dual.Number { return dual.Sub(dual.Log(x), dual.Log(dual.Sub(one, x))) },
}

var operators = map[string]func(x, y dual.Number) dual.Number{
	"+": dual.Add, "-": dual.Sub, "*": dual.Mul,
	"/": func(x, y dual.Number) dual.Number { return dual.Mul(x, dual.Inv(y)) },
	"^": func(x, y dual.Number) dual.Number { // dual.Pow takes the log of x, which may be negative
		out := dual.Number{Real: math.Pow(x.Real, y.Real), Emag: y.Real * math.Pow(x.Real, y.Real-1) * x.Emag}
		if y.Emag != 0 {
			out.Emag += out.Real * math.Log(x.Real) * y.Emag
		}
		return out
	},
}

func (h *Hypothesis) compile(e *formula.Expr, parameters []string) (expression, error) {
	args := make([]expression, len(e.Args))
	for k, arg := range e.Args {
		var err error
		if args[k], err = h.compile(arg, parameters); err != nil {
			return nil, err
		}
	}
	_, compares := comparisons[e.Text]
	switch f, op := functions[e.Text], operators[e.Text]; {
	case e.Kind == formula.Number:
		return func([]dual.Number) dual.Number { return dual.Number{Real: e.Value} }, nil
	case e.Kind == formula.Name:
		return h.parameter(e.Text, parameters)
	case len(args) == 1 && f != nil:
		return func(at []dual.Number) dual.Number { return f(args[0](at)) }, nil
	case e.Kind == formula.Binary && op != nil:
		return func(at []dual.Number) dual.Number { return op(args[0](at), args[1](at)) }, nil
	case e.Kind == formula.Binary && compares:
		return nil, errors.New("it has more than one comparison; give each as a hypothesis of its own, or write a range as abs(b_x) < 0.1")
	}
	return nil, fmt.Errorf("cannot compute %s; use parameters, numbers, + - * / ^, exp, log, sqrt, abs, plogis and qlogis, and one of <, > and =", text.Quote(e.String()))
}

// parameter also takes a coefficient's name without its b_, as brms does.
func (h *Hypothesis) parameter(typed string, parameters []string) (expression, error) {
	for _, name := range []string{typed, "b_" + typed} {
		if !slices.Contains(parameters, name) {
			continue
		}
		if !slices.Contains(h.Names, name) {
			h.Names = append(h.Names, name)
		}
		k := slices.Index(h.Names, name)
		return func(at []dual.Number) dual.Number { return at[k] }, nil
	}
	hint := ""
	if near := text.Suggest(typed, parameters); near != "" {
		hint = " (did you mean " + text.Short(formula.Backquote(near)) + "?)"
	}
	return nil, fmt.Errorf("there is no parameter %s%s; the parameters are %s", text.Quote(typed), hint, text.List(parameters))
}
