package postfit

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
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
	// By holds the values that the averaged rows have, and At those that they were given.
	By, At map[string]string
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
	scopes, err := f.scopes(opt)
	if err != nil {
		return nil, err
	}
	var variables []design.Variable
	for _, v := range f.Data.Recipe.Variables() {
		switch {
		case v.OffsetOnly:
			out.Notes = append(out.Notes, text.Quote(v.Name)+" is only in an offset, so it has no effect to estimate")
		case !slices.ContainsFunc(f.meanPredictors(), func(p *predictor) bool { return slices.Contains(v.In, p.name) }):
			out.Notes = append(out.Notes, text.Quote(v.Name)+" is not in the model of the mean, so it has no effect on the mean")
		case f.Data.Recipe.Aliases != nil && !slices.ContainsFunc(f.ofMean(), func(w design.Variable) bool { return w.Name == v.Name }):
			out.Notes = append(out.Notes, text.Quote(v.Name)+" was left out of the model, so it has no effect to report")
		default:
			variables = append(variables, f.asContrast(v))
		}
	}
	gaps, done, total := f.Gaps(), 0, 0
	for _, s := range scopes {
		total += s.size
	}
	for _, s := range scopes {
		progress := func(rows int) { opt.report(done+rows, total) }
		if err := f.addScope(ctx, out, s, variables, gaps, opt, progress); err != nil {
			return nil, err
		}
		done += s.size
	}
	place := func(e Effect) int {
		return slices.IndexFunc(variables, func(v design.Variable) bool { return v.Name == e.Variable })
	}
	slices.SortStableFunc(out.Rows, func(a, b Effect) int { return place(a) - place(b) })
	out.Warnings = warn.Distinct(out.Warnings)
	return out, nil
}

// asContrast makes a factor of a column of 0s and 1s, as nothing lies between them.
func (f *Fitted) asContrast(v design.Variable) design.Variable {
	x := f.Data.Table.Column(v.Name).Num
	if !v.Factor() && slices.Contains(x, 0) && slices.Contains(x, 1) && !slices.ContainsFunc(x, func(x float64) bool { return x != 0 && x != 1 }) {
		v.Levels = []string{"0", "1"}
	}
	return v
}

// addScope adds the effects over one scope's rows.
func (f *Fitted) addScope(ctx context.Context, out *Effects, in scope, variables []design.Variable, gaps []Gap, opt Options, progress func(rows int)) error {
	g, err := f.within(in)
	if err != nil {
		return err
	}
	var subjects []*subject
	for _, v := range variables {
		subjects = append(subjects, g.newSubject(v, f))
		// With aliases, each pair of levels has its own rows in which it is estimable.
		for opt.Pairwise && f.Data.Recipe.Aliases != nil && len(v.Levels) > 2 {
			v.Levels = v.Levels[1:]
			subjects = append(subjects, g.newSubject(v, f))
		}
	}
	for from := 0; from < in.size && subjects != nil; from += effectRows {
		progress(from)
		if err := g.addBlock(ctx, opt.Threads, subjects, from, min(from+effectRows, in.size)); err != nil {
			return err
		}
	}
	own := &Effects{}
	for _, s := range subjects {
		if !s.Factor() && !s.moved && g.Data != f.Data { // its slope may be 0 only in these rows
			s.moved = f.hasSlope(s.Name)
		}
		own.add(g, s, opt.level())
		for opt.Pairwise && f.Data.Recipe.Aliases == nil && len(s.Levels) > 2 {
			s.nextBaseline()
			own.add(g, s, opt.level())
		}
	}
	for k := range own.Rows {
		own.Rows[k].By, own.Rows[k].At = in.by, in.at
	}
	g.markExtrapolated(own, gaps)
	f.markBeyondRange(own, in.at)
	out.Rows, out.Warnings = append(out.Rows, own.Rows...), append(out.Warnings, own.Warnings...)
	return nil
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
		values := make([]float64, f.count)
		vec.Scale(values, sums, (hi-lo)/(total-s.leftOut[k]))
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
