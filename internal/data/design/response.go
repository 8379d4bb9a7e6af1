package design

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Bounds returns the ends of the response's own scale: 0 and 1 without Model.Range.
func (r *Recipe) Bounds() (lo, hi float64) {
	if len(r.Request.Range) != 2 {
		return 0, 1
	}
	return r.Request.Range[0], r.Request.Range[1]
}

// Unscale takes a value on [0,1] to the user's scale. It does not undo a
// squeeze, which could carry a prediction out of the range.
func (r *Recipe) Unscale(y float64) float64 {
	lo, hi := r.Bounds()
	if y == 1 {
		return hi
	}
	return lo + y*(hi-lo)
}

// respond sets Y, and any ends.
func (d *Data) respond(ev *evaluator, p *plan) error {
	read := d.readValues
	if len(p.outcomes) == 2 {
		read = d.readEnds
	}
	raw, err := read(ev, p)
	if err != nil {
		return err
	}
	lo, hi := d.Recipe.Bounds()
	d.Y = make([]float64, len(raw))
	var zeros, ones []int
	for i, v := range raw {
		switch d.Y[i] = d.Recipe.scale(v); {
		case d.Lower != nil && d.Lower[i] < d.Upper[i]:
			if d.Y[i] <= d.Lower[i] || d.Y[i] >= d.Upper[i] {
				d.Y[i] = special.Inside((d.Lower[i] + d.Upper[i]) / 2)
			}
		case v == lo:
			zeros = append(zeros, d.Table.Rows[i])
		case v == hi:
			ones = append(ones, d.Table.Rows[i])
		}
	}
	name, onBounds := text.Quote(d.Recipe.Response), len(zeros)+len(ones)
	if !d.unfitted && !slices.ContainsFunc(raw, func(v float64) bool { return lo < v && v < hi }) {
		return fmt.Errorf("the response %s has no value strictly between %v and %v; a yes-or-no outcome needs logistic regression", name, lo, hi)
	}
	step := 0.0
	if d.Lower == nil && ev.learn {
		step = d.findStep(raw)
	}
	switch {
	case p.request.PointMasses():
		d.Zeros, d.Ones = len(zeros), len(ones)
		inner := slices.DeleteFunc(slices.Clone(raw), func(v float64) bool { return v == lo || v == hi })
		if !d.unfitted && slices.Min(inner) == slices.Max(inner) {
			return fmt.Errorf("between its bounds the response %s is constant, always %s, so it has no spread to model", name, table.FormatNumber(inner[0]))
		}
	case p.request.Boundary == BoundarySqueeze:
		if ev.learn {
			d.Recipe.SqueezeN = max(d.TotalWeight(), float64(len(d.Y)))
		}
		err = d.squeeze(onBounds)
	case onBounds > 0 && d.unfitted:
		return fmt.Errorf("the response %s has %s, to which the model gives no chance; leave those rows out, or fit with `Model.Boundary` ordered", name, d.countBounds(zeros, ones))
	case onBounds > 0:
		return fmt.Errorf("the response %s has %s, where a beta density does not exist. Choose one:\n%s", name, d.countBounds(zeros, ones), d.boundaryChoices(step))
	}
	d.noteCoarseStep(raw, step)
	return err
}

// readValues returns a response that is one number a row, on its own scale.
func (d *Data) readValues(ev *evaluator, p *plan) ([]float64, error) {
	raw, err := ev.numbers(p.response)
	if err != nil {
		return nil, fmt.Errorf("the response: %w", err)
	}
	raw = d.settleBounds(raw, ev.learn)
	if err = d.checkScale(raw, p.response); err == nil && p.request.Rounded > 0 {
		err = d.round(raw)
	}
	return raw, err
}

// scale takes a value on the user's scale to [0,1]. Rounding never puts an inner value on a bound.
func (r *Recipe) scale(v float64) float64 {
	switch lo, hi := r.Bounds(); {
	case v <= lo:
		return 0
	case v >= hi:
		return 1
	default:
		return min(max((v-lo)/(hi-lo), math.SmallestNonzeroFloat64), 1-0x1p-53)
	}
}

