package postfit

import (
	"context"
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// effectRows is how many rows' designs are held at a time.
const effectRows = 1024

// subject is a variable whose effects are being summed.
type subject struct {
	design.Variable
	// sums holds each effect's weighted sum over rows, in each draw.
	sums [][]float64
	// leftOut holds the weight of the rows in which each is not estimable.
	leftOut []float64

	// In the block at hand, a numeric variable has one change: the slope of the
	// design. A factor has one for each level, from the design at its baseline.
	changes  []change
	baseline *design.Matrices

	slopes *differentiator // of a numeric variable
	moved  bool            // whether it has changed the design anywhere
}

// change lists the columns of the designs that a variable changes.
type change []changed

type changed struct {
	predictor int // among meanPredictors
	parameter int // or −1 for the offset
	by        []float64
	// group, if it is not nil, is the place of a group term. parameter is then that of one of
	// its effects.
	group *int
}

// newSubject takes the fit to all rows, whose spread sets the steps of a slope.
func (f *Fitted) newSubject(v design.Variable, whole *Fitted) *subject {
	if v.Factor() {
		return &subject{Variable: v, sums: columns(len(v.Levels)-1, f.count), leftOut: make([]float64, len(v.Levels)-1)}
	}
	slopes := whole.newDifferentiator(v.Name)
	slopes.Fitted = f
	return &subject{Variable: v, sums: columns(1, f.count), leftOut: make([]float64, 1), slopes: slopes}
}

// nextBaseline drops a factor's baseline, and takes its sums from the next level.
func (s *subject) nextBaseline() {
	for _, sums := range s.sums[1:] {
		vec.Sub(sums, sums, s.sums[0])
	}
	s.Levels, s.sums, s.leftOut = s.Levels[1:], s.sums[1:], s.leftOut[1:]
}

// hasSlope reports whether a numeric variable changes the design smoothly in any row.
func (f *Fitted) hasSlope(name string) bool {
	d := f.newDifferentiator(name)
	for from := 0; from < len(f.Data.Y); from += effectRows {
		if len(d.block(f.Data.Table.Take(indexes(from, min(from+effectRows, len(f.Data.Y)))), from).withoutZeros()) > 0 {
			return true
		}
	}
	return false
}

func indexes(from, to int) []int {
	list := make([]int, to-from)
	for i := range list {
		list[i] = from + i
	}
	return list
}

// flatten lists the columns that move the mean, offsets included.
func (f *Fitted) flatten(all *design.Matrices) change {
	var list change
	for k, p := range f.meanPredictors() {
		m := p.design(all)
		for j, column := range m.Columns {
			list = append(list, changed{k, p.from + m.FirstSlope() + j, column, nil})
		}
		if m.Offset != nil {
			list = append(list, changed{k, -1, m.Offset, nil})
		}
	}
	for g, m := range all.Mean.Groups {
		for k, column := range m.Columns {
			if column != nil && f.choices[g] != GroupsZero {
				list = append(list, changed{0, k, column, &g})
			}
		}
	}
	return list
}

func (c change) withoutZeros() change {
	return slices.DeleteFunc(c, func(c changed) bool { return !slices.ContainsFunc(c.by, func(x float64) bool { return x != 0 }) })
}

// prepare sets the changes for a block of rows.
func (s *subject) prepare(f *Fitted, block *table.Table, from int) error {
	s.changes = s.changes[:0]
	if !s.Factor() {
		s.changes = append(s.changes, s.slopes.block(block, from).withoutZeros())
		s.moved = s.moved || len(s.changes[0]) > 0
		s.leaveOut(f, 0, from, s.slopes.notEstimableNear(block)...)
		return nil
	}
	var base change
	var baseMarks []bool
	for k, level := range s.Levels {
		set, err := design.SetLevel(block, s.Name, level)
		if err != nil {
			return err
		}
		rows, err := f.Data.Recipe.Apply(set)
		if err != nil {
			return fmt.Errorf("cannot set %s to %s in every row: %w", text.Quote(s.Name), text.Quote(level), err)
		}
		for g, m := range rows.Mean.Groups { // a row keeps its group, even if that is the variable
			m.Level = f.Data.Mean.Groups[g].Level[from:]
		}
		at, marks := f.flatten(&rows.Matrices), f.notEstimable(f.meanPredictors(), &rows.Matrices, block.Len())
		if k == 0 {
			s.baseline, base, baseMarks = &rows.Matrices, at, marks
			continue
		}
		var c change
		for j, column := range at {
			if !slices.Equal(column.by, base[j].by) {
				column.by = make([]float64, block.Len())
				vec.Sub(column.by, at[j].by, base[j].by)
				c = append(c, column)
			}
		}
		s.changes = append(s.changes, c)
		s.leaveOut(f, k-1, from, baseMarks, marks)
	}
	return nil
}

// addBlock adds some rows to the sums. Each draw belongs to one thread, so the
// order of its additions is fixed.
func (f *Fitted) addBlock(ctx context.Context, threads int, subjects []*subject, from, to int) error {
	rows := indexes(from, to)
	block, weights := f.Data.Table.Take(rows), Collect(rows, f.Data.Weight)
	err := inChunks(ctx, Options{Threads: threads}, len(subjects), 1, func() func(k, _ int) error {
		return func(k, _ int) error { return subjects[k].prepare(f, block, from) }
	})
	if err != nil {
		return err
	}
	return inChunks(ctx, Options{Threads: threads}, f.count, 64, func() func(first, last int) error {
		a := &averager{evaluator: evaluator{Fitted: f}, forMean: f.meanPredictors(), m: f.newMeans(len(weights)), weights: weights}
		a.kept, a.before, a.product = columns(len(a.forMean), len(weights)), vec.Column(len(weights)), vec.Column(len(weights))
		return func(first, last int) error {
			for d := first; d < last; d++ {
				a.addSlopes(subjects, d, from)
				for _, s := range subjects {
					if s.Factor() {
						a.addContrasts(s, d, from)
					}
				}
			}
			return nil
		}
	})
}
