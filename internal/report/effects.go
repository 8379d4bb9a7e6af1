package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
)

// effect is a change in the mean response, in the report's unit.
type effect struct {
	interval
	variable string
	// A factor's effect is that of level against baseline, and a number's that of a step.
	factor, extrapolated  bool
	level, baseline, step string
}

// strength is the distance from no effect, in widths of the interval.
func (e effect) strength() float64 {
	if s := math.Abs(e.value) / (e.hi - e.lo); finite(s) {
		return s
	}
	return 0
}

func (e effect) clear() bool { return e.lo > 0 || e.hi < 0 }

// change says what the covariate does.
func (e effect) change() string {
	return either(e.factor, e.level+" against "+e.baseline, "per "+e.step)
}

func (e effect) inWords(unit string) string {
	size, name := e.show(math.Abs(e.value))+" "+unit, text.Short(e.variable)
	words := fmt.Sprintf("Each extra %s of %s goes with %s %s", e.step, name, size, either(e.value < 0, "less", "more"))
	if e.factor {
		words = fmt.Sprintf("For %s, %s is %s %s %s", name, text.Quote(e.level), size, either(e.value < 0, "below", "above"), text.Quote(e.baseline))
	}
	switch lo, hi := math.Abs(e.lo), math.Abs(e.hi); {
	case e.clear():
		words += fmt.Sprintf(" (%s to %s)", e.show(min(lo, hi)), e.show(max(lo, hi)))
	case e.bounded():
		words += fmt.Sprintf(", but the data allow anything from %s to +%s", e.show(e.lo), e.show(e.hi))
	}
	return words + "."
}

// unit returns the unit of effects, and what takes the response's scale to it.
func (a *analysis) unit() (name string, factor float64) {
	if a.data.Recipe.Request.Range == nil {
		return "percentage points", 100
	}
	return "points", 1
}

// stepOf returns a round change in a covariate: 1, unless that is more than the
// covariate ever changes, or next to nothing beside its spread. Any other step
// is a fraction of the spread, over which a slope means something.
func stepOf(x []float64) float64 {
	quartiles := order.Quantiles(x, 0.25, 0.75)
	spread := cmp.Or(quartiles[1]-quartiles[0], stat.StdDev(x, nil))
	if spread > 0 && finite(spread) && (slices.Max(x)-slices.Min(x) < 1 || spread >= 100) {
		return math.Pow10(int(math.Floor(math.Log10(spread / 3))))
	}
	return 1
}

func (a *analysis) describeEffect(e postfit.Effect) effect {
	_, scale := a.unit()
	out := effect{variable: e.Variable, factor: e.Level != e.Baseline, extrapolated: e.Extrapolated, level: text.Short(e.Level), baseline: text.Short(e.Baseline)}
	if !out.factor {
		step := stepOf(a.data.Table.Column(e.Variable).Num)
		out.step, scale = either(step == 1, "unit", table.FormatNumber(step)+" units"), scale*step
	}
	out.interval = interval{scale * e.Estimate, scale * e.Lower, scale * e.Upper}
	return out
}

func (a *analysis) listEffects() (list []effect) {
	for _, e := range a.effects.value.Rows {
		list = append(list, a.describeEffect(e))
	}
	return list
}

// strongestEffects lists the effects that exist and stay within the data, those that are surest first.
func (a *analysis) strongestEffects() []effect {
	list := slices.DeleteFunc(a.listEffects(), func(e effect) bool { return !finite(e.value) || e.extrapolated })
	slices.SortStableFunc(list, func(x, y effect) int { return cmp.Compare(y.strength(), x.strength()) })
	return list
}

