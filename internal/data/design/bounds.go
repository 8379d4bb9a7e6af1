package design

import (
	"maps"
	"math"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// A response that is meant to be on a bound may miss it by rounding, or because someone
// put a tiny number in its place. Its log is then huge, and swamps the fit. These
// distances are shares of the range.
const (
	// roundingError covers long sums in double precision. Beta data with a small shape
	// come as close, so the other responses must be roundingGap times as far.
	roundingError, roundingGap = 1e-12, 1e6
	// substitute covers single precision, and the usual stand-ins such as 0.000001.
	// Such a value must be round or repeated, and the others substituteGap times as far.
	substitute, substituteGap = 1.001e-6, 1e3
)

// settleBounds warns of responses that are almost on a bound. Where the bounds have point masses,
// or responses are rounded, it puts them there; otherwise only those that rounding has carried outside the range.
func (d *Data) settleBounds(raw []float64, learn bool) []float64 {
	lo, hi := d.Recipe.Bounds()
	inflate, settled := d.Recipe.Request.PointMasses() || d.Recipe.Request.Rounded > 0, raw
	for side, bound := range [2]float64{lo, hi} {
		distance := func(v float64) float64 { return (v - bound) / (lo + hi - 2*bound) }
		reach := d.Recipe.OnBound[side]
		if learn {
			reach = d.almostOnBound(raw, distance)
		}
		var moved, kept []int
		for i, v := range raw {
			switch gap := distance(v); {
			case gap == 0 || math.Abs(gap) > reach:
			case inflate || gap < 0:
				if moved = append(moved, i); &settled[0] == &raw[0] {
					settled = slices.Clone(raw)
				}
				settled[i] = bound
			case d.Recipe.Request.Boundary != BoundarySqueeze:
				kept = append(kept, i)
			}
		}
		name := text.Quote(d.Recipe.Response)
		if rows := pick(d.Table.Rows, moved); learn && moved != nil {
			d.Recipe.OnBound[side] = reach
			d.warn(warn.Facts{Rows: rows, Value: bound}.New(warning.AlmostOnBound,
				"took the response %s to be exactly %s in %s, where it is only %.2g away and far from all its other values",
				name, table.FormatNumber(bound), text.Rows(rows), math.Abs(raw[moved[0]]-bound)))
		}
		if rows := pick(d.Table.Rows, kept); kept != nil {
			d.warn(warn.Facts{Rows: rows, Value: bound}.New(warning.AlmostOnBound,
				"the response %s is only %.2g away from %s in %s, and far from all its other values, so those rows can swamp the fit. "+
					"If that is rounding, or a stand-in for %[3]s, choose `Model.Boundary` inflate, which takes them as exactly %[3]s",
				name, math.Abs(raw[kept[0]]-bound), table.FormatNumber(bound), text.Rows(rows)))
		}
	}
	return settled
}

// almostOnBound returns the distance from a bound within which the responses are meant
// to be on it, or 0.
func (d *Data) almostOnBound(raw []float64, distance func(float64) float64) (reach float64) {
	counts, next := map[float64]float64{}, 0.5
	for i, v := range raw {
		switch gap := distance(v); {
		case gap < 0 && gap >= -roundingError:
			reach = max(reach, -gap)
		case gap > substitute:
			next = min(next, gap)
		case gap > 0:
			counts[gap] += d.Weight(i)
		}
	}
	if !slices.ContainsFunc(raw, func(v float64) bool { return distance(v) > substitute && distance(v) < 1 }) {
		return reach // the data are small throughout
	}
	for _, gap := range slices.Backward(slices.Sorted(maps.Keys(counts))) {
		round, _ := strconv.ParseFloat(strconv.FormatFloat(gap, 'e', 0, 64), 64)
		madeUp := counts[gap] >= 2 || math.Abs(gap-round) < 1e-5*gap
		if gap <= roundingError && next >= roundingGap*gap || madeUp && next >= 0.999*substituteGap*gap {
			return max(reach, gap)
		}
		next = gap
	}
	return reach
}
