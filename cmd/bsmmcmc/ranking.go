package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// printFamilies prints a ranking of families on one data set. link is the one that
// was asked for: some comparison models have a link of their own.
func (a *app) printFamilies(ranking *bsmmcmc.Comparison, link string) error {
	s := ranking.Models[slices.IndexFunc(ranking.Models, func(m bsmmcmc.Ranked) bool { return m.Summary != nil })].Summary
	how := [2]string{"Families", strconv.Itoa(len(ranking.Models)) + ", by maximum likelihood"}
	if s.Nodes == 1 {
		how[1] += " with the Laplace approximation"
	} else if s.Nodes > 1 {
		how[1] += " with " + text.Plural(s.Nodes, "quadrature node")
	}
	if ranking.ByLOO {
		link, how = s.Link, [2]string{"Draws", fmt.Sprintf("%s of %d for each family, seed %d", text.Plural(s.Chains, "chain"), s.Draws, s.Seed)}
	}
	result := jsonx.Object{}.With("link", link).With("formula", s.Model.Formula)
	if ranking.ByLOO {
		result = cli.WithNotes(result.With("seed", s.Seed), s.Notes).With("n", s.N).With("rows_used", s.Rows)
	} else {
		result = cli.WithNotes(result.With("n", s.N).With("rows_used", s.Rows).With("rows_dropped", s.Dropped), s.Notes)
	}
	return a.printRanking(ranking, result, append(s.Describe()[1:], [2]string{"Link", link}, how))
}

// describeTerms gives, on one line, what can differ between comparable runs.
func describeTerms(s *bsmmcmc.Summary) string {
	m := s.Model
	parts := []string{m.Formula}
	for _, option := range [][2]string{{"phi", m.Phi}, {"theta", m.Theta}, {"zoi", m.Zoi}, {"coi", m.Coi}} {
		if option[1] != "" {
			parts = append(parts, option[0]+" "+option[1])
		}
	}
	if m.Boundary != "" && m.Boundary != "error" {
		parts = append(parts, "boundary "+m.Boundary)
	}
	if s.Link != "logit" {
		parts = append(parts, s.Link+" link")
	}
	return strings.Join(append(parts, m.Priors...), "; ")
}

// printRanking takes the keys and the facts that open the result.
func (a *app) printRanking(ranking *bsmmcmc.Comparison, result jsonx.Object, facts [][2]string) error {
	t := ranking.Table()
	if err := a.saveTable(t); err != nil {
		return err
	}
	models := cli.Objects(t)
	for i, m := range ranking.Models {
		if m.Summary != nil && m.Summary.Dir != "" {
			models[i] = models[i].With("formula", m.Summary.Model.Formula)
		}
		switch {
		case m.LOO != nil:
			models[i] = models[i].With("npar", len(m.Summary.Parameters)).With("draws_used", m.LOO.Draws)
		case ranking.ByLOO:
			models[i] = models[i].With("npar", nil).With("draws_used", 0)
		}
		models[i] = cli.WithWarnings(models[i].With("ranked", m.Ranked), m.Warnings)
	}
	result = result.With("verdict", strings.Join(ranking.Verdict, " "))
	err := a.Print(cli.WithWarnings(result, ranking.Warnings).With("models", models), func(p *page.Page) {
		p.FactsWithin(a.Width(), facts...)
		p.Line()
		var apart, noted [][2]string
		for _, m := range ranking.Models {
			if !m.Ranked {
				apart = append(apart, [2]string{"  " + m.Name, cli.Spell(m.Note)})
			} else if m.Note != "" {
				noted = append(noted, [2]string{"  " + m.Name, cli.Spell(m.Note)})
			}
		}
		if ranked := t.Len() - len(apart); ranked > 0 {
			header, rows := rankingCells(t, ranked)
			p.TableWithin(a.Width(), header, rows, "elpd_waic", "se_elpd_loo", "p_loo")
			p.Line()
		}
		p.Paragraph(a.Width(), familyKey(ranking))
		p.Line()
		if noted != nil {
			p.Line("Notes:")
			p.FactsWithin(a.Width(), noted...)
			p.Line()
		}
		if apart != nil {
			p.Line("Not ranked:")
			p.FactsWithin(a.Width(), apart...)
			p.Line()
		}
		p.Paragraph(a.Width(), ranking.Verdict...)
	})
	a.Warn(ranking.Warnings...)
	return err
}

// familyKey spells out the names of a ranking's families.
func familyKey(ranking *bsmmcmc.Comparison) string {
	var titles []string
	for _, m := range ranking.Models {
		name := m.Name
		if m.Summary != nil {
			name = m.Summary.Model.Family
		}
		if title := family.Describe(name); !slices.Contains(titles, title) {
			titles = append(titles, title)
		}
	}
	return "Key: " + strings.Join(titles, ", ") + "."
}

// rankingCells shows the first n rows. It gives the figures fixed decimals, as only their differences matter.
func rankingCells(t page.Source, n int) (header []string, rows [][]string) {
	plain := page.Cells(t, page.First(n))
	rows = make([][]string, n)
	for j, name := range t.Names() {
		if name == "converged" || name == "note" {
			continue
		}
		for i := range rows {
			cell := plain[i][j]
			switch value, isNumber := t.Value(i, j).(float64); {
			case !isNumber:
			case name == "loglik":
				cell = page.Fixed(value, 4)
			case name == "max_pareto_k":
				cell = paretoK(value)
			default:
				cell = page.Fixed(value, 2)
			}
			rows[i] = append(rows[i], cell)
		}
		if strings.HasPrefix(name, "rank_") { // it stands beside its figure
			name = "rank"
		}
		header = append(header, name)
	}
	return header, rows
}
