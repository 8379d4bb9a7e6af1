package design

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// evaluator computes expressions on a table that has no missing values.
// Whatever depends on the rows as a whole comes from the recipe; while
// learning, it is first put there.
type evaluator struct {
	table   *table.Table
	recipe  *Recipe
	learn   bool
	weights []float64
	notes   []string
	// unused marks the rows that ifelse() takes from its other branch. They need not be finite.
	unused []bool
}

func newEvaluator(t *table.Table, r *Recipe, learn bool) *evaluator {
	return &evaluator{table: t, recipe: r, learn: learn}
}

var errRecipe = errors.New("the run's record of its data is incomplete or altered; fit the model again")

// recall returns what the recipe holds for an expression, computing it first
// if this is the time to learn.
func recall[T any](ev *evaluator, store *map[string]T, e *formula.Expr, compute func() (T, error)) (T, error) {
	key := e.String()
	v, ok := (*store)[key]
	if ok {
		return v, nil
	}
	if !ev.learn {
		return v, errRecipe
	}
	unused := ev.unused
	ev.unused = nil // what is learnt rests on every row
	v, err := compute()
	ev.unused = unused
	if err != nil {
		return v, err
	}
	if *store == nil {
		*store = map[string]T{}
	}
	(*store)[key] = v
	return v, nil
}

// numbers evaluates an expression that must not be text.
func (ev *evaluator) numbers(e *formula.Expr) ([]float64, error) {
	c, err := ev.eval(e)
	switch {
	case err != nil:
		return nil, err
	case c.Kind != table.Text:
		return c.Num, nil
	case c.Doubt != "":
		return nil, errors.New(c.Doubt)
	case e.Kind == formula.String:
		return nil, fmt.Errorf("%s is text, where a number is needed; a column's name goes in `backquotes`", text.Quote(e.Text))
	case c.Len() == 0:
		return []float64{}, nil
	}
	return nil, fmt.Errorf("%s must be numbers, but it holds text, such as %s in row %d", text.Quote(e.Label()), text.Quote(c.String(0)), ev.table.Rows[0])
}

func (ev *evaluator) eval(e *formula.Expr) (*table.Column, error) {
	n := ev.table.Len()
	switch e.Kind {
	case formula.Name:
		c := ev.table.Column(e.Text)
		if c == nil {
			return nil, errRecipe
		}
		if i := slices.IndexFunc(c.Num, notFinite); i >= 0 {
			return nil, fmt.Errorf("column %s is infinite in row %d; correct the value or leave it empty", text.Quote(c.Name), ev.table.Rows[i])
		}
		return c, nil
	case formula.Number:
		return ev.repeat(e.Value), nil
	case formula.Logic:
		c := ev.repeat(e.Value)
		c.Kind = table.Bool
		return c, nil
	case formula.String:
		return &table.Column{Kind: table.Text, Codes: make([]int32, n), Levels: []string{e.Text}}, nil
	case formula.Paren:
		return ev.eval(e.Args[0])
	case formula.Unary:
		if e.Text == "!" {
			return ev.apply(e, table.Bool, func(x, _ float64) float64 { return truth(x == 0) }, e.Args[0])
		}
		sign := 1 - 2*truth(e.Text == "-")
		return ev.apply(e, table.Number, func(x, _ float64) float64 { return sign * x }, e.Args[0])
	case formula.Binary:
		return ev.binary(e)
	}
	return ev.call(e)
}

func (ev *evaluator) repeat(v float64) *table.Column {
	return table.Numbers("", slices.Repeat([]float64{v}, ev.table.Len()))
}

func notFinite(v float64) bool { return math.IsNaN(v) || math.IsInf(v, 0) }

// apply computes e as a function of one or two arguments, row by row.
func (ev *evaluator) apply(e *formula.Expr, kind table.Kind, f func(x, y float64) float64, args ...*formula.Expr) (*table.Column, error) {
	x, err := ev.numbers(args[0])
	if err != nil {
		return nil, err
	}
	y := x
	if len(args) > 1 {
		if y, err = ev.numbers(args[1]); err != nil {
			return nil, err
		}
	}
	out := make([]float64, len(x))
	for i := range out {
		if out[i] = f(x[i], y[i]); ev.unused != nil && ev.unused[i] && notFinite(out[i]) {
			out[i] = 0
		}
	}
	first := slices.IndexFunc(out, notFinite)
	if first < 0 {
		return &table.Column{Kind: kind, Num: out}, nil
	}
	cause, advice := "is undefined or too large", "correct the data or change the term"
	switch {
	case (e.Text == "log" || e.Text == "log2" || e.Text == "log10") && x[first] == 0:
		cause, advice = "takes the log of zero", "use log1p() or sqrt(), or leave those rows out"
	case (e.Text == "log" || e.Text == "log2" || e.Text == "log10" || e.Text == "sqrt") && x[first] < 0:
		cause = "is undefined for the negative number " + table.FormatNumber(x[first])
	case e.Text == "/" && y[first] == 0:
		cause = "divides by zero"
	}
	return nil, fmt.Errorf("%s %s (%s); %s", text.Short(e.String()), cause, ev.rowsNotFinite(out), advice)
}

