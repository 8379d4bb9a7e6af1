package postfit

import (
	"cmp"
	"math"
	"slices"
	"sort"
)

// This file has what responses need that are rounded, or are intervals.

// placeWithin returns where an interval, or a point, lies in a law.
func placeWithin(law interiorLaw, lower, upper float64) place {
	below, fromLower := 0.0, 1.0
	if lower > 0 {
		below, fromLower = law.tails(lower)
	}
	if lower == upper {
		return place{below, 0, fromLower}
	}
	toUpper, above := 1.0, 0.0
	if upper < 1 {
		toUpper, above = law.tails(upper)
	}
	if toUpper < fromLower { // the smaller tails keep their digits
		return place{below, max(toUpper-below, 0), above}
	}
	return place{below, max(fromLower-above, 0), above}
}

// recorded returns what was written down for row i, whose Y is y.
func (f *Fitted) recorded(i int, y float64) float64 {
	if lower, upper := f.Data.Ends(i); f.Data.Step() > 0 && lower < upper && (lower == 0 || upper == 1) {
		return f.Data.Score(y)
	}
	return y
}

// roundsToBounds reports whether a response inside (0,1) can be rounded to a bound.
func (f *Fitted) roundsToBounds() bool {
	return f.Data.Step() > 0 && !f.Data.Recipe.Request.PointMasses() && (f.Data.Score(0) == 0 || f.Data.Score(1) == 1)
}

// roundedMasses returns the chances of being rounded to each bound.
func (f *Fitted) roundedMasses(law interiorLaw) (zero, one float64) {
	if f.Data.Score(0) == 0 {
		zero, _ = law.tails(f.Data.Step() / 2)
	}
	if f.Data.Score(1) == 1 {
		_, one = law.tails(1 - f.Data.Step()/2)
	}
	return zero, one
}

// recorder returns what would be written down if row i had the response y.
type recorder func(i int, y float64) float64

// newRecorder rounds to the grid, or to the middle of a class. Intervals that overlap are no
// classes, and each row then has a grid of its own, which continues its interval.
func (f *Fitted) newRecorder() recorder {
	d := f.Data
	if d.Lower == nil {
		return func(_ int, y float64) float64 { return y }
	}
	if step := f.Data.Step(); step > 0 {
		margin := 0.0
		if d.Recipe.Request.PointMasses() {
			margin = step / 100
		}
		return func(_ int, y float64) float64 {
			switch point := f.Data.Score(y); {
			case onBound(y):
				return y
			case point < margin:
				return point + step
			case point > 1-margin:
				return point - step
			default:
				return point
			}
		}
	}
	classes, ok := f.classes()
	return func(i int, y float64) float64 {
		lower, upper := d.Ends(i)
		if onBound(y) || !ok && lower == upper {
			return y
		}
		if !ok {
			shift := (upper - lower) * math.Floor((y-lower)/(upper-lower))
			return (max(lower+shift, 0) + min(upper+shift, 1)) / 2
		}
		if k := sort.Search(len(classes), func(k int) bool { return classes[k][1] >= y }); k < len(classes) && classes[k][0] <= y {
			return (classes[k][0] + classes[k][1]) / 2
		}
		return y
	}
}

// classes returns the distinct intervals in order, and whether no two responses overlap.
func (f *Fitted) classes() (classes [][2]float64, ok bool) {
	var all [][2]float64
	for i, lower := range f.Data.Lower {
		all = append(all, [2]float64{lower, f.Data.Upper[i]})
	}
	slices.SortFunc(all, func(a, b [2]float64) int { return cmp.Or(cmp.Compare(a[0], b[0]), cmp.Compare(a[1], b[1])) })
	all = slices.Compact(all)
	for k, own := range all {
		if k > 0 && own[0] < all[k-1][1]-1e-9 {
			return nil, false
		}
		if own[0] < own[1] {
			classes = append(classes, own)
		}
	}
	return classes, true
}
