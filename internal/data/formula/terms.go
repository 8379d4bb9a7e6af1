package formula

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Term is a main effect or an interaction: ascending indexes into Variables.
type Term []int

// Terms is the right side of a formula, multiplied out.
type Terms struct {
	Intercept bool
	Variables []*Expr // in order of appearance; no term need use one that was subtracted
	Terms     []Term  // main effects first, as in R
	Offsets   []*Expr // the arguments of offset()
	Groups    []Group
}

// maxWork bounds the variables that multiplying out may touch, so that a
// formula which would take long is refused at once.
const maxWork = 5_000_000

var errTooMany = fmt.Errorf("it has more than the limit of %d terms; use fewer interactions", MaxTerms)

// Expand multiplies out a right side. The dot stands for the given columns.
func Expand(right *Expr, dot []string) (*Terms, error) {
	x := &expander{out: &Terms{Intercept: true}, dot: dot, index: map[string]int{}}
	set, err := x.expand(right, true, true)
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(set.terms, func(a, b Term) int { return cmp.Compare(len(a), len(b)) })
	x.out.Terms = set.terms
	return x.out, nil
}

// Contains reports whether every variable of sub is in t.
func (t Term) Contains(sub Term) bool {
	for _, v := range sub {
		if _, ok := slices.BinarySearch(t, v); !ok {
			return false
		}
	}
	return true
}

func (t Term) key() string {
	b := make([]byte, 0, 2*len(t))
	for _, v := range t {
		b = binary.AppendUvarint(b, uint64(v))
	}
	return string(b)
}

func union(terms ...Term) Term {
	all := slices.Concat(terms...)
	slices.Sort(all)
	return slices.Compact(all)
}

// termSet keeps distinct terms in the order of their arrival.
type termSet struct {
	terms []Term
	has   map[string]bool
}

type expander struct {
	out   *Terms
	dot   []string
	index map[string]int
	work  int
}

func (x *expander) add(set *termSet, terms ...Term) error {
	if set.has == nil {
		set.has = map[string]bool{}
	}
	for _, t := range terms {
		x.work += len(t)
		if key := t.key(); !set.has[key] {
			set.has[key] = true
			set.terms = append(set.terms, t)
		}
		if len(set.terms) > MaxTerms || x.work > maxWork {
			return errTooMany
		}
	}
	return nil
}

func (x *expander) cross(set *termSet, left, right []Term) error {
	for _, a := range left {
		for _, b := range right {
			if err := x.add(set, union(a, b)); err != nil {
				return err
			}
		}
	}
	return nil
}

func (x *expander) variable(e *Expr) Term {
	key := e.String()
	i, ok := x.index[key]
	if !ok {
		i = len(x.out.Variables)
		x.index[key] = i
		x.out.Variables = append(x.out.Variables, e)
	}
	return Term{i}
}

// expand returns e's terms. plus is false under a minus sign, and alone is
// false inside an interaction.
func (x *expander) expand(e *Expr, plus, alone bool) (*termSet, error) {
	set := &termSet{}
	switch e.Kind {
	case Paren:
		return x.expand(e.Args[0], plus, alone)
	case Binary:
		return x.binary(e, plus, alone)
	case Number:
		if e.Value != 0 && e.Value != 1 {
			return nil, fmt.Errorf("the number %s cannot be a term; put arithmetic in I(), as in I(2 * x), and a column with that name in `backquotes`", e)
		}
		x.out.Intercept = (e.Value == 1) == plus
		return set, nil
	case String, Logic:
		return nil, fmt.Errorf("%s cannot be a term; put a column's name in `backquotes`", text.Short(e.String()))
	case Unary:
		if e.Text == "!" {
			return nil, needsI(e)
		}
		if e.Text == "+" {
			return x.expand(e.Args[0], plus, alone)
		}
		_, err := x.expand(e.Args[0], !plus, alone)
		return set, err
	case Dot:
		for _, name := range x.dot {
			if err := x.add(set, x.variable(&Expr{Kind: Name, Text: name})); err != nil {
				return nil, err
			}
		}
		return set, nil
	}
	if e.Kind != Call || e.Text != "offset" {
		return set, x.add(set, x.variable(e))
	}
	switch {
	case len(e.Args) != 1:
		return nil, errors.New("offset() takes one argument")
	case !plus || !alone:
		return nil, errors.New("offset() can only be added, as in y ~ x + offset(z); to subtract z, add offset(-z)")
	}
	key := e.String()
	if _, ok := x.index[key]; !ok {
		x.index[key] = -1
		x.out.Offsets = append(x.out.Offsets, e.Args[0])
	}
	return set, nil
}

func needsI(e *Expr) error {
	return fmt.Errorf("%s cannot be a term as it stands; write I(%[1]s)", text.Short(e.String()))
}

func (x *expander) binary(e *Expr, plus, alone bool) (*termSet, error) {
	switch e.Text {
	case "|", "||":
		return &termSet{}, x.group(e, plus && alone)
	case "^":
		return x.power(e, plus)
	case "+", "-":
	case "*", ":", "/", "%in%":
		alone = false
	default:
		return nil, needsI(e)
	}
	left, err := x.expand(e.Args[0], plus, alone)
	if err != nil {
		return nil, err
	}
	right, err := x.expand(e.Args[1], plus != (e.Text == "-"), alone)
	if err != nil {
		return nil, err
	}
	if e.Text != "+" && e.Text != "-" && (len(left.terms) == 0 || len(right.terms) == 0) {
		return nil, fmt.Errorf("%s needs a column on each side of the %s; put arithmetic in I()", text.Short(e.String()), e.Text)
	}
	a, b, set := left.terms, right.terms, &termSet{}
	switch e.Text {
	case "+":
		return left, x.add(left, b...)
	case "-":
		return set, x.add(set, slices.DeleteFunc(a, func(t Term) bool { return right.has[t.key()] })...)
	case ":":
		return set, x.cross(set, a, b)
	case "%in%":
		return set, x.cross(set, a, []Term{union(b...)})
	case "/":
		return left, x.cross(left, []Term{union(a...)}, b)
	}
	if err := x.add(left, b...); err != nil {
		return nil, err
	}
	return left, x.cross(left, a, b)
}

func (x *expander) power(e *Expr, plus bool) (*termSet, error) {
	order := e.Args[1]
	if order.Kind != Number || order.Value < 1 || order.Value != math.Trunc(order.Value) {
		return nil, needsI(e)
	}
	base, err := x.expand(e.Args[0], plus, false)
	if err != nil {
		return nil, err
	}
	// R reads x^2 as x, which is never what was meant.
	if len(base.terms) < 2 && !e.HasDot() {
		return nil, fmt.Errorf("in a formula, ^ crosses terms, as in (a + b)^2; for a power, write I(%s)", text.Short(e.String()))
	}
	set := base
	for k := 1; k < len(base.terms) && float64(k) < order.Value; k++ {
		next := &termSet{}
		if err := x.cross(next, base.terms, set.terms); err != nil {
			return nil, err
		}
		set = next
	}
	return set, nil
}

// HasDot reports whether the expression has a dot in it.
func (e *Expr) HasDot() bool { return e.Kind == Dot || slices.ContainsFunc(e.Args, (*Expr).HasDot) }
