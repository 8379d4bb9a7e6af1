package report

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/report/chart"
	"github.com/bsmmcmc/bsmmcmc/internal/report/markup"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const (
	mostCurves  = 8
	curvePoints = 61
)

// curveKeys explains the marks that the charts use.
func (a *analysis) curveKeys(charts ...*chart.Chart) []chart.Key {
	mean, its := either(a.priorOnly(), "prior mean", "fitted mean"), "its "+percent(a.opt.Level)+" interval"
	rival := either(a.plainBeta(), "mean with heavy tails ("+family.Default+")", "plain beta regression")
	return append(a.rows.keys(), slices.DeleteFunc([]chart.Key{
		{Style: chart.Curve, Text: mean}, {Style: chart.Inner, Text: its},
		{Style: chart.Outer, Text: percent(a.opt.Level) + " of new rows"}, {Style: chart.Rival, Text: rival},
		{Style: chart.Estimate, Text: mean + " of a level, with " + its}, {Style: chart.RivalTick, Text: rival},
	}, func(k chart.Key) bool {
		return !slices.ContainsFunc(charts, func(c *chart.Chart) bool { return c.Uses(k.Style) })
	})...)
}

func (a *analysis) showsRival() bool { return a.rival.err == nil && !a.rival.value.Reduced }

// predictBoth predicts by the run and, where it is shown, by its rival.
func (a *analysis) predictBoth(at *table.Table) (p *postfit.Predictions, rival []float64, err error) {
	opt := a.opt
	if a.run.Effects > 0 {
		opt.Groups = postfit.GroupsZero
	}
	if p, err = a.fitted.Predict(a.ctx, at, opt); err != nil || !a.showsRival() {
		return p, nil, err
	}
	other, err := a.rival.value.Fitted.Predict(a.ctx, at, opt)
	if err != nil {
		return nil, nil, err
	}
	return p, other.Mean, nil
}

func (a *analysis) writeCurves(b *markup.Builder) error {
	if a.unfitted != nil {
		return a.unfitted
	}
	all := a.covariates()
	views, left := a.views(all)
	if len(all) == 0 {
		views = []view{a.alone(&covariate{})}
		views[0].groups = []group{{"all rows", views[0].layers[0].rows}}
	}
	var charts []*chart.Chart
	var remarks []string
	for _, v := range views {
		c, err := a.plot(v, all)
		if err != nil {
			remarks = append(remarks, "there is no plot for "+text.Quote(v.Name)+": "+err.Error())
			continue
		}
		if len(v.groups) > v.mostLevels() {
			remarks = append(remarks, "the plot of "+text.Quote(v.Name)+" has the "+count(v.mostLevels())+" commonest of its "+counted(len(v.groups), "level"))
		}
		charts = append(charts, c)
	}
	if left > 0 {
		remarks = append(remarks, "the covariates with the surest effects are plotted, and "+counted(left, "more plot")+" "+either(left == 1, "is", "are")+" left out")
	}

	if a.run.Effects > 0 {
		remarks = append(remarks, "the curves are for a typical group, whose effects are 0")
	}
	legend := chart.Legend(a.curveKeys(charts...)...)
	b.F(`<p>The observed %s, with what the %s.`, a.response(), either(a.priorOnly(), "priors allow", "model expects"))
	var held []string
	for _, c := range all {
		if slices.ContainsFunc(views, func(v view) bool { return v.covariate != c && v.by != c }) {
			held = append(held, c.setting(c.usual))
		}
	}
	if held != nil {
		b.Add(` Each plot holds still the covariates that it does not show, while the rows keep their own values of those.`)
		remarks = append(remarks, "covariates are held at their median, or at a middling level: "+firstFew(held, 8)+
			". A curve or a level whose own rows lie far from such a value takes their median instead")
	}
	if slices.ContainsFunc(views, func(v view) bool { return v.by != nil && v.by.groups == nil }) {
		remarks = append(remarks, "where colours stand for values of a number, a row has the colour of the value nearest its own")
	}
	// Unless something is held, the other plots have shown every row's fitted mean already.
	if a.rows.mean != nil && (held != nil || a.run.Effects > 0) {
		b.F(` The last plot allows for %s at once.`, either(a.run.Effects > 0, "the groups and all covariates", "all covariates"))
		charts = append(charts, a.agreementPlot())
	}
	if len(charts) == 1 && views[0].groups == nil {
		charts[0].Height = 340
	}
	b.Add(`</p>`, legend, panels(charts...))
	writeAsides(b, remarks...)
	a.rows.writeNote(b)
	return nil
}

func (a *analysis) plot(v view, all []*covariate) (*chart.Chart, error) {
	if v.groups != nil {
		return a.levelPlot(v, all)
	}
	return a.curvePlot(v, all)
}
