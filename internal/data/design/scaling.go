package design

import (
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const maxDegree = 20

// Scaling maps x to (x − Center)/Scale.
type Scaling struct {
	Center float64 `json:"center"`
	Scale  float64 `json:"scale"`
}

// Polynomial holds the recurrence of orthonormal polynomials in u, the scaled x:
//
//	p₀ = 1/Norm[0],  pₖ₊₁ = ((u − Alpha[k])·pₖ − Norm[k]·pₖ₋₁)/Norm[k+1]
type Polynomial struct {
	Scaling
	Alpha []float64 `json:"alpha"`
	Norm  []float64 `json:"norm"`
}

// sum adds f over the rows, each counted by its weight.
func (ev *evaluator) sum(f func(i int) float64) float64 {
	s := 0.0
	for i := range ev.table.Len() {
		if ev.weights == nil {
			s += f(i)
		} else {
			s += ev.weights[i] * f(i)
		}
	}
	return s
}

func (ev *evaluator) mean(x []float64) float64 {
	return x[0] + ev.sum(func(i int) float64 { return x[i] - x[0] })/total(ev.weights, len(x))
}

// spread is the standard deviation about center, safe from overflow and underflow.
func (ev *evaluator) spread(x []float64, center float64) float64 {
	unit := max(slices.Max(x)-center, center-slices.Min(x))
	if unit == 0 {
		return 0
	}
	squares := ev.sum(func(i int) float64 { u := (x[i] - center) / unit; return u * u })
	return unit * math.Sqrt(squares/(total(ev.weights, len(x))-1))
}

// quantiles are R's default ones, of the rows repeated as their weights say.
func (ev *evaluator) quantiles(x []float64, probabilities ...float64) (out []float64) {
	sorted, reached := order.Argsort(x), make([]float64, len(x))
	sum := 0.0
	for k, i := range sorted {
		if sum++; ev.weights != nil {
			sum += ev.weights[i] - 1
		}
		reached[k] = sum
	}
	// at returns the value at a place among the repeated rows, from 0.
	at := func(place float64) float64 {
		return x[sorted[min(sort.Search(len(x), func(k int) bool { return reached[k] > place }), len(x)-1)]]
	}
	for _, p := range probabilities {
		place, share := math.Modf(p * max(sum-1, 0))
		value := at(place)
		if next := at(place + 1); next != value {
			value = float64((1-share)*value) + float64(share*next)
		}
		out = append(out, value)
	}
	return out
}

// summary evaluates mean(), median(), quantile(), sd(), min() or max() over the fitted rows.
func (ev *evaluator) summary(e *formula.Expr, args []*formula.Expr) (*table.Column, error) {
	v, err := recall(ev, &ev.recipe.Summaries, e, func() (float64, error) {
		x, err := ev.numbers(args[0])
		if err != nil {
			return 0, err
		}
		v := ev.mean(x)
		switch e.Text {
		case "sd":
			v = ev.spread(x, v)
		case "median":
			v = ev.quantiles(x, 0.5)[0]
		case "quantile":
			p, ok := option(args[1], -1)
			if !ok || p < 0 || p > 1 {
				return 0, fmt.Errorf("here %s needs one probability from 0 to 1, as in quantile(x, 0.25)", text.Short(e.String()))
			}
			v = ev.quantiles(x, p)[0]
		case "min":
			v = slices.Min(x)
		case "max":
			v = slices.Max(x)
		}
		if notFinite(v) {
			return 0, fmt.Errorf("%s is undefined on these rows and weights", text.Short(e.String()))
		}
		return v, nil
	})
	return ev.repeat(v), err
}

func (ev *evaluator) scale(e *formula.Expr, args []*formula.Expr) (*table.Column, error) {
	s, err := recall(ev, &ev.recipe.Scalings, e, func() (Scaling, error) {
		x, err := ev.numbers(args[0])
		if err != nil {
			return Scaling{}, err
		}
		// An option is TRUE (the default), FALSE or the number to use.
		option := func(arg *formula.Expr, on, off float64) float64 {
			if arg == nil {
				return on
			}
			v, ok := constant(arg)
			switch {
			case !ok:
				err = fmt.Errorf("in %s, center and scale must each be TRUE, FALSE or a number", text.Short(e.String()))
			case arg.Kind != formula.Logic && arg.Kind != formula.Name:
				return v
			case v == 1:
				return on
			}
			return off
		}
		s := Scaling{Center: option(args[1], ev.mean(x), 0)}
		s.Scale = option(args[2], ev.spread(x, s.Center), 1)
		if err == nil && (s.Scale == 0 || notFinite(s.Scale) || notFinite(s.Center)) {
			err = fmt.Errorf("%s has no standard deviation to divide by: the column is constant, or the weights sum to 1 or less", text.Short(e.String()))
		}
		return s, err
	})
	if err != nil {
		return nil, err
	}
	return ev.apply(e, table.Number, func(x, _ float64) float64 { return (x - s.Center) / s.Scale }, args[0])
}

// poly returns the columns of poly(x, degree, raw).
func (ev *evaluator) poly(e *formula.Expr) ([][]float64, error) {
	args, err := arguments(e)
	if err != nil {
		return nil, err
	}
	degree, raw, ok := 1.0, 0.0, true
	if args[1] != nil {
		degree, ok = constant(args[1])
	}
	if ok && args[2] != nil {
		raw, ok = constant(args[2])
	}
	if !ok || degree < 1 || degree > maxDegree || degree != math.Trunc(degree) {
		return nil, fmt.Errorf("%s needs one column and a whole degree from 1 to %d, as in poly(x, 2)", text.Short(e.String()), maxDegree)
	}
	x, err := ev.numbers(args[0])
	if err != nil {
		return nil, err
	}
	columns := make([][]float64, int(degree))
	if raw != 0 {
		for k := range columns {
			columns[k] = make([]float64, len(x))
			for i, v := range x {
				columns[k][i] = math.Pow(v, float64(k+1))
			}
		}
		return columns, nil
	}
	p, err := recall(ev, &ev.recipe.Polynomials, e, func() (Polynomial, error) { return ev.fitPolynomial(e, x, len(columns)) })
	if err != nil {
		return nil, err
	}
	if len(p.Alpha) != len(columns) || len(p.Norm) != len(columns)+1 {
		return nil, errRecipe
	}
	before, last := make([]float64, len(x)), ev.repeat(1/p.Norm[0]).Num
	for k := range columns {
		columns[k] = p.step(k, x, before, last)
		divide(columns[k], p.Norm[k+1])
		before, last = last, columns[k]
	}
	return columns, nil
}

// step returns pₖ₊₁, not yet normalised. The conversions forbid fused
// multiply-adds, so that every processor gives the same columns.
func (p Polynomial) step(k int, x, before, last []float64) []float64 {
	next := make([]float64, len(x))
	for i, v := range x {
		next[i] = float64(((v-p.Center)/p.Scale-p.Alpha[k])*last[i]) - float64(p.Norm[k]*before[i])
	}
	return next
}

func divide(x []float64, by float64) {
	for i := range x {
		x[i] /= by
	}
}

// fitPolynomial is Stieltjes's procedure, on x brought into [−1, 1].
func (ev *evaluator) fitPolynomial(e *formula.Expr, x []float64, degree int) (Polynomial, error) {
	distinct := map[float64]bool{}
	for i := 0; i < len(x) && len(distinct) <= degree; i++ {
		distinct[x[i]] = true
	}
	if len(distinct) <= degree {
		return Polynomial{}, fmt.Errorf("%s needs more than %s, and has %d; lower the degree",
			text.Short(e.String()), text.Plural(degree, "distinct value"), len(distinct))
	}
	p := Polynomial{Norm: []float64{math.Sqrt(total(ev.weights, len(x)))}}
	p.Center = ev.mean(x)
	p.Scale = max(slices.Max(x)-p.Center, p.Center-slices.Min(x))
	before, last := make([]float64, len(x)), ev.repeat(1/p.Norm[0]).Num
	for k := range degree {
		p.Alpha = append(p.Alpha, ev.sum(func(i int) float64 { return (x[i] - p.Center) / p.Scale * last[i] * last[i] }))
		next := p.step(k, x, before, last)
		norm := math.Sqrt(ev.sum(func(i int) float64 { return next[i] * next[i] }))
		if notFinite(norm) || norm < 1e-12 {
			return p, fmt.Errorf("the values in %s are too unevenly spread for that degree; lower it, or transform the column", text.Short(e.String()))
		}
		p.Norm = append(p.Norm, norm)
		divide(next, norm)
		before, last = last, next
	}
	return p, nil
}
