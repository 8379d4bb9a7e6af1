package design

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// This file reads the arguments of a call that are not rows of data.

// option reads a number, or arithmetic on numbers, that may be left out.
func option(e *formula.Expr, usual float64) (float64, bool) {
	switch {
	case e == nil:
		return usual, true
	case e.Kind == formula.Name && e.Text == "Inf":
		return math.Inf(1), true
	case e.Kind == formula.Paren:
		return option(e.Args[0], 0)
	case e.Kind == formula.Unary && e.Text == "-":
		v, ok := option(e.Args[0], 0)
		return -v, ok
	case e.Kind == formula.Binary:
		a, first := option(e.Args[0], 0)
		b, second := option(e.Args[1], 0)
		if f, _ := arithmetic(e.Text); f != nil && first && second {
			return f(a, b), !math.IsNaN(f(a, b))
		}
	}
	return constant(e)
}

// vector reads the knots or the breaks of a call on subject: numbers, c(), a:b, seq(), and
// summaries of that subject such as quantile().
func (ev *evaluator) vector(e, subject *formula.Expr) ([]float64, error) {
	if v, ok := option(e, 0); ok {
		return []float64{v}, nil
	}
	unreadable := fmt.Errorf("cannot read %s as a list of numbers; write it as c(0, 5, 10), seq(0, 10, by = 5) or quantile(%s, c(0.25, 0.75))",
		text.Short(e.String()), text.Short(subject.String()))
	switch {
	case isCall(e, "c"):
		var all []float64
		for _, arg := range e.Args {
			some, err := ev.vector(arg, subject)
			if err != nil {
				return nil, err
			}
			all = append(all, some...)
		}
		return all, nil
	case isCall(e, "seq") || e.Kind == formula.Binary && e.Text == ":":
		if values := sequence(e.Args); values != nil {
			return values, nil
		}
	case isCall(e, "quantile", "median", "mean", "min", "max"):
		args, err := arguments(e)
		if err != nil || slices.ContainsFunc(columnsOf(args[0]), func(name string) bool { return !slices.Contains(columnsOf(subject), name) }) {
			return nil, unreadable
		}
		if e.Text != "quantile" {
			values, err := ev.numbers(e)
			return values[:min(len(values), 1)], err
		}
		return ev.someQuantiles(e, args)
	}
	return nil, unreadable
}

func (ev *evaluator) someQuantiles(e *formula.Expr, args []*formula.Expr) ([]float64, error) {
	x, err := ev.numbers(args[0])
	probabilities := []float64{0, 0.25, 0.5, 0.75, 1}
	if err == nil && args[1] != nil {
		probabilities, err = ev.vector(args[1], args[0])
	}
	switch {
	case err != nil:
		return nil, err
	case slices.ContainsFunc(probabilities, func(p float64) bool { return p < 0 || p > 1 }):
		return nil, fmt.Errorf("the probabilities in %s must be from 0 to 1", text.Short(e.String()))
	}
	return ev.quantiles(x, probabilities...), nil
}

// sequence reads from, to and perhaps by, or returns nil.
func sequence(args []*formula.Expr) (values []float64) {
	given := []float64{0, 0, 1}
	for k, arg := range args {
		var ok bool
		if k > 2 || arg.Key != "" && arg.Key != [...]string{"from", "to", "by"}[k] {
			return nil
		}
		if given[k], ok = option(arg, 0); !ok {
			return nil
		}
	}
	steps := (given[1]-given[0])/given[2] + 1e-10
	for k := 0.0; len(args) >= 2 && given[2] > 0 && steps <= maxLevels && k <= steps; k++ {
		values = append(values, min(given[0]+float64(k*given[2]), given[1]))
	}
	return values
}