// extrapolatedEffects says which effects are kept out of the verdict, or returns "".
func (a *analysis) extrapolatedEffects() string {
	var names []string
	for _, e := range a.effects.value.Rows {
		if name := text.Short(e.Variable); e.Extrapolated && !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	if names == nil {
		return ""
	}
	return "Effects of " + series(names) + " that are extrapolations are left out here."
}

func (a *analysis) unitInFull() string {
	name, _ := a.unit()
	if bounds := a.data.Recipe.Request.Range; bounds != nil {
		name += " on its scale of " + table.FormatNumber(bounds[0]) + " to " + table.FormatNumber(bounds[1])
	}
	return name
}

func (a *analysis) judgeEffects(f *Finding) error {
	if a.effects.err != nil {
		return a.effects.err
	}
	list, aside := a.strongestEffects(), a.extrapolatedEffects()
	if aside != "" {
		f.Status, f.Reason = statusCaution, aside+" "
	}
	if len(list) == 0 && aside != "" {
		f.Answer, f.Reason = "The data cannot say.", aside
		return nil
	}
	if len(list) == 0 {
		f.Answer, f.Reason = "There are none to estimate.", "No covariate gives the mean a slope or a contrast."
		if a.rows.mean != nil {
			f.Reason += " The fitted mean of " + a.response() + " is " + number(stat.Mean(a.rows.mean, a.data.Weights)) + "."
		}
		return nil
	}
	const few = 5
	unit, _ := a.unit()
	sure := 0
	for i, e := range list {
		if e.clear() {
			sure++
		}
		if i < few {
			f.Points = append(f.Points, e.inWords(unit))
		}
	}
	switch e := list[0]; {
	case !e.bounded():
		f.Status, f.Answer = statusCaution, "This fit has no intervals to judge them by."
	case len(list) == 1 && e.clear() && !e.factor:
		f.Answer = fmt.Sprintf("On average, %s %s as %s rises.", a.response(), either(e.value < 0, "falls", "rises"), text.Short(e.variable))
	case len(list) == 1 && e.clear():
		f.Answer = fmt.Sprintf("On average, %s differs by %s.", a.response(), text.Short(e.variable))
	case sure == 0:
		f.Answer = "None has a clear direction."
	case sure == len(list):
		f.Answer = either(sure == 2, "Both", "All "+count(sure)) + " have a clear direction."
	default:
		f.Answer = fmt.Sprintf("%d of %d %s a clear direction.", sure, len(list), either(sure == 1, "has", "have"))
	}
	if len(list) >= 10 && sure > 0 && 2*sure < len(list) {
		f.Reason += "About " + a.byChance() + " would by chance alone. "
	}
	f.Reason += either(len(list) > few, "The five surest changes", either(len(list) > 1, "The changes", "The change")) + " in mean " + a.response() + ", averaged over the rows"
	if list[0].bounded() {
		f.Reason += ", with " + either(len(list) > 1, percent(a.opt.Level)+" intervals", "its "+percent(a.opt.Level)+" interval")
	}
	f.Reason += ":"
	return nil
}

func (a *analysis) writeEffects(b *markup.Builder) error {
	if a.effects.err != nil {
		return a.effects.err
	}
	list, found := a.listEffects(), a.effects.value
	if len(list) == 0 {
		return inapplicable("the model of the mean has no covariate, offsets aside, so there is no effect to estimate")
	}
	b.F(`<p>The change in mean %s, in %s, averaged over the rows with their other covariates as they are. `+
		`These are associations under the model, and need not be causes.</p>`, a.response(), a.unitInFull())
	a.writeForest(b)
	b.F(`%s<thead><tr><th>Covariate</th><th>Effect</th><th>%s interval</th></tr></thead><tbody>`,
		openTable(postfit.Collect(list, func(e effect) string { return e.variable + " " + e.change() })), percent(a.opt.Level))
	for _, e := range list {
		b.F(`<tr><th>%s <small>%s</small></th><td>%s</td><td>%s</td></tr>`+"\n",
			e.variable, e.change()+either(e.extrapolated, " (extrapolated)", ""), e.show(e.value), e.cell())
	}
	b.Add(`</tbody></table>`)
	if used := a.forEffects(); used.Draws() < a.fitted.Draws() {
		writeAsides(b, a.thinningNote(used, "effects"))
	}
	writeAsides(b, slices.Concat(found.Notes, warn.Messages(found.Warnings))...)
	return nil
}
