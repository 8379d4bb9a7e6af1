package postfit

import (
	"context"
	"fmt"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Effect is an average, over the fitted rows, of a change in the mean response
// on its own scale: for each unit of a numeric variable, or from a factor's
// baseline to another level.
type Effect struct {
	Variable string
	// Level and Baseline are empty for a numeric variable.
	Level, Baseline string
	// Estimate and SE are the posterior mean and standard deviation, or for a fit
	// the estimate and its standard error by the delta method.
	Estimate, SE, Lower, Upper float64
	// Extrapolated says that it compares levels at values of another covariate that they
	// do not share.
	Extrapolated bool
}

// Effects lists the effects in the order of the variables' first use.
type Effects struct {
	Rows []Effect
	// AtLower and AtUpper hold, row for row, the changes in the chance of each bound. They
	// are nil unless the bounds have point masses.
	AtLower, AtUpper []Effect
	// Notes name the variables that have no effect to report, and the group effects used.
	Notes    []string
	Warnings []warning.Warning
}

// effectRows is how many rows' designs are held at a time.
const effectRows = 1024

// Effects returns the average marginal effects and contrasts, on the mean and on the chances of the bounds.
func (f *Fitted) Effects(ctx context.Context, opt Options) (*Effects, error) {
	out, err := f.MeanEffects(ctx, opt)
	if err != nil || !f.pointMasses() {
		return out, err
	}
	for k, rows := range []*[]Effect{&out.AtLower, &out.AtUpper} {
		g := *f
		if opt.Groups == GroupsNew { // Each draw then costs an integral a row.
			g = *f.Thin(1000)
		}
		g.subject = chanceOfZero + outcome(k)
		found, err := g.MeanEffects(ctx, opt)
		if err != nil {
			return nil, err
		}
		*rows = found.Rows
	}
	return out, nil
}

// MeanEffects returns those on the mean alone.
func (f *Fitted) MeanEffects(ctx context.Context, opt Options) (*Effects, error) {
	if err := opt.Check(); err != nil {
		return nil, err
	}
	f, err := f.choose(opt.Groups, &f.Data.Matrices)
	if err != nil {
		return nil, err
	}
	out := &Effects{Warnings: f.caveats(), Notes: f.groupNotes()}
	var subjects []*subject
	for _, v := range f.Data.Recipe.Variables() {
		switch {
		case v.OffsetOnly:
			out.Notes = append(out.Notes, text.Quote(v.Name)+" is only in an offset, so it has no effect to estimate")
		case !slices.ContainsFunc(f.meanPredictors(), func(p *predictor) bool { return slices.Contains(v.In, p.name) }):
			out.Notes = append(out.Notes, text.Quote(v.Name)+" is not in the model of the mean, so it has no effect on the mean")
		case f.Data.Recipe.Aliases != nil && !slices.ContainsFunc(f.ofMean(), func(w design.Variable) bool { return w.Name == v.Name }):
			out.Notes = append(out.Notes, text.Quote(v.Name)+" was left out of the model, so it has no effect to report")
		default:
			subjects = append(subjects, f.newSubject(v))
		}
	}
	for from := 0; from < len(f.Data.Y) && subjects != nil; from += effectRows {
		opt.report(from, len(f.Data.Y))
		if err := f.addBlock(ctx, opt.Threads, subjects, from, min(from+effectRows, len(f.Data.Y))); err != nil {
			return nil, err
		}
	}
	for _, s := range subjects {
		out.add(f, s, opt.level())
	}
	f.markExtrapolated(out)
	return out, nil
}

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

func (f *Fitted) newSubject(v design.Variable) *subject {
	if v.Factor() {
		return &subject{Variable: v, sums: columns(len(v.Levels)-1, f.count), leftOut: make([]float64, len(v.Levels)-1)}
	}
	return &subject{Variable: v, sums: columns(1, f.count), leftOut: make([]float64, 1), slopes: f.newDifferentiator(v.Name)}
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
	indexes, weights := make([]int, to-from), make([]float64, to-from)
	for i := range indexes {
		indexes[i], weights[i] = from+i, f.Data.Weight(from+i)
	}
	block := f.Data.Table.Take(indexes)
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

// add summarises a subject's effects.
func (e *Effects) add(f *Fitted, s *subject, level float64) {
	total := f.Data.TotalWeight()
	if !s.Factor() {
		if !s.moved {
			e.Rows = append(e.Rows, noEffect(s.Name))
			e.Warnings = append(e.Warnings, warn.Name(s.Name).New(warning.NoSlope,
				"%s changes the mean only in steps, so it has no slope; compare predictions at two of its values, or put its groups in a column of their own", text.Quote(s.Name)))
			return
		}
		var rows []int
		for _, i := range s.slopes.steep {
			total, rows = total-f.Data.Weight(i), append(rows, f.Data.Table.Rows[i])
		}
		if rows != nil {
			e.Warnings = append(e.Warnings, warn.Facts{Names: []string{s.Name}, Rows: rows}.New(warning.InfiniteSlope,
				"the mean has no finite slope in %s at %s, as with sqrt at 0, so the average is over the other rows; to include them, compare predictions at two of its values",
				text.Quote(s.Name), text.Rows(rows)))
		}
	}
	if slices.Max(s.leftOut) > 0 {
		e.Warnings = append(e.Warnings, s.estimabilityWarning(total))
	}
	lo, hi := f.Data.Recipe.Bounds()
	if f.subject != meanResponse {
		lo, hi = 0, 1
	}
	for k, sums := range s.sums {
		values := sums[:f.count]
		vec.Scale(values, values, (hi-lo)/(total-s.leftOut[k]))
		effect := noEffect(s.Name)
		if s.Factor() {
			effect.Level, effect.Baseline = s.Levels[k+1], s.Levels[0]
		}
		switch {
		case s.leftOut[k] > total*(1-1e-9):
		case f.Posterior():
			ends := order.Quantiles(values, (1-level)/2, (1+level)/2)
			effect.Estimate, effect.SE = stat.MeanStdDev(values, nil)
			effect.Lower, effect.Upper = ends[0], ends[1]
		default:
			effect.Estimate, effect.SE = values[0], f.deltaError(values)
			effect.Lower, effect.Upper = values[0]-normalHalfWidth(level)*effect.SE, values[0]+normalHalfWidth(level)*effect.SE
		}
		e.Rows = append(e.Rows, effect)
	}
}
