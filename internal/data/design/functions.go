package design

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// function describes something that a formula can call.
type function struct {
	name   string
	params string // separated by spaces
	data   int    // how many leading parameters are required, and may name columns
	factor bool
	one    func(x float64) float64
	two    func(x, y float64) float64
}

var functions = [...]function{
	{name: "I", params: "x", data: 1},
	{name: "factor", params: "x levels ref", data: 1, factor: true},
	{name: "as.factor", params: "x", data: 1, factor: true},
	{name: "C", params: "x contr ref", data: 1, factor: true},
	{name: "relevel", params: "x ref", data: 1, factor: true},
	{name: "poly", params: "x degree raw", data: 1},
	{name: "ns", params: "x df knots intercept Boundary.knots", data: 1},
	{name: "bs", params: "x df knots degree intercept Boundary.knots", data: 1},
	{name: "cut", params: "x breaks labels include.lowest right", data: 1},
	{name: "interaction", params: "...", data: 2},
	{name: "ifelse", params: "test yes no", data: 3},
	{name: "scale", params: "x center scale", data: 1},
	{name: "mean", params: "x", data: 1},
	{name: "median", params: "x", data: 1},
	{name: "quantile", params: "x probs", data: 1},
	{name: "sd", params: "x", data: 1},
	{name: "min", params: "x", data: 1},
	{name: "max", params: "x", data: 1},
	{name: "log", params: "x base", data: 1},
	{name: "log2", params: "x", data: 1, one: math.Log2},
	{name: "log10", params: "x", data: 1, one: math.Log10},
	{name: "log1p", params: "x", data: 1, one: math.Log1p},
	{name: "exp", params: "x", data: 1, one: math.Exp},
	{name: "sqrt", params: "x", data: 1, one: math.Sqrt},
	{name: "abs", params: "x", data: 1, one: math.Abs},
	{name: "sin", params: "x", data: 1, one: math.Sin},
	{name: "cos", params: "x", data: 1, one: math.Cos},
	{name: "floor", params: "x", data: 1, one: math.Floor},
	{name: "ceiling", params: "x", data: 1, one: math.Ceil},
	{name: "round", params: "x digits", data: 1},
	{name: "as.numeric", params: "x", data: 1, one: identity},
	{name: "qlogis", params: "x", data: 1, one: logit},
	{name: "plogis", params: "x", data: 1, one: logistic},
	{name: "pmin", params: "x y", data: 2, two: math.Min},
	{name: "pmax", params: "x y", data: 2, two: math.Max},
}

func identity(x float64) float64 { return x }
func logit(p float64) float64    { return math.Log(p / (1 - p)) }
func logistic(x float64) float64 { return 1 / (1 + math.Exp(-x)) }

func lookUp(name string) (*function, error) {
	var names []string
	for i := range functions {
		if functions[i].name == name {
			return &functions[i], nil
		}
		names = append(names, functions[i].name)
	}
	switch name {
	case "offset":
		return nil, errors.New("offset() can only be added to a right side, as in y ~ x + offset(z)")
	case "s", "te", "t2", "gp", "rcs":
		return nil, fmt.Errorf("smooth terms such as %s() are not supported; ns(x, df = 4) fits a natural spline", name)
	case "diag", "us":
		return nil, fmt.Errorf("%s() is not needed: write (1 + x | g) for correlated effects, and (1 + x || g) for uncorrelated ones", name)
	case "ar1", "cs", "toep", "ou", "rr", "mm":
		return nil, fmt.Errorf("group terms such as %s() are not supported; (1 + x | g) estimates every correlation", name)
	case "interval":
		return nil, errors.New("interval() can only be the whole response, as in interval(lo, hi) ~ x")
	case "Surv":
		return nil, errors.New("Surv() is not supported; give each row's ends, as in interval(lo, hi) ~ x, where an empty end is the bound")
	case "cbind":
		return nil, errors.New("cbind() is not supported; give a proportion, as in I(yes / (yes + no))")
	}
	return nil, fmt.Errorf("there is no function %s(); a column with brackets in its name goes in `backquotes`. The functions are offset, %s",
		text.Short(name), strings.Join(names, ", "))
}

