package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/table"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// effect is a change in the mean response, in the report's unit.
type effect struct {
	interval
	variable string
	// change is "per unit" or its like, or "b against a" for levels.
	change string
	factor bool
}

// strength is the distance from no effect, in widths of the interval.
func (e effect) strength() float64 {
	if s := math.Abs(e.value) / (e.hi - e.lo); finite(s) {
		return s
	}
	return 0
}

func (e effect) clear() bool { return e.lo > 0 || e.hi < 0 }

// unit returns the unit of effects, and what takes the response's scale to it.
func (a *analysis) unit() (name string, factor float64) {
	if a.data.Recipe.Request.Range == nil {
		return "percentage points", 100
	}
	return "points", 1
}

// stepOf returns a round change in a covariate: 1, unless that is more than the
// covariate ever changes, or next to nothing beside its spread.
func stepOf(x []float64) float64 {
	sd := stat.StdDev(x, nil)
	if sd > 0 && finite(sd) && (slices.Max(x)-slices.Min(x) < 1 || sd >= 100) {
		return math.Pow10(int(math.Floor(math.Log10(sd))))
	}
	return 1
}

func (a *analysis) describeEffect(e postfit.Effect) effect {
	_, scale := a.unit()
	out := effect{variable: e.Variable, factor: e.Level != e.Baseline, change: "per unit"}
	if out.factor {
		out.change = text.Short(e.Level) + " against " + text.Short(e.Baseline)
	} else if step := stepOf(a.data.Table.Column(e.Variable).Num); step != 1 {
		out.change, scale = "per "+table.FormatNumber(step)+" units", scale*step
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

// strongestEffects lists the effects that exist, those that are surest first.
func (a *analysis) strongestEffects() []effect {
	list := slices.DeleteFunc(a.listEffects(), func(e effect) bool { return !finite(e.value) })
	slices.SortStableFunc(list, func(x, y effect) int { return cmp.Compare(y.strength(), x.strength()) })
	return list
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
	list := a.strongestEffects()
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
		if i >= few {
			continue
		}
		point := fmt.Sprintf("%s, %s: %s %s %s", text.Short(e.variable), e.change, e.show(math.Abs(e.value)), unit, either(e.value < 0, "lower", "higher"))
		switch {
		case e.clear():
			point += fmt.Sprintf(" (%s to %s)", e.show(min(math.Abs(e.lo), math.Abs(e.hi))), e.show(max(math.Abs(e.lo), math.Abs(e.hi))))
		case e.bounded():
			point += fmt.Sprintf(", but anything from %s lower to %s higher fits", e.show(-e.lo), e.show(e.hi))
		}
		f.Points = append(f.Points, point+".")
	}
	switch e := list[0]; {
	case !e.bounded():
		f.Status, f.Answer = statusCaution, "This fit has no intervals to judge them by."
	case len(list) == 1 && e.clear() && !e.factor:
		f.Answer = fmt.Sprintf("Mean %s %s as %s rises.", a.response(), either(e.value < 0, "falls", "rises"), text.Short(e.variable))
	case len(list) == 1 && e.clear():
		f.Answer = fmt.Sprintf("Mean %s differs by %s.", a.response(), text.Short(e.variable))
	case sure == 0:
		f.Answer = "None has a clear direction."
	default:
		f.Answer = fmt.Sprintf("%d of %d %s a clear direction.", sure, len(list), either(sure == 1, "has", "have"))
	}
	f.Reason = fmt.Sprintf("%s in mean %s, averaged over the rows, with %s:", either(len(list) > few, "The five surest changes", either(len(list) > 1, "The changes", "The change")),
		a.response(), either(len(list) > 1, percent(level)+" intervals", "its "+percent(level)+" interval"))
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
	b.F(`<table><thead><tr><th>Covariate</th><th>Effect</th><th>%s interval</th><th>Against 0</th></tr></thead><tbody>`, percent(level))
	for _, e := range list {
		b.F(`<tr><th>%s <span class="aside">%s</span></th><td>%s</td><td>%s</td><td class="strip">%s</td></tr>`+"\n",
			e.variable, e.change, e.show(e.value), e.cell(), e.strip())
	}
	b.Add(`</tbody></table>`)
	writeAsides(b, slices.Concat(found.Notes, found.Warnings)...)
	return nil
}
