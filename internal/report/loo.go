package report

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// knowsK reports whether Pareto k is worth showing. From the few draws to which
// a large run is thinned, some of its many rows always pass the threshold.
func (a *analysis) knowsK() bool {
	loo := a.loo.value
	return loo.Draws == a.fitted.Draws() || loo.Threshold >= 0.7 || loo.Approximated > 0
}

// crossValidate samples again without the rows of high Pareto k, if that is quick.
func (a *analysis) crossValidate() (loo *postfit.LOO, err error) {
	if loo = a.large.LOO; loo == nil {
		opt := a.opt
		opt.MaxDraws = a.thinned.Draws()
		loo, err = a.thinned.LOO(a.ctx, opt)
	}
	if a.loo.value = loo; err == nil && a.knowsK() && a.unconverged() == "" && !a.onSpike() && a.run.RefitIsQuick(loo) {
		err = a.run.Refit(a.ctx, a.fitted, loo, a.opt.Threads)
	}
	return loo, err
}

func (a *analysis) looWarnings() []warning.Warning {
	if a.loo.err != nil || !a.knowsK() {
		return nil
	}
	return a.loo.value.Warnings
}

func (a *analysis) writeLOO(b *markup.Builder) error {
	loo, err := a.loo.value, a.loo.err
	if err != nil {
		return err
	}
	b.Add(`<p>elpd measures how well the model predicts each row when that row is left out, with its weight W integrated out. ` +
		`Higher is better, and only differences on the same rows mean anything. p_loo is the effective number of parameters.</p>`)
	b.Add(`<table><thead><tr><th>Family</th><th>elpd_loo</th><th>SE</th><th>p_loo</th><th class="wide">elpd_waic</th><th>Largest k</th></tr></thead><tbody>`)
	row := func(name string, l *postfit.LOO) {
		k := markup.HTML(none)
		if a.knowsK() {
			k = stressed(either(math.IsInf(l.MaxParetoK, 1), "∞", fixed(l.MaxParetoK, 2)), l.High != nil)
		}
		b.F(`<tr><th>%s</th><td>%s</td><td>%s</td><td>%s</td><td class="wide">%s</td><td>%s</td></tr>`,
			name, fixed(l.ELPD, 1), fixed(l.SE, 1), fixed(l.PLoo, 1), fixed(l.ELPDWAIC, 1), k)
	}
	row(a.run.Family+" (this run)", loo)
	if a.rival.err == nil && a.rival.value.LOO != nil {
		row(a.rival.value.Family, a.rival.value.LOO)
	}
	b.Add(`</tbody></table>`)
	a.writeRival(b)
	writeRefits(b, a.run.Family, loo)
	if writeAsides(b, loo.Notes...); loo.Approximated == 0 && a.wasThinned() {
		writeAsides(b, a.thinningNote(a.thinned, "loo"))
	}
	if a.knowsK() {
		a.writeParetoK(b)
	} else {
		writeAsides(b, "that is too few draws for Pareto k, which says how much one row sways the fit; bsmmcmc loo gives it")
	}
	return a.writePIT(b)
}

func (a *analysis) writeRival(b *markup.Builder) {
	switch r := a.rival.value; {
	case a.rival.err != nil:
	case r.LOO == nil:
		b.F(`<p class="aside">With so many rows, the report fitted %s and %s by maximum likelihood, and compared them by AIC. `+
			`For their elpd, sample %s and use bsmmcmc compare.</p>`, a.run.Family, r.Family, r.Family)
	default:
		how := "sampled " + r.Family + " itself, with the same formulas and, where they apply, the same priors"
		if r.Normal {
			how = "fitted " + r.Family + " itself, with the same formulas. With so many rows, a normal distribution around its maximum likelihood estimates stands in for its posterior"
		}
		b.F(`<p class="aside">The report %s. The mixture's elpd less that of beta is %s, with a standard error of %s.</p>`, how, fixed(r.Gain, 1), fixed(r.SE, 1))
		writeRefits(b, r.Family, r.LOO)
	}
}

func writeRefits(b *markup.Builder, family string, loo *postfit.LOO) {
	if loo.Refitted != nil {
		one := len(loo.Refitted) == 1
		b.F(`<p class="aside">Under %s, Pareto k was too high for %s. So the report sampled again without %s. That gives the exact figure, and k is shown as 0.</p>`,
			family, text.Rows(loo.Refitted), either(one, "it", "each"))
	}
}

func (a *analysis) writeParetoK(b *markup.Builder) {
	loo := a.loo.value
	b.F(`<h3>Does any row sway the fit?</h3><p>Pareto k says how much one row sways the fit. Above %s (the dashed line), that row's share of elpd is unreliable. `, digits(loo.Threshold, 2))
	switch {
	case loo.High != nil:
		b.F(`That is so for %s.</p>`, text.Rows(loo.High))
	case loo.Refitted != nil:
		b.F(`That was so for %s, until the report sampled again. No other row is above it.</p>`, text.Rows(loo.Refitted))
	default:
		b.Add(`No row is above it.</p>`)
	}
	b.Add(a.rows.legend(), panels(a.paretoPlot()))
	a.rows.writeNote(b)
}

func (a *analysis) paretoPlot() *chart.Chart {
	loo := a.loo.value
	k := make([]float64, len(loo.Points))
	for i, p := range loo.Points {
		k[i] = p.ParetoK
	}
	c, x := a.byRow("Pareto k, by row", chart.Linear("Pareto k", k, []float64{0, loo.Threshold}))
	c.Level(loo.Threshold)
	highest := order.Argsort(k)
	slices.Reverse(highest)
	highest = highest[:min(len(loo.High), mostTypical)]
	a.scatter(c, a.rows.with(highest), x, k)
	for _, i := range highest[:min(len(highest), mostNamed)] {
		if !slices.Contains(a.rows.flagged, i) {
			c.Label(x[i], k[i], a.label(i))
		}
	}
	return c
}
