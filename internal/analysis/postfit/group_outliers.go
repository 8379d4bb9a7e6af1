package postfit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"
)

// GroupOutlier describes how typical one level is among those of its grouping factor.
type GroupOutlier struct {
	Group, Level string
	// Effect names the level's most unusual effect, and Estimate is that effect's.
	Effect   string
	Estimate float64
	// Tail is its two-sided tail probability among the other levels, times the level's effects.
	Tail float64
	// Rows counts the level's rows, and FlaggedRows those that are outliers given its effects.
	Rows, FlaggedRows int
	Flagged           bool
}

// GroupRule says when a level is flagged.
const GroupRule = "its effect's tail probability is below 0.05 over the number of levels, or if most of its rows are outliers (three or more)"

// groupOutliers sets each level against a t law fitted to the others, the most atypical first.
// A mixture can also explain a stray level by a small W in all its rows, so those are counted.
func (f *Fitted) groupOutliers(rows []Outlier) (out []GroupOutlier) {
	const fewestRows = 3
	effects := f.GroupEffects(0.9, false)
	for t, g := range f.model.Groups {
		levels, own := make([]GroupOutlier, len(g.Levels)), effects[g.From:][:g.Size()]
		for j := range levels {
			levels[j] = GroupOutlier{Group: g.Name, Level: g.Levels[j], Tail: math.Inf(1)}
		}
		others := float64(len(levels) - 1)
		for k := range g.Effects {
			square := func(e GroupEffect) float64 { // shrinkage hides what the data leave unknown
				if math.IsNaN(e.SE) {
					return e.Estimate * e.Estimate
				}
				return e.Estimate*e.Estimate + e.SE*e.SE
			}
			total := 0.0
			for j := range levels {
				total += square(own[j*g.Width()+k])
			}
			for j := range levels {
				e, tail := own[j*g.Width()+k], 1.0
				if spread := math.Sqrt((total - square(e)) / others); spread > 0 {
					tail = 2 * distuv.StudentsT{Sigma: spread, Nu: others}.Survival(math.Abs(e.Estimate)) * float64(g.Width())
				}
				if l := &levels[j]; tail < l.Tail {
					l.Effect, l.Estimate, l.Tail = e.Effect, e.Estimate, tail
				}
			}
		}
		for _, o := range rows {
			l := &levels[f.Data.Mean.Groups[t].Level[o.Index]]
			if l.Rows++; o.Flagged {
				l.FlaggedRows++
			}
		}
		for j := range levels {
			l := &levels[j]
			l.Tail = min(l.Tail, 1)
			l.Flagged = l.Tail < falseAlarm/float64(len(levels)) || l.FlaggedRows >= fewestRows && 2*l.FlaggedRows > l.Rows
		}
		out = append(out, levels...)
	}
	slices.SortStableFunc(out, func(a, b GroupOutlier) int {
		switch {
		case a.Flagged && !b.Flagged:
			return -1
		case b.Flagged && !a.Flagged:
			return 1
		}
		return cmp.Compare(a.Tail, b.Tail)
	})
	return out
}
