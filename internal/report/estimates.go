package report

import (
	"cmp"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
)

const ownScales = "each bar has a scale of its own: it shows how clear the sign is, and not how large the figure"

// strip draws an interval against 0, on a scale of its own.
func (i interval) strip() markup.HTML {
	if !i.bounded() || !finite(i.value) {
		return ""
	}
	cover := 1.1 * cmp.Or(max(math.Abs(i.lo), math.Abs(i.hi), math.Abs(i.value)), 1)
	c := chart.Chart{X: chart.Axis{Lo: -cover, Hi: cover}, Y: chart.Axis{Lo: -1, Hi: 1}, Height: 20, Description: "includes 0"}
	if i.lo > 0 || i.hi < 0 {
		c.Description = either(i.lo > 0, "above 0", "below 0")
	}
	c.Plumb(0)
	c.Line(chart.Curve, []float64{i.lo, i.hi}, []float64{0, 0})
	c.Dots(chart.Estimate, []float64{i.value}, []float64{0})
	return c.Strip()
}

// heading says what the parameters of a linear predictor describe.
func (a *analysis) heading(p engine.Parameter) string {
	constant := p.Scale != prior.Identity
	switch p.Predictor {
	case engine.Mean:
		return "Mean" + either(a.data.Zeros+a.data.Ones > 0, " between the bounds", "") + ", on the " + a.run.Link + " scale"
	case engine.Phi:
		return either(constant, "Dispersion: larger means more scatter", "Log of the dispersion: larger means more scatter")
	case engine.Zoi:
		return either(constant, "Chance", "Logit of the chance") + " of a response on a bound"
	case engine.CutZero:
		return "Below this linear predictor, the lower bound is more likely than not"
	case engine.CutOne:
		return "Above this linear predictor, the upper bound is more likely than not"
	case engine.SD:
		return "Standard deviation of the group effects, on the " + a.run.Link + " scale"
	case engine.Cor:
		return "Correlation of the group effects"
	case engine.Coi:
		return either(constant, "Chance", "Logit of the chance") + " that it is the upper bound"
	}
	tails := a.family.Law.Tails()
	tail := tails[slices.IndexFunc(tails, func(t engine.Tail) bool { return t.Name == p.Predictor })]
	return either(constant, tail.Meaning, tail.FreeMeaning)
}

func (a *analysis) writeEstimates(b *markup.Builder) error {
	fit := a.fit
	if fit != nil && !fit.Converged {
		return noEstimates
	}
	b.Add(`<p><strong>phi is a dispersion.</strong> The precision, which betareg, brms and glmmTMB call phi, is 1/phi.`)
	if !slices.Contains(a.run.Parameters, engine.Phi) {
		b.Add(` So the signs of the b_phi coefficients are opposite to theirs.`)
	}
	b.F(`</p>%s<thead><tr><th>Parameter</th>`, openTable(a.run.Parameters))
	if fit != nil {
		b.F(`<th>Estimate</th><th>%s interval</th><th class="strip wide">Against 0</th><th>SE</th><th class="wide">p</th>`, percent(fit.Level))
	} else {
		b.F(`<th>Median</th><th>%s interval</th><th class="strip wide">Against 0</th><th>R&#8209;hat</th><th class="wide">Bulk ESS</th><th class="wide">Tail ESS</th>`, percent(a.opt.Level))
	}
	b.Add(`</tr></thead><tbody>`)
	for j, p := range a.layout {
		if j == 0 || p.Predictor != a.layout[j-1].Predictor {
			b.F(`<tr><th colspan="%s">%s</th></tr>`, either(fit != nil, "6", "7"), a.heading(p))
		}
		value, rest := a.estimate(j)
		var strip markup.HTML
		if p.Column >= 0 && !p.OfGroups() || p.Predictor == engine.Cor {
			strip = value.strip()
		}
		b.F(`<tr><th>%s</th><td>%s</td><td>%s</td><td class="strip wide">%s</td>%s</tr>`+"\n", p.Name, value.show(value.value), value.cell(), strip, rest)
	}
	b.Add(`</tbody></table>`)
	if slices.ContainsFunc(a.layout, func(p engine.Parameter) bool { return p.Column > 0 && !p.OfGroups() }) {
		b.F(`<p class="aside wide">%s</p>`, sentence(ownScales))
	}
	if fit != nil {
		b.F(`<p class="aside">Log-likelihood %s, AIC %s and BIC %s, with %s. Intervals are Wald's; a parameter on a bound has none.</p>`,
			fixed(fit.LogLik, 2), fixed(fit.AIC, 2), fixed(fit.BIC, 2), counted(fit.NPar, "parameter"))
	} else {
		b.F(`<p class="aside">R-hat compares the chains, and should be below %v. ESS is the number of independent draws that they are worth.</p>`, converge.MaxRhat)
	}
	return nil
}

// estimate returns a parameter's interval, and the last cells of its row.
func (a *analysis) estimate(j int) (interval, markup.HTML) {
	if fit := a.fit; fit != nil {
		e := fit.Estimates[j]
		return interval{e.Estimate, e.Lower, e.Upper}, markup.F(`<td>%s</td><td class="wide">%s</td>`, number(e.SE), either(e.P < 1e-4, "<0.0001", digits(e.P, 2)))
	}
	s := a.summaries[j]
	lower, upper := estimate.Central(a.draws.Column(a.run.Parameters[j]), a.opt.Level)
	return interval{s.Median, lower, upper}, markup.F(`<td>%s</td><td class="wide">%s</td><td class="wide">%s</td>`,
		stressed(fixed(s.Rhat, 3), s.Rhat >= converge.MaxRhat), rounded(s.ESSBulk), rounded(s.ESSTail))
}

// stressed marks a figure that is out of line.
func stressed(figure string, high bool) markup.HTML {
	if high {
		return markup.F(`<strong class="high">%s</strong>`, figure)
	}
	return markup.Text(figure)
}