// boundaryChoices says when each treatment of the bounds is right. step is that of a grid, or 0.
func (d *Data) boundaryChoices(step float64) string {
	const finest = 200 // A grid of more steps is more likely the result of some arithmetic.
	lo, hi := d.Recipe.Bounds()
	intervals := d.Lower != nil
	rounded := "  `Model.Rounded` STEP, if values were rounded to a step, so that a bound only means near it"
	switch {
	case intervals:
		rounded = "  an interval that starts or ends at the bound, if the value is only near it"
	case step >= (hi-lo)/finest:
		rounded = "  `Model.Rounded` " + table.FormatNumber(step) + ", if values were rounded to that step, so that a bound only means near it"
	}
	choices := rounded + "\n  `Model.Boundary` ordered, if a bound is the far end of the same scale, as on a slider" +
		"\n  `Model.Boundary` inflate, if a bound has causes of its own, as when a species is absent"
	if !intervals {
		choices += "\n  `Model.Boundary` squeeze, only to match older work: it moves every value inward, and can bias slopes"
	}
	return choices
}

func (d *Data) countBounds(zeros, ones []int) string {
	lo, hi := d.Recipe.Bounds()
	var parts []string
	for k, rows := range [...][]int{zeros, ones} {
		what := text.Plural(len(rows), [...]string{"zero", "one"}[k])
		if lo != 0 || hi != 1 {
			what = fmt.Sprintf("%s at the bound %v", text.Plural(len(rows), "value"), [...]float64{lo, hi}[k])
		}
		if rows != nil {
			what += " (" + text.Rows(rows) + ")"
		}
		parts = append(parts, what)
	}
	return strings.Join(parts, " and ")
}

// SqueezeN returns the n of a squeeze: the sum of the weights, but no less than the
// number of rows. A run of format version 1 used the sum as it was.
func (d *Data) SqueezeN() float64 { return cmp.Or(d.Recipe.SqueezeN, d.TotalWeight()) }

func (d *Data) squeeze(onBounds int) error {
	n := d.SqueezeN()
	if n <= 1 || n > 1e15 {
		return fmt.Errorf("`Model.Boundary` squeeze takes n from the weights, and cannot use their sum of %v; give weights that count rows", n)
	}
	for i, y := range d.Y {
		d.Y[i] = (float64(y*(n-1)) + 0.5) / n
	}
	advice := "compare with `Model.Boundary` inflate"
	if onBounds == 0 {
		advice = "no value was on a bound, so leave the option out"
	}
	d.warn(warn.Facts{Value: n}.New(warning.Squeezed,
		"`Model.Boundary` squeeze replaced every response y by (y(n-1) + 1/2)/n with n = %s, which can bias slopes; %s", table.FormatNumber(n), advice))
	return nil
}

// checkScale refuses a response that is constant or outside its range.
func (d *Data) checkScale(raw []float64, response *formula.Expr) error {
	name := text.Quote(d.Recipe.Response)
	lo, hi := d.Recipe.Bounds()
	least, most := slices.Min(raw), slices.Max(raw)
	ranged := len(d.Recipe.Request.Range) > 0
	if least < lo || most > hi {
		var rows []int
		first := 0.0
		for i, v := range raw {
			if v < lo || v > hi {
				if rows = append(rows, d.Table.Rows[i]); len(rows) == 1 {
					first = v
				}
			}
		}
		advice := "Correct the data, mark a code for missing values with `ReadOptions.NA`, or give the scale's ends with `Model.Range` LO,HI"
		if !ranged && least >= 0 && most <= 100 && 2*len(rows) > len(raw) {
			advice = "If it is a percentage, pass `Model.Range` 0,100; for another scale give its ends, such as `Model.Range` 1,7"
		}
		return fmt.Errorf("the response %s is outside (%v,%v) in %s: row %d has %s, and the values run from %s to %s. %s", name, lo, hi,
			text.Rows(rows), rows[0], table.FormatNumber(first), table.FormatNumber(least), table.FormatNumber(most), advice)
	}
	if d.unfitted {
		return nil
	}
	if len(raw) == 1 {
		return fmt.Errorf("only row %d is left to fit, and a model needs more rows than it has parameters", d.Table.Rows[0])
	}
	if least == most {
		return fmt.Errorf("the response %s is constant, always %s, so there is nothing to model; check the column", name, table.FormatNumber(least))
	}
	if hi < 10 || least < 0 || most > 1 {
		return nil
	}
	if response.Kind == formula.Name && d.Table.Column(response.Text).Percent {
		return fmt.Errorf("the response %s is written with %% signs, so it is already read as fractions (45%% is 0.45); leave out `Model.Range`", name)
	}
	d.warn(warn.Name(d.Recipe.Response).New(warning.WideRange,
		"`Model.Range` goes up to %v, but the response %s is never above 1; if it is already a fraction, leave out `Model.Range`", hi, name))
	return nil
}
