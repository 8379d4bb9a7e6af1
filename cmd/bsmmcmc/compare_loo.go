package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// contender is one posterior in a ranking by elpd.
type contender struct {
	run, family string // run is empty for a posterior that was not saved
	record      *runs.Record
	loo         *postfit.LOO
	warnings    []string
	diff, se    float64
}

func (c contender) name() string {
	if c.run == "" {
		return c.family
	}
	return c.run
}

// compareByLOO samples each family, without saving the chains, and ranks them.
func (a *app) compareByLOO(f *compareFlags, path, formula string) error {
	families, d, err := f.load(a, latent.Families(), path, formula)
	if err != nil {
		return err
	}
	var ranked, failed []contender
	var firstErr error
	for _, family := range families {
		c := contender{family: family}
		err := a.sampleContender(&c, f, path, d)
		switch {
		case a.ctx.Err() != nil:
			return a.ctx.Err()
		case err == nil:
			ranked = append(ranked, c)
			continue
		case firstErr == nil:
			firstErr = err
		}
		nan := math.NaN()
		c.warnings, c.diff, c.se = []string{"it was not ranked: " + err.Error()}, nan, nan
		c.loo = &postfit.LOO{LOO: diagnostics.Total(nil, nil), Threshold: nan}
		failed = append(failed, c)
	}
	if ranked == nil {
		return firstErr
	}
	r := ranked[0].record
	draws := fmt.Sprintf("%s of %d for each family, seed %d", text.Plural(len(r.Chains), "chain"), r.Settings.Draws, *r.Seed)
	facts := append(r.DescribeData(), [2]string{"Link", r.Link}, [2]string{"Draws", draws})
	result := jsonx.Object{}.With("link", r.Link).With("formula", r.Formula).With("seed", r.Seed).With("notes", r.Source.Notes)
	return a.printContenders(append(rankContenders(ranked, d), failed...), result, facts)
}

func (a *app) sampleContender(c *contender, f *compareFlags, path string, d *design.Data) error {
	if c.family == "beta" {
		plain := *d
		plain.Theta, d = nil, &plain
	}
	m, record, err := f.model.build(a, path, d, c.family)
	if err != nil {
		return err
	}
	f.sampling.apply(record, m, f.model.priors)
	pace := f.sampling.Pace
	bars := a.chainBars(record, &pace)
	result, err := sampler.Run(a.ctx, m, record.Options(pace))
	bars.Close()
	if err != nil {
		return err
	}
	var draws [][][]float64
	for _, name := range m.Parameters() {
		draws = append(draws, result.Column(name))
	}
	fitted, err := postfit.FromDraws(m, d, draws, false)
	if err != nil {
		return err
	}
	c.record, c.warnings = record, result.Warnings
	return a.crossValidate(c, fitted, pace.Threads)
}

func (a *app) crossValidate(c *contender, fitted *postfit.Fitted, threads int) (err error) {
	opt, bar := a.withBar(text.Short(c.name()), postfit.Options{Threads: threads})
	defer bar.Close()
	if c.loo, err = fitted.LOO(a.ctx, opt); err == nil {
		c.warnings = slices.Concat(c.warnings, c.loo.Warnings)
	}
	return err
}

// rankContenders sorts posteriors of the same data, and sets their differences.
func rankContenders(contenders []contender, d *design.Data) []contender {
	var all []*postfit.LOO
	for _, c := range contenders {
		all = append(all, c.loo)
	}
	var ranked []contender
	for _, place := range postfit.Rank(all, d.Weights) {
		c := contenders[place.Model]
		c.diff, c.se = place.Diff, place.SE
		ranked = append(ranked, c)
	}
	return ranked
}

func contenderTable(ranked []contender) *table.Table {
	t := table.New()
	word := func(name string, get func(contender) string) {
		t.Columns = append(t.Columns, table.Texts(name, postfit.Collect(ranked, get)))
	}
	figure := func(name string, get func(contender) float64) {
		t.Columns = append(t.Columns, table.Numbers(name, postfit.Collect(ranked, get)))
	}
	if ranked[0].run != "" {
		word("run", func(c contender) string { return c.run })
	}
	word("family", func(c contender) string { return c.family })
	figure("elpd_loo", func(c contender) float64 { return c.loo.ELPD })
	figure("se_elpd_loo", func(c contender) float64 { return c.loo.SE })
	figure("elpd_diff", func(c contender) float64 { return c.diff })
	figure("se_diff", func(c contender) float64 { return c.se })
	figure("p_loo", func(c contender) float64 { return c.loo.PLoo })
	figure("elpd_waic", func(c contender) float64 { return c.loo.ELPDWAIC })
	figure("max_pareto_k", func(c contender) float64 { return c.loo.MaxParetoK })
	return t
}

// printContenders takes the keys and the facts that open the result.
func (a *app) printContenders(ranked []contender, result jsonx.Object, facts [][2]string) error {
	t := contenderTable(ranked)
	if err := a.saveTable(t); err != nil {
		return err
	}
	models, warnings, rows := cli.Objects(t), a.Warnings(), cli.Cells(t)
	for i, c := range ranked {
		var npar any
		if c.record != nil {
			npar = len(c.record.Parameters)
		}
		if c.run != "" {
			models[i] = models[i].With("formula", c.record.Formula)
		}
		models[i] = models[i].With("npar", npar).With("draws_used", c.loo.Draws).With("warnings", c.warnings)
		for _, w := range c.warnings {
			warnings = append(warnings, text.Clean(c.name())+": "+w)
		}
		for j, column := range t.Columns {
			if column.Name == "max_pareto_k" {
				rows[i][j] = paretoK(column.Num[i])
			} else if column.Kind == table.Number {
				rows[i][j] = cli.Fixed(column.Num[i], 2)
			}
		}
	}
	source := ranked[0].record.Source
	result = result.With("n", source.N).With("rows_used", source.Rows).With("warnings", warnings).With("models", models)
	err := a.Print(result, func(p *cli.Page) {
		p.Facts(facts...)
		p.Line()
		p.Table(t.Names(), rows)
		p.Line()
		p.Line(verdictOn(ranked)...)
	})
	a.Warn(warnings...)
	return err
}

// verdictOn names the models that the data do not tell from the best.
func verdictOn(ranked []contender) []string {
	var rivals []string
	for _, c := range ranked[1:] {
		if -c.diff < max(2*c.se, 4) {
			rivals = append(rivals, c.name())
		}
	}
	best := ranked[0].name() + " predicts best"
	switch {
	case rivals != nil:
		return []string{
			best + ", but not clearly better than " + strings.Join(rivals, " or ") + ":",
			"a difference below 4, or below two standard errors, could be chance.",
		}
	case len(ranked) > 1 && !math.IsNaN(ranked[1].diff):
		return []string{best + ", by more than 4 and by more than two standard errors."}
	}
	return []string{"There is only one model to rank."}
}