func (ev *evaluator) rowsNotFinite(values []float64) string {
	var rows []int
	for i, v := range values {
		if notFinite(v) {
			rows = append(rows, ev.table.Rows[i])
		}
	}
	return text.Rows(rows)
}

func (ev *evaluator) binary(e *formula.Expr) (*table.Column, error) {
	left, right := e.Args[0], e.Args[1]
	switch {
	case e.Text == "%in%" && right.Kind == formula.Call && right.Text == "c":
		return ev.among(left, right.Args, true)
	case (e.Text == "==" || e.Text == "!=") && right.Kind == formula.String:
		return ev.among(left, e.Args[1:], e.Text == "==")
	case (e.Text == "==" || e.Text == "!=") && left.Kind == formula.String:
		return ev.among(right, e.Args[:1], e.Text == "==")
	}
	f, logical := arithmetic(e.Text)
	switch {
	case f == nil:
		return nil, fmt.Errorf("%s has no meaning as arithmetic, in %s", e.Text, text.Short(e.String()))
	case logical:
		return ev.apply(e, table.Bool, f, left, right)
	}
	return ev.apply(e, table.Number, f, left, right)
}

// among marks the rows where subject is (or, if want is false, is not) one of
// the literal levels.
func (ev *evaluator) among(subject *formula.Expr, literals []*formula.Expr, want bool) (*table.Column, error) {
	c, err := ev.eval(subject)
	if err != nil {
		return nil, err
	}
	c = categories(c)
	seen := present(c)
	wanted := map[string]bool{}
	for _, literal := range literals {
		level := levelText(literal)
		if ev.learn && !slices.Contains(seen, level) {
			return nil, noLevel(subject.Label(), level, seen)
		}
		wanted[level] = true
	}
	marks := make([]bool, c.Len())
	for i := range marks {
		marks[i] = wanted[c.String(i)] == want
	}
	return table.Bools("", marks), nil
}

func (ev *evaluator) call(e *formula.Expr) (*table.Column, error) {
	args, err := arguments(e)
	if err != nil {
		return nil, err
	}
	f, _ := lookUp(e.Text)
	switch {
	case f.one != nil:
		return ev.apply(e, table.Number, func(x, _ float64) float64 { return f.one(x) }, args[0])
	case f.two != nil:
		return ev.apply(e, table.Number, f.two, args...)
	case f.factor || isCall(e, "poly", "ns", "bs"):
		return nil, fmt.Errorf("%s must be a term of its own, and cannot be used as a number", text.Short(e.String()))
	}
	switch f.name {
	case "I":
		return ev.eval(args[0])
	case "log":
		return ev.log(e, args)
	case "scale":
		return ev.scale(e, args)
	case "round":
		return ev.round(e, args)
	case "ifelse":
		return ev.ifelse(args)
	case "cut":
		return ev.cut(e, args)
	case "interaction":
		return ev.interaction(e, args)
	}
	return ev.summary(e, args)
}

func isCall(e *formula.Expr, names ...string) bool {
	return e.Kind == formula.Call && slices.Contains(names, e.Text)
}

// round takes the nearer of the two candidates as they are stored, and the even one in a tie, as R 4 does.
func (ev *evaluator) round(e *formula.Expr, args []*formula.Expr) (*table.Column, error) {
	digits, ok := option(args[1], 0)
	if !ok || digits != math.Trunc(digits) || math.Abs(digits) > 15 {
		return nil, fmt.Errorf("the digits in %s must be a whole number from -15 to 15", text.Short(e.String()))
	}
	scale := math.Pow10(int(digits))
	return ev.apply(e, table.Number, func(x, _ float64) float64 {
		if math.Abs(x*scale) >= 1<<52 {
			return x
		}
		whole := math.Floor(x * scale)
		down, up := whole/scale, math.Ceil(x*scale)/scale
		if x-down < up-x || x-down == up-x && math.Mod(whole, 2) == 0 {
			return down
		}
		return up
	}, args[0])
}

func (ev *evaluator) log(e *formula.Expr, args []*formula.Expr) (*table.Column, error) {
	unit := 1.0
	if args[1] != nil {
		base, ok := constant(args[1])
		if !ok || base <= 0 || base == 1 {
			return nil, fmt.Errorf("the base in %s must be a positive number other than 1", text.Short(e.String()))
		}
		unit = math.Log(base)
	}
	return ev.apply(e, table.Number, func(x, _ float64) float64 { return math.Log(x) / unit }, args[0])
}
