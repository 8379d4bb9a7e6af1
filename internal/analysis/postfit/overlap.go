package postfit

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// These rules of thumb say when a figure leaves the data.
const (
	// margin widens a range at each end, as a share of its length. New rows from the same
	// population seldom lie further out.
	margin = 0.1
	// A level's range is narrow if it leaves out narrowShare of all rows, and would do so
	// by chance less often than overlapLevel, over all the pairs that are looked at.
	narrowShare, overlapLevel = 0.25, 0.01
	// A contrast is an extrapolation if this share of the rows is outside such a range.
	extrapolatedShare = 0.5
)

// span is the range of a numeric covariate, in all rows or in those of one level.
type span struct{ lo, hi float64 }

func (s span) covers(x float64) bool {
	room := margin * (s.hi - s.lo)
	return !(x < s.lo-room || x > s.hi+room)
}

func (s span) String() string {
	if s.lo == s.hi {
		return fmt.Sprintf("only %.6g", s.lo)
	}
	return fmt.Sprintf("%.6g to %.6g", s.lo, s.hi)
}

// Gap is a factor and a numeric covariate of the mean whose values do not overlap from
// one level to another. A covariate with only two values counts as a factor.
type Gap struct {
	Factor    design.Variable
	Covariate string
	// narrow holds the covariate's range in each level where that is narrow, or nil.
	narrow []*span
}

// ofMean lists the covariates that move the mean.
func (f *Fitted) ofMean() []design.Variable {
	return slices.DeleteFunc(f.Data.Recipe.Variables(), func(v design.Variable) bool {
		return !slices.ContainsFunc(f.meanPredictors(), func(p *predictor) bool { return p.matrix(&f.Data.Matrices).Has(v.Name) })
	})
}

// Gaps finds the pairs that do not overlap.
func (f *Fitted) Gaps() (gaps []Gap) {
	var factors, numbers []design.Variable
	levels, information := 0, f.information()
	for _, v := range f.ofMean() {
		if c := f.Data.Table.Column(v.Name); !v.Factor() {
			lo, hi := slices.Min(c.Num), slices.Max(c.Num)
			if slices.ContainsFunc(c.Num, func(x float64) bool { return x != lo && x != hi }) {
				numbers = append(numbers, v)
				continue
			}
			v.Levels = []string{c.String(slices.Index(c.Num, lo)), c.String(slices.Index(c.Num, hi))}
		}
		factors, levels = append(factors, v), levels+len(v.Levels)
	}
	for _, factor := range factors {
		cells := f.Data.Cells([]design.Variable{factor})
		for _, number := range numbers {
			g := Gap{factor, number.Name, make([]*span, len(factor.Levels))}
			x := f.Data.Table.Column(number.Name).Num
			sorted, upTo := f.accumulate(x)
			for k, rows := range cells {
				s, count := span{math.Inf(1), math.Inf(-1)}, 0.0
				for _, i := range rows {
					s, count = span{min(s.lo, x[i]), max(s.hi, x[i])}, count+f.Data.Weight(i)*information
				}
				first := sort.Search(len(x), func(j int) bool { return sorted[j] >= s.lo || s.covers(sorted[j]) })
				last := sort.Search(len(x), func(j int) bool { return sorted[j] > s.hi && !s.covers(sorted[j]) })
				inside := upTo[last] - upTo[first]
				// This is the chance that the range of so many random rows covers so little.
				chance := math.Pow(inside, count-1) * (1 + (count-1)*(1-inside))
				if k >= 0 && 1-inside > narrowShare && chance*float64(levels*len(numbers)) < overlapLevel {
					g.narrow[k] = &s
				}
			}
			if slices.ContainsFunc(g.narrow, func(s *span) bool { return s != nil }) {
				gaps = append(gaps, g)
			}
		}
	}
	return gaps
}

// accumulate sorts a covariate, and returns the share of the weight before each value.
func (f *Fitted) accumulate(x []float64) (sorted, upTo []float64) {
	total := f.Data.TotalWeight()
	upTo = make([]float64, len(x)+1)
	for k, i := range order.Argsort(x) {
		sorted, upTo[k+1] = append(sorted, x[i]), upTo[k]+f.Data.Weight(i)/total
	}
	return sorted, upTo
}

func (g Gap) outside(level int, x float64) bool {
	return level >= 0 && g.narrow[level] != nil && !g.narrow[level].covers(x)
}

func (g Gap) describe(level int) string {
	return fmt.Sprintf("where %s, %s is %v", design.DescribeCell([]design.Variable{g.Factor}, level), text.Short(g.Covariate), g.narrow[level])
}

