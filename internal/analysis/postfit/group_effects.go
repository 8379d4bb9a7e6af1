package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// GroupEffect is what a run says of one effect of one level.
type GroupEffect struct {
	Name, Group, Level, Effect string
	// Estimate and SE are the posterior median and standard deviation or, for a fit, the
	// conditional mode and its standard error, which allows for that of the parameters.
	Estimate, SE, Lower, Upper float64
	// These are NaN for a fit, and where they were not asked for.
	Rhat, ESSBulk, ESSTail float64
}

// GroupEffects lists them by term, then level, then effect.
type GroupEffects []GroupEffect

// GroupEffects describes every group effect, with or without the diagnostics of its chains.
func (f *Fitted) GroupEffects(level float64, diagnose bool) GroupEffects {
	out, names := make(GroupEffects, 0, f.model.Effects()), f.model.EffectNames()
	for _, g := range f.model.Groups {
		for j := range g.Size() {
			nan, values := math.NaN(), f.values[f.firstEffect()+g.From+j][:f.count]
			e := GroupEffect{names[g.From+j], g.Name, g.Levels[j/g.Width()], g.Effects[j%g.Width()], values[0], nan, nan, nan, nan, nan, nan}
			if f.Posterior() {
				q := order.Quantiles(values, 0.5, (1-level)/2, (1+level)/2)
				e.Estimate, e.SE, e.Lower, e.Upper = q[0], stat.StdDev(values, nil), q[1], q[2]
			} else {
				e.SE = f.deltaError(values)
				e.Lower, e.Upper = e.Estimate-normalHalfWidth(level)*e.SE, e.Estimate+normalHalfWidth(level)*e.SE
			}
			if diagnose && f.Posterior() {
				s := diagnostics.Summarize(slices.Collect(slices.Chunk(values, f.count/f.chains)))
				e.Rhat, e.ESSBulk, e.ESSTail = s.Rhat, s.ESSBulk, s.ESSTail
			}
			out = append(out, e)
		}
	}
	return out
}

// Table has the diagnostics only if some effect has them.
func (list GroupEffects) Table() *table.Table {
	word := func(name string, get func(GroupEffect) string) *table.Column {
		return table.Texts(name, Collect(list, get))
	}
	figure := func(name string, get func(GroupEffect) float64) *table.Column {
		return table.Numbers(name, Collect(list, get))
	}
	t := table.New(
		word("name", func(e GroupEffect) string { return e.Name }), word("group", func(e GroupEffect) string { return e.Group }),
		word("level", func(e GroupEffect) string { return e.Level }), word("effect", func(e GroupEffect) string { return e.Effect }),
		figure("estimate", func(e GroupEffect) float64 { return e.Estimate }), figure("se", func(e GroupEffect) float64 { return e.SE }),
		figure("lower", func(e GroupEffect) float64 { return e.Lower }), figure("upper", func(e GroupEffect) float64 { return e.Upper }))
	if slices.ContainsFunc(list, func(e GroupEffect) bool { return !math.IsNaN(e.Rhat) }) {
		t.Columns = append(t.Columns, figure("rhat", func(e GroupEffect) float64 { return e.Rhat }),
			figure("ess_bulk", func(e GroupEffect) float64 { return e.ESSBulk }), figure("ess_tail", func(e GroupEffect) float64 { return e.ESSTail }))
	}
	return t
}
