package design

import (
	"fmt"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/data/formula"
	"github.com/bsmmcmc/bsmmcmc/internal/memory"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// maxCells bounds rows times columns of a design: 2 GB of numbers.
const maxCells = 250_000_000

// manyLevels is where a factor is better taken as groups. With fewer, the size of a
// design is due to its rows or its interactions.
const manyLevels = 20

// wideFactor is a factor, with the number of design columns that involve it.
type wideFactor struct {
	name    string
	levels  int
	columns float64
	inMean  bool
}

const fewer = "use fewer terms or rows"

// advice says how to shrink a design of so many columns, if f is the cause of its size.
func (f wideFactor) advice(columns float64, otherwise string) string {
	name := text.Short(formula.Backquote(f.name))
	switch {
	case f.levels < manyLevels || 2*f.columns < columns:
		return otherwise
	case f.inMean:
		return fmt.Sprintf("the factor %s has %d levels: write (1 | %[1]s) in its place, which needs no column for each level", name, f.levels)
	}
	return fmt.Sprintf("the factor %s has %d levels: merge some, or keep it only in the mean, as (1 | %[1]s)", name, f.levels)
}

func wider(a, b wideFactor) wideFactor {
	if b.columns > a.columns || b.columns == a.columns && b.levels > a.levels {
		return b
	}
	return a
}

// Advice says how to make the data's designs take less memory.
func (d *Data) Advice() string {
	var widest wideFactor
	columns := 0.0
	for k, part := range d.parts() {
		if *part == nil {
			continue
		}
		columns = max(columns, float64(len((*part).Columns)))
		for _, v := range d.Recipe.Columns {
			if !v.Factor() {
				continue
			}
			f := wideFactor{name: v.Name, levels: len(v.Levels), inMean: k == 0}
			for _, uses := range (*part).Uses {
				f.columns += truth(slices.Contains(uses, v.Name))
			}
			widest = wider(widest, f)
		}
	}
	return widest.advice(columns, fewer)
}

// checkSize refuses a design that is above a limit, or would not fit in memory.
func (ev *evaluator) checkSize(terms *formula.Terms, variables []*variable, full [][]bool, inMean bool) error {
	// made counts the columns that are yet to be made, and scratch those of a term's steps.
	var width, made, scratch float64
	involving := make([]float64, len(variables))
	for t, term := range terms.Terms {
		product, steps := 1.0, 0.0
		for k, i := range term {
			own := float64(variables[i].width(full[t][k]))
			product *= own
			steps += own*truth(variables[i].levels != nil) + product*truth(k > 0)
		}
		kept := min(product, steps)
		width, made, scratch = width+product, made+kept, max(scratch, steps-kept)
		for _, i := range term {
			involving[i] += product
		}
	}
	var widest wideFactor
	for i, v := range variables {
		if v != nil && v.levels != nil && len(v.uses) == 1 {
			widest = wider(widest, wideFactor{v.uses[0], len(v.levels), involving[i], inMean})
		}
	}
	rows := ev.table.Len()
	switch {
	case width > formula.MaxTerms:
		return fmt.Errorf("the formula gives %.0f design columns, above the limit of %d; %s", width, formula.MaxTerms,
			widest.advice(width, "use fewer interactions or merge levels"))
	case width*float64(rows) > maxCells:
		return fmt.Errorf("%d rows by %.0f design columns is above the limit of %d numbers; %s", rows, width, maxCells,
			widest.advice(width, "use fewer terms, or merge equal rows and count them with `Model.Weights`"))
	case ev.learn: // A model follows, with a whitened copy of every column.
		scratch = max(scratch, width)
	}
	if err := memory.Check(memory.Number * float64(rows) * (made + scratch)); err != nil {
		return fmt.Errorf("a design of %d rows by %.0f columns %w; %s", rows, width, err, widest.advice(width, fewer))
	}
	return nil
}

// checkColumns refuses a step that would make so many columns, if they do not fit.
func checkColumns(rows int, columns float64) error {
	if err := memory.Check(memory.Number * float64(rows) * columns); err != nil {
		return fmt.Errorf("preparing %d rows %w; %s", rows, err, fewer)
	}
	return nil
}

// columnsToEvaluate bounds the columns that exist at once while a variable is evaluated.
func columnsToEvaluate(e *formula.Expr) float64 {
	// An operation has two operands and a result. A factor's codes and keys take no more.
	const working = 3
	if !isCall(e, "poly", "ns", "bs") {
		return working * truth(e.Kind != formula.Name)
	}
	// The width is a degree or df, or else follows from a list of knots.
	width := 3.0
	for _, arg := range e.Args[min(1, len(e.Args)):] {
		value, _ := constant(arg)
		if value <= maxKnots {
			width = max(width, value)
		}
		width += float64(len(arg.Args))
	}
	return working + width
}
