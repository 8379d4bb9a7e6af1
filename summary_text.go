package bsmmcmc

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// Describe returns labelled lines about the model and its data, such as
// {"Formula", "y ~ x"}. For a run, the first gives the family and the link.
func (s *Summary) Describe() [][2]string {
	if s.record == nil {
		return slices.Clone(s.facts)
	}
	return estimate.Describe(s.record)
}

// String lays the summary out for reading, without its notes and warnings.
func (s *Summary) String() string {
	var b strings.Builder
	p, r, facts := page.New(&b), s.record, s.Describe()
	switch {
	case r != nil && r.Fit != nil:
		facts = append(facts, describeFit(r.Fit))
	case r != nil:
		facts = append(facts, describeSampling(r)...)
	}
	switch {
	case s.Dir != "" && !s.Finished:
		facts = append(facts, [2]string{"Run", s.Dir + " (unfinished)"})
	case s.Dir != "":
		facts = append(facts, [2]string{"Run", s.Dir})
	}
	p.Facts(facts...)
	p.Line()
	switch {
	case r == nil || r.Fit == nil:
		posteriorTable(p, s.names, s.summaries)
	case math.IsNaN(r.Fit.LogLik):
		p.Line("There are no estimates: the search found no regular maximum.")
		return b.String()
	default:
		fitTable(p, r.Fit)
	}
	if r != nil && estimate.Legend(r) != nil {
		p.Line()
		p.Line(estimate.Legend(r)...)
	}
	return b.String()
}

func describeFit(fit *runs.Fit) [2]string {
	ending := "converged"
	if !fit.Converged {
		ending = "not converged"
	}
	how := strings.ToUpper(fit.Method)
	switch {
	case fit.Nodes == 1:
		how += " with the Laplace approximation"
	case fit.Nodes > 1:
		how += " with " + text.Plural(fit.Nodes, "quadrature node")
	}
	return [2]string{"Method", "maximum likelihood by " + how + ", " + ending}
}

func describeFiles(paths []string, lengths []int) [][2]string {
	files := strings.Join(paths, ", ")
	if len(paths) > 4 {
		files = paths[0] + " and " + strconv.Itoa(len(paths)-1) + " more"
	}
	return [][2]string{{"Files", files}, {"Draws", text.Plural(len(lengths), "chain") + " of " + span(lengths, func(n int) int { return n })}}
}

func describeSampling(r *runs.Record) (facts [][2]string) {
	for _, prior := range r.GivenPriors {
		facts = append(facts, [2]string{"Prior", prior})
	}
	draws := text.Plural(len(r.Chains), "chain") + " of " + strconv.Itoa(r.Settings.Draws)
	switch {
	case !r.Finished:
		draws += " asked for"
	case !r.Settings.PriorOnly:
		draws += fmt.Sprintf(" (warm-up %s, thinning %s)",
			span(r.Chains, func(c runs.Chain) int { return c.Warmup }), span(r.Chains, func(c runs.Chain) int { return c.Thin }))
	}
	if r.Settings.PriorOnly {
		draws += ", from the prior only"
	} else if r.Settings.Sampler == runs.Plain {
		draws += ", plain sampler"
	}
	if slices.ContainsFunc(r.Chains, func(c runs.Chain) bool { return c.Seed != *r.Seed }) {
		draws += ", several seeds"
	} else {
		draws += fmt.Sprint(", seed ", *r.Seed)
	}
	return append(facts, [2]string{"Draws", draws})
}

// span gives the least and the greatest of a count that each chain has.
func span[T any](chains []T, get func(T) int) string {
	least, most := get(chains[0]), get(chains[0])
	for _, c := range chains {
		least, most = min(least, get(c)), max(most, get(c))
	}
	if least == most {
		return strconv.Itoa(least)
	}
	return fmt.Sprintf("%d to %d", least, most)
}

// posteriorTable puts medians first: a rare visit to a spike moves only means.
func posteriorTable(p *page.Page, names []string, summaries []diagnostics.Summary) {
	rows := make([][]string, len(names))
	for i, s := range summaries {
		show := func(x float64) string { return page.Within(x, s.Q95-s.Q5) }
		rows[i] = []string{
			names[i], show(s.Median), show(s.Q5), show(s.Q95), show(s.Mean), page.Number(s.SD),
			page.Fixed(s.Rhat, 3), page.Fixed(s.ESSBulk, 0), page.Fixed(s.ESSTail, 0),
		}
	}
	p.Table([]string{"parameter", "median", "q5", "q95", "mean", "sd", "rhat", "ess_bulk", "ess_tail"}, rows)
}

func fitTable(p *page.Page, fit *runs.Fit) {
	var rows [][]string
	for _, e := range fit.Estimates {
		show := func(x float64) string { return page.Within(x, e.Upper-e.Lower) }
		chance := page.Fixed(e.P, 4)
		if e.P < 1e-4 {
			chance = "<0.0001"
		}
		rows = append(rows, []string{e.Name, show(e.Estimate), page.Number(e.SE), show(e.Lower), show(e.Upper), page.Fixed(e.Z, 2), chance})
	}
	p.Table([]string{"parameter", "estimate", "se", page.Share((1 - fit.Level) / 2), page.Share((1 + fit.Level) / 2), "z", "p"}, rows)
	p.Line()
	p.Linef("Log-likelihood %s with %s, AIC %s, BIC %s",
		page.Fixed(fit.LogLik, 4), text.Plural(fit.NPar, "parameter"), page.Fixed(fit.AIC, 2), page.Fixed(fit.BIC, 2))
}
