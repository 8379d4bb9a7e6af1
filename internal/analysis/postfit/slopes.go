package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

// differentiator finds the slope of each design column by one variable, from
// differences. Each row has its own step. It starts as a small share of the
// variable's spread, and shrinks where it leaves a function's domain or is too
// coarse, as for the log of a value near 0.
type differentiator struct {
	*Fitted
	name   string
	spread float64
	// typical holds each column's range over the variable's spread.
	typical []float64
	// steep lists the fitted rows that have no finite slope. They get 0.
	steep []int

	// The block at hand: its rows, its design, and the result.
	rows      *table.Table
	x         []float64
	at, slope change
}

const (
	firstStep   = 1e-5 // in standard deviations
	shrink      = 32
	shrinkTimes = 5
	// agreement is how far two slopes may differ, in relative terms, and count as
	// one. The error of their mean is about its square.
	agreement = 1e-3
)

func (f *Fitted) newDifferentiator(name string) *differentiator {
	x := f.Data.Table.Column(name).Num
	d := &differentiator{Fitted: f, name: name, spread: stat.StdDev(x, nil)}
	if !(d.spread > 0 && d.spread <= math.MaxFloat64) {
		if d.spread = max(slices.Max(x), -slices.Min(x)); d.spread == 0 {
			d.spread = 1
		}
	}
	for _, c := range f.flatten(&f.Data.Matrices) {
		d.typical = append(d.typical, (slices.Max(c.by)-slices.Min(c.by))/d.spread)
	}
	return d
}

// block returns the slopes of the rows of a table, which start at fitted row from.
func (d *differentiator) block(rows *table.Table, from int) change {
	d.rows, d.x = rows, rows.Column(d.name).Num
	d.at = d.flatten(&d.Data.Matrices)
	d.slope = slices.Clone(d.at)
	for j := range d.at {
		d.at[j].by, d.slope[j].by = d.at[j].by[from:], make([]float64, len(d.x))
	}
	pending, steps := make([]int, len(d.x)), make([]float64, len(d.x))
	for i := range pending {
		pending[i], steps[i] = i, d.start(i)
	}
	var rough []int
	for round := 0; len(pending) > 0; round++ {
		failed := d.central(pending, steps)
		pending = nil
		for _, i := range failed {
			size := math.Abs(d.x[i])
			// A finer step would be lost in rounding, and could pass for a flat column.
			if steps[i] = min(steps[i]/shrink, firstStep*size); round < shrinkTimes && steps[i] > 1e-13*size {
				pending = append(pending, i)
			} else {
				rough = append(rough, i)
			}
		}
	}
	slices.Sort(rough)
	for _, i := range rough {
		if !d.oneSided(i) {
			d.steep = append(d.steep, from+i)
		}
	}
	return d.slope
}

// start returns a row's first step. It is longer for a variable far from zero,
// whose products with others carry more rounding.
func (d *differentiator) start(i int) float64 {
	return max(firstStep*d.spread, min(1e-10*math.Abs(d.x[i]), 0.01*d.spread))
}

// moved returns the design of some rows after a step, or nil if it has none, and
// the steps as rounding left them.
func (d *differentiator) moved(rows []int, step func(i int) float64) (change, []float64) {
	t := d.rows.Take(rows)
	x, taken := t.Column(d.name), make([]float64, len(rows))
	x.Kind = table.Number
	for k, i := range rows {
		x.Num[k] += step(i)
		taken[k] = x.Num[k] - d.x[i]
	}
	applied, err := d.Data.Recipe.Apply(t)
	if err != nil {
		return nil, nil
	}
	return d.flatten(&applied.Matrices), taken
}

// agree reports whether two slopes of column j in row i are the same, but for
// the rounding that a step of the given size leaves.
func (d *differentiator) agree(a, b float64, j, i int, step float64) bool {
	return math.Abs(a-b) <= agreement*(math.Abs(a+b)/2+0.1*d.typical[j])+2e-15*math.Abs(d.at[j].by[i]/step)
}

// central sets the slopes of the rows in which the slopes on either side agree,
// and returns the other rows.
func (d *differentiator) central(rows []int, steps []float64) (failed []int) {
	if len(rows) == 0 {
		return nil
	}
	down, back := d.moved(rows, func(i int) float64 { return -steps[i] })
	up, ahead := d.moved(rows, func(i int) float64 { return steps[i] })
	if up == nil || down == nil {
		// The usual cause is a step across zero. Halving finds any other.
		var safe []int
		for _, i := range rows {
			if len(rows) == 1 || math.Abs(d.x[i]) <= steps[i] {
				failed = append(failed, i)
			} else {
				safe = append(safe, i)
			}
		}
		return slices.Concat(failed, d.central(safe[:len(safe)/2], steps), d.central(safe[len(safe)/2:], steps))
	}
	for k, i := range rows {
		for j, at := range d.at {
			right, left := (up[j].by[k]-at.by[i])/ahead[k], (down[j].by[k]-at.by[i])/back[k]
			if d.slope[j].by[i] = (left + right) / 2; !d.agree(left, right, j, i, steps[i]) {
				failed = append(failed, i)
				break
			}
		}
	}
	return failed
}

// oneSided serves a row at a kink, a jump or the edge of a domain. A column's
// slope is the mean of those on the sides where it settles as the step shrinks.
// It reports whether every column has such a side.
func (d *differentiator) oneSided(i int) bool {
	sums, sides := make([]float64, len(d.at)), make([]float64, len(d.at))
	for _, step := range [2]float64{d.start(i), -d.start(i)} {
		far, long := d.moved([]int{i}, func(int) float64 { return step })
		if far == nil {
			continue
		}
		near, short := d.moved([]int{i}, func(int) float64 { return step / shrink })
		for j := range near {
			coarse, fine := (far[j].by[0]-d.at[j].by[i])/long[0], (near[j].by[0]-d.at[j].by[i])/short[0]
			if d.agree(coarse, fine, j, i, short[0]) || math.Abs(fine) < math.Abs(coarse) {
				sums[j], sides[j] = sums[j]+fine, sides[j]+1
			}
		}
	}
	finite := !slices.Contains(sides, 0)
	for j := range d.slope {
		if d.slope[j].by[i] = 0; finite {
			d.slope[j].by[i] = sums[j] / sides[j]
		}
	}
	return finite
}