// arguments returns a call's arguments in the order of its parameters, with
// nil for those left out. As in R, named ones are matched first.
func arguments(call *formula.Expr) ([]*formula.Expr, error) {
	f, err := lookUp(call.Text)
	if err != nil {
		return nil, err
	}
	if f.params == "..." {
		if len(call.Args) < f.data || slices.ContainsFunc(call.Args, func(arg *formula.Expr) bool { return arg.Key != "" }) {
			return nil, fmt.Errorf("cannot read %s: it takes %d columns or more, and no options", text.Short(call.String()), f.data)
		}
		return call.Args, nil
	}
	params := strings.Fields(f.params)
	args := make([]*formula.Expr, len(params))
	misuse := func() error {
		return fmt.Errorf("cannot read %s: the arguments are %s(%s)", text.Short(call.String()), f.name, strings.Join(params, ", "))
	}
	for _, named := range [...]bool{true, false} {
		for _, arg := range call.Args {
			if named != (arg.Key != "") {
				continue
			}
			i := slices.Index(args, nil)
			if named {
				i = slices.Index(params, arg.Key)
			}
			if i < 0 || args[i] != nil {
				return nil, misuse()
			}
			args[i] = arg
		}
	}
	if slices.Contains(args[:f.data], nil) {
		return nil, misuse()
	}
	return args, nil
}

// dataArguments returns those of a call's arguments that may name columns.
func dataArguments(call *formula.Expr, args []*formula.Expr) []*formula.Expr {
	if f, _ := lookUp(call.Text); f.params != "..." {
		return args[:f.data]
	}
	return args
}

// checkCalls reports an unknown function or argument anywhere in e.
func checkCalls(e *formula.Expr) error {
	args := e.Args
	switch e.Kind {
	case formula.Dot:
		return errors.New("the . can only be a term of a right side")
	case formula.Binary:
		if e.Text == "%in%" && args[1].Kind == formula.Call && args[1].Text == "c" {
			args = args[:1]
		}
	case formula.Call:
		var err error
		if args, err = arguments(e); err != nil {
			return err
		}
		args = dataArguments(e, args)
	}
	for _, arg := range args {
		if err := checkCalls(arg); err != nil {
			return err
		}
	}
	return nil
}

// constant reads an argument that must be a literal number, TRUE or FALSE.
func constant(e *formula.Expr) (float64, bool) {
	switch {
	case e.Kind == formula.Number || e.Kind == formula.Logic:
		return e.Value, true
	case e.Kind == formula.Name && e.Text == "T":
		return 1, true
	case e.Kind == formula.Name && e.Text == "F":
		return 0, true
	case e.Kind == formula.Unary && e.Text == "-" && e.Args[0].Kind == formula.Number:
		return -e.Args[0].Value, true
	}
	return 0, false
}

// arithmetic returns the function of a binary operator, and whether its result
// is a truth value.
func arithmetic(op string) (f func(a, b float64) float64, logical bool) {
	switch op {
	case "+":
		return func(a, b float64) float64 { return a + b }, false
	case "-":
		return func(a, b float64) float64 { return a - b }, false
	case "*":
		return func(a, b float64) float64 { return a * b }, false
	case "/":
		return func(a, b float64) float64 { return a / b }, false
	case "^":
		return math.Pow, false
	case "%%":
		return func(a, b float64) float64 { return a - float64(b*math.Floor(a/b)) }, false
	case "%/%":
		return func(a, b float64) float64 { return math.Floor(a / b) }, false
	case "<":
		return func(a, b float64) float64 { return truth(a < b) }, true
	case "<=":
		return func(a, b float64) float64 { return truth(a <= b) }, true
	case ">":
		return func(a, b float64) float64 { return truth(a > b) }, true
	case ">=":
		return func(a, b float64) float64 { return truth(a >= b) }, true
	case "==":
		return func(a, b float64) float64 { return truth(a == b) }, true
	case "!=":
		return func(a, b float64) float64 { return truth(a != b) }, true
	case "&":
		return func(a, b float64) float64 { return truth(a != 0 && b != 0) }, true
	case "|":
		return func(a, b float64) float64 { return truth(a != 0 || b != 0) }, true
	}
	return nil, false
}

func truth(b bool) float64 {
	if b {
		return 1
	}
	return 0
}
