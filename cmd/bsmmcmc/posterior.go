package main

import (
	"fmt"
	"slices"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

// modelJSON returns the keys that open the JSON of any one model's results. n
// is the sum of the weights, where there are any.
func modelJSON(r *runs.Record) jsonx.Object {
	return jsonx.Object{}.With("family", r.Family).With("link", r.Link).With("formula", r.Formula).
		With("n", r.Source.N).With("rows_used", r.Source.Rows).With("rows_dropped", r.Source.Dropped)
}

// printPosterior prints the summary of a posterior run, and then its warnings.
func (a *app) printPosterior(r *runs.Record, dir string, summaries []diagnostics.Summary) error {
	result := modelJSON(r).With("run", dir).With("finished", r.Finished).
		With("chains", len(r.Chains)).With("draws", r.Settings.Draws).With("seed", r.Seed).
		With("prior_only", r.Settings.PriorOnly).With("notes", r.Source.Notes).With("warnings", r.Warnings).
		With("parameters", cli.Objects(runs.SummaryTable(r.Parameters, summaries)))
	err := a.Print(result, func(p *cli.Page) {
		p.Facts(append(r.Describe(), describeSampling(r, dir)...)...)
		p.Line()
		posteriorTable(p, r.Parameters, summaries)
		if legend := r.Legend(); legend != nil {
			p.Line()
			p.Line(legend...)
		}
	})
	a.Warn(r.Warnings...)
	return err
}

func describeSampling(r *runs.Record, dir string) (facts [][2]string) {
	for _, prior := range r.GivenPriors {
		facts = append(facts, [2]string{"Prior", prior})
	}
	draws := text.Plural(len(r.Chains), "chain") + " of " + strconv.Itoa(r.Settings.Draws)
	switch {
	case !r.Finished:
		draws, dir = draws+" asked for", dir+" (unfinished)"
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
	return append(facts, [2]string{"Draws", draws}, [2]string{"Run", dir})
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
func posteriorTable(p *cli.Page, names []string, summaries []diagnostics.Summary) {
	rows := make([][]string, len(names))
	for i, s := range summaries {
		show := func(x float64) string { return cli.Within(x, s.Q95-s.Q5) }
		rows[i] = []string{
			names[i], show(s.Median), show(s.Q5), show(s.Q95), show(s.Mean), cli.Number(s.SD),
			cli.Fixed(s.Rhat, 3), cli.Fixed(s.ESSBulk, 0), cli.Fixed(s.ESSTail, 0),
		}
	}
	p.Table([]string{"parameter", "median", "q5", "q95", "mean", "sd", "rhat", "ess_bulk", "ess_tail"}, rows)
}
