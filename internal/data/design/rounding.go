package design

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// gridSlack is the share of a step by which a response may miss its grid, as thirds do
// when they are written to three places.
const gridSlack = 0.005

func (r Request) checkStep() error {
	lo, hi := (&Recipe{Request: r}).Bounds()
	switch {
	case r.Rounded == 0:
	case !(r.Rounded > 0):
		return fmt.Errorf("`Model.Rounded` is %v; give the positive step that the response was rounded to, such as 0.01", r.Rounded)
	case r.Rounded >= hi-lo:
		return fmt.Errorf("`Model.Rounded` is %v, and the response only runs from %v to %v; give a smaller step, or the scale's ends with `Model.Range`, such as 0,100", r.Rounded, lo, hi)
	case r.Rounded < 1e-12*max(hi, -lo):
		return fmt.Errorf("`Model.Rounded` is %v, which is finer than the response can be stored; leave it out", r.Rounded)
	case r.Boundary == BoundarySqueeze:
		return errors.New("under `Model.Rounded` a value on a bound is an interval like any other; leave out `Model.Boundary` squeeze")
	}
	return nil
}

// offGrid lists the rows, from 0, that miss a grid of some step. The grid may count from the
// lower bound, from 0, or from the middle of a first class; the best of those is returned.
func (d *Data) offGrid(raw []float64, step float64) (fewest []int, best float64) {
	lo, hi := d.Recipe.Bounds()
	for k, origin := range []float64{lo, 0, lo + step/2} {
		var rows []int
		for i, v := range raw {
			place, ownMass := (v-origin)/step, (v == lo || v == hi) && d.Recipe.Request.PointMasses()
			if !ownMass && math.Abs(place-math.Round(place)) > gridSlack {
				rows = append(rows, i)
			}
		}
		if k == 0 || len(rows) < len(fewest) {
			fewest, best = rows, origin
		}
		if fewest == nil {
			break
		}
	}
	return fewest, best
}

// round gives each response the interval that is rounded to it.
func (d *Data) round(raw []float64) error {
	step, masses := d.Recipe.Request.Rounded, d.Recipe.Request.PointMasses()
	rows, origin := d.offGrid(raw, step)
	if rows != nil {
		advice := "correct them, give a finer step, or give each row its own ends with interval(lo, hi)"
		if found := d.findStep(raw); found > 0 {
			advice = "all lie on a grid of `Model.Rounded` " + table.FormatNumber(found)
		}
		return fmt.Errorf("the response %s is off the grid of `Model.Rounded` %v in %s: row %d has %s; %s", text.Quote(d.Recipe.Response), step,
			text.Rows(pick(d.Table.Rows, rows)), d.Table.Rows[rows[0]], table.FormatNumber(raw[rows[0]]), advice)
	}
	lo, hi := d.Recipe.Bounds()
	d.origin = (origin - lo) / (hi - lo)
	// An end this near a bound is on it. Where a bound has its own mass, nothing is rounded
	// to it, and the step next to it takes all that is left.
	near := gridSlack * step
	if masses {
		near += step / 2
	}
	d.Lower, d.Upper = make([]float64, len(raw)), make([]float64, len(raw))
	for i, v := range raw {
		from, to := v-step/2, v+step/2
		if from < lo+near {
			from = lo
		}
		if to > hi-near {
			to = hi
		}
		if masses && (v == lo || v == hi) {
			from, to = v, v
		}
		d.Lower[i], d.Upper[i] = d.Recipe.scale(from), d.Recipe.scale(to)
	}
	return nil
}

// findStep returns the largest step of a grid that holds every response, or 0.
func (d *Data) findStep(raw []float64) float64 {
	// No one rounds to more steps than finest, so data with more distinct values have no grid.
	// A few values fit some grid by chance.
	const finest, fewestRows = 1000, 8
	lo, hi := d.Recipe.Bounds()
	seen := map[float64]bool{}
	var values []float64
	for _, v := range raw {
		if !seen[v] {
			if seen[v], values = true, append(values, v); len(values) > 2*finest {
				return 0
			}
		}
	}
	slices.Sort(values)
	gap := hi - lo
	for k := 1; k < len(values); k++ {
		if own := values[k] - values[k-1]; own > 1e-9*(hi-lo) {
			gap = min(gap, own)
		}
	}
	for parts := 1.0; len(raw) >= fewestRows && parts <= 5 && gap/parts >= 0.999*(hi-lo)/finest; parts++ {
		for _, step := range []float64{gap / parts, (hi - lo) / math.Round((hi-lo)*parts/gap)} {
			for _, digits := range []int{2, 6} {
				short, _ := strconv.ParseFloat(strconv.FormatFloat(step, 'g', digits, 64), 64)
				if off, _ := d.offGrid(values, short); short < hi-lo && off == nil {
					return short
				}
			}
		}
	}
	return 0
}

// noteCoarseStep says if responses that are taken as exact lie on a coarse grid.
func (d *Data) noteCoarseStep(raw []float64, step float64) {
	// Rounding adds step²/12 to a variance, and makes ties. Covariates may explain most of the
	// spread, so the note comes early: at an eighth of a standard deviation.
	const coarse = 0.125
	if step > 0 && step > coarse*stat.StdDev(raw, nil) {
		d.notef("the response %s comes in steps of %s, which is coarse against its spread; if it was rounded, give `Model.Rounded` %[2]s",
			text.Quote(d.Recipe.Response), table.FormatNumber(step))
	}
}

// Step returns that of the rounding, on the scale of Y, or 0.
func (d *Data) Step() float64 {
	lo, hi := d.Recipe.Bounds()
	return d.Recipe.Request.Rounded / (hi - lo)
}

// Score returns the point of the rounding's grid that is nearest to y. It may lie outside [0,1].
func (d *Data) Score(y float64) float64 {
	step := d.Step()
	y = d.origin + step*math.Round((y-d.origin)/step)
	if bound := math.Abs(math.Round(y)); bound <= 1 && math.Abs(y-bound) < 2*gridSlack*step {
		return bound
	}
	return y
}