// markExtrapolated flags the effects that put most rows in a level whose own rows have
// no such value of some covariate.
func (f *Fitted) markExtrapolated(e *Effects, gaps []Gap) {
	total := f.Data.TotalWeight()
	for _, g := range gaps {
		x, own, said := f.Data.Table.Column(g.Covariate).Num, g.Factor.Codes(f.Data.Table), false
		for k := range e.Rows {
			effect := &e.Rows[k]
			compared := effect.Variable == g.Factor.Name
			if !compared && effect.At == nil || math.IsNaN(effect.Estimate) {
				continue
			}
			from, to := max(slices.Index(g.Factor.Levels, effect.Baseline), 0), slices.Index(g.Factor.Levels, cmp.Or(effect.Level, g.Factor.Levels[1]))
			share, left := 0.0, map[int]bool{}
			for i := range x {
				if !compared {
					from, to = own[i], own[i]
				}
				if below, above := g.outside(from, x[i]), g.outside(to, x[i]); below || above {
					share += f.Data.Weight(i) / total
					left[from], left[to] = true, true
				}
			}
			if share < extrapolatedShare-1e-9 {
				continue
			}
			if effect.Extrapolated = true; !said {
				said, e.Warnings = true, append(e.Warnings, g.warning(slices.Sorted(maps.Keys(left)), share, effect.At != nil))
			}
		}
	}
}

// warning gives the covariate's range in some levels. set says that the user chose values.
func (g Gap) warning(levels []int, share float64, set bool) warning.Warning {
	var ranges []string
	for _, l := range levels {
		if g.narrow[l] != nil {
			ranges = append(ranges, g.describe(l))
		}
	}
	facts, where := warn.Facts{Names: []string{g.Factor.Name, g.Covariate}, Value: share}, strings.Join(ranges, ", and ")
	if set {
		return facts.New(warning.Extrapolation, "the effects marked as extrapolated need values of %s and %s that do not occur together: in the data, %s. They rest on the model's form",
			text.Quote(g.Factor.Name), text.Quote(g.Covariate), where)
	}
	return facts.New(warning.Extrapolation,
		"the effect of %s is an extrapolation: it compares its levels at the same %s, but in the data, %s. It rests on the model's form; "+
			"to compare the levels as they are, leave %[2]s out of the formula", text.Quote(g.Factor.Name), text.Quote(g.Covariate), where)
}

// markBeyondRange flags the effects at a value that lies outside the fitted rows.
func (f *Fitted) markBeyondRange(e *Effects, at map[string]string) {
	for _, v := range f.ofMean() {
		value, err := strconv.ParseFloat(at[v.Name], 64)
		if err != nil || v.Factor() {
			continue
		}
		x := f.Data.Table.Column(v.Name).Num
		if s := (span{slices.Min(x), slices.Max(x)}); !s.covers(value) {
			for k := range e.Rows {
				e.Rows[k].Extrapolated = true
			}
			e.Warnings = append(e.Warnings, warn.Facts{Names: []string{v.Name}, Value: 1}.New(warning.Extrapolation,
				"the effects at %s = %s are an extrapolation: in the fitted rows, %[1]s is %[3]v. Beyond that they rest on the model's form alone", text.Short(v.Name), at[v.Name], s))
		}
	}
}

// extrapolations warns of the new rows that lie outside the fitted ones.
func (f *Fitted) extrapolations(rows *table.Table) (warnings []warning.Warning) {
	said := make([]bool, rows.Len())
	note := func(names []string, outside func(i int) bool, where func(first int) string) {
		var found []int
		first := 0
		for i := rows.Len() - 1; i >= 0; i-- {
			if !said[i] && outside(i) {
				said[i], first, found = true, i, append(found, rows.Rows[i])
			}
		}
		if slices.Reverse(found); found != nil {
			warnings = append(warnings, warn.Facts{Names: names, Rows: found}.New(warning.Extrapolation,
				"the prediction is an extrapolation for %s: in the fitted rows, %s. Beyond that it rests on the model's form alone", text.Rows(found), where(first)))
		}
	}
	for _, v := range f.Data.Recipe.Variables() {
		if !v.Factor() && !v.OffsetOnly {
			fitted, x := f.Data.Table.Column(v.Name).Num, rows.Column(v.Name).Num
			s := span{slices.Min(fitted), slices.Max(fitted)}
			note([]string{v.Name}, func(i int) bool { return x != nil && !s.covers(x[i]) }, func(int) string { return text.Short(v.Name) + " is " + s.String() })
		}
	}
	for _, g := range f.Gaps() {
		codes, x := g.Factor.Codes(rows), rows.Column(g.Covariate).Num
		note([]string{g.Factor.Name, g.Covariate}, func(i int) bool { return x != nil && g.outside(codes[i], x[i]) }, func(i int) string { return g.describe(codes[i]) })
	}
	return warnings
}
