package estimate

import (
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

const (
	// boundLevel is the chance of a false alarm about zoi, and likewise about coi.
	// Bonferroni's rule shares it among the covariates.
	boundLevel = 0.004
	// On many rows no chance is quite constant. It must also change by this much over the
	// covariate's range.
	leastBoundChange = 0.02
)

// BoundWarnings says when zoi or coi has no formula, though it follows a covariate of the
// mean. That covariate's effect then lacks the part that acts through the bounds.
func BoundWarnings(d *design.Data) (list []warning.Warning) {
	req := d.Recipe.Request
	if req.Boundary != design.BoundaryInflate || d.Zeros+d.Ones == 0 {
		return nil
	}
	lo, hi := table.FormatNumber(d.Recipe.Unscale(0)), table.FormatNumber(d.Recipe.Unscale(1))
	atEither, atOne := make([]float64, len(d.Y)), make([]float64, len(d.Y))
	every, ofBounds := make([]float64, len(d.Y)), make([]float64, len(d.Y))
	for i, y := range d.Y {
		if every[i] = d.Weight(i); y == 0 || y == 1 {
			atEither[i], atOne[i], ofBounds[i] = 1, y, d.Weight(i)
		}
	}
	bounds := lo + " or " + hi
	if d.Ones == 0 {
		bounds = lo
	} else if d.Zeros == 0 {
		bounds = hi
	}
	if req.Zoi == "" {
		list = chanceWarning(d, atEither, every, "the chance of an exact "+bounds, "`Model.Zoi`")
	}
	if req.Coi == "" && d.Zeros > 0 && d.Ones > 0 {
		list = append(list, chanceWarning(d, atOne, ofBounds, "the chance that a response on a bound is "+hi+" and not "+lo, "`Model.Coi`")...)
	}
	return list
}

// chanceWarning names the covariates of the mean that an event follows. It is 0 or 1 in each row.
func chanceWarning(d *design.Data, event, weights []float64, chance, option string) []warning.Warning {
	variables := slices.DeleteFunc(d.Recipe.Variables(), func(v design.Variable) bool { return v.OffsetOnly || !d.Mean.Has(v.Name) })
	var names, terms []string
	least := 1.0
	for _, v := range variables {
		p := followsVariable(d, v, event, weights) * float64(len(variables))
		if p >= boundLevel {
			continue
		}
		term := text.Clean(formula.Backquote(v.Name))
		if v.Factor() && v.Type == design.TypeNumber {
			term = "factor(" + term + ")"
		}
		names, terms, least = append(names, v.Name), append(terms, term), min(least, p)
	}
	if names == nil {
		return nil
	}
	return []warning.Warning{warn.Facts{Names: names, Value: least}.New(warning.BoundTrend,
		"%s changes with %s (%s), but the model holds it constant, so effects and predictions will mislead; add %s '~ %s'",
		chance, text.List(names), postfit.PValue(least), option, strings.Join(terms, " + "))}
}

// followsVariable returns a p-value. A number is tested by its ranks, and a factor by each
// level against the rest.
func followsVariable(d *design.Data, v design.Variable, event, weights []float64) float64 {
	if !v.Factor() {
		return follows(d.Mean.Groups, ranks(d.Table.Column(v.Name).Num), event, weights)
	}
	codes, tests := v.Codes(d.Table), len(v.Levels)
	if tests == 2 {
		tests = 1
	}
	x, p := make([]float64, len(codes)), 1.0
	for level := range tests {
		for i, code := range codes {
			if x[i] = 0; code == level {
				x[i] = 1
			}
		}
		p = min(p, follows(d.Mean.Groups, x, event, weights)*float64(tests))
	}
	return p
}

// ranks returns the midranks of x, scaled to lie between 0 and 1.
func ranks(x []float64) []float64 {
	sorted, out := order.Argsort(x), make([]float64, len(x))
	for from, to := 0, 1; from < len(x); to++ {
		if to < len(x) && x[sorted[to]] == x[sorted[from]] {
			continue
		}
		for _, i := range sorted[from:to] {
			out[i] = float64(from+to) / float64(2*len(x))
		}
		from = to
	}
	return out
}

// follows returns a p-value for a trend of the event in x. The rows of a group may share
// their events, so the trend must show within the groups or between them, for every grouping.
func follows(groups []*design.GroupMatrix, x, event, weights []float64) (p float64) {
	if len(groups) == 0 {
		return trendWithin(strata(nil, x, event, weights))
	}
	for _, g := range groups {
		levels := strata(g.Level, x, event, weights)
		var means, shares []float64
		for _, s := range levels {
			if s.n > 0 {
				means, shares = append(means, s.x), append(shares, s.y)
			}
		}
		between := trendWithin(strata(nil, means, shares, slices.Repeat([]float64{1}, len(means))))
		p = max(p, 2*min(trendWithin(levels), between))
	}
	return p
}

// stratum holds the weight of some rows, their means, and sums of products about those.
type stratum struct{ n, x, y, xy, xx, yy, xxx, yyy float64 }

// strata sums up the rows of each level. Without levels, all rows are in one.
func strata(level []int32, x, y, weights []float64) []stratum {
	out := []stratum{{}}
	of := func(int) *stratum { return &out[0] }
	if level != nil {
		out, of = make([]stratum, slices.Max(level)+1), func(i int) *stratum { return &out[level[i]] }
	}
	for i, w := range weights {
		if s := of(i); w > 0 {
			s.n += w
			s.x, s.y = s.x+(x[i]-s.x)*w/s.n, s.y+(y[i]-s.y)*w/s.n
		}
	}
	for i, w := range weights {
		s := of(i)
		a, b := x[i]-s.x, y[i]-s.y
		s.xy, s.xx, s.yy, s.xxx, s.yyy = s.xy+w*a*b, s.xx+w*a*a, s.yy+w*b*b, s.xxx+w*a*a*a, s.yyy+w*b*b*b
	}
	return out
}

// trendWithin is Mantel's test of a trend within strata. The statistic's third moment under
// permutation widens its long tail, or a rare event in a rare level would raise false alarms.
func trendWithin(list []stratum) float64 {
	var score, spread, variance, third float64
	for _, s := range list {
		if s.n >= 2 {
			score, spread, variance = score+s.xy, spread+s.xx, variance+s.xx*s.yy/(s.n-1)
		}
		if s.n >= 3 {
			third += s.xxx * s.yyy * s.n / ((s.n - 1) * (s.n - 2))
		}
	}
	if variance < 1e-12 || math.Abs(score) < leastBoundChange*spread {
		return 1
	}
	return math.Erfc(math.Abs(score) / math.Sqrt(2*(variance+max(0, third*score/(3*variance)))))
}
