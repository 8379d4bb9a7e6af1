package bsmmcmc

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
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

// String is Text for 80 columns.
func (s *Summary) String() string { return s.Text(page.Usual) }

// Text lays the summary out for reading, without its notes and warnings. To fit a
// width, a posterior's table leaves out mean, then ess_tail, and then sd. Table
// always has them all.
func (s *Summary) Text(width int) string {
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
	p.FactsWithin(width, facts...)
	p.Line()
	switch {
	case r == nil || r.Fit == nil:
		s.posteriorTable(p, width)
	case math.IsNaN(r.Fit.LogLik):
		p.Line("There are no estimates: the search found no regular maximum.")
		return b.String()
	default:
		fitTable(p, width, s.fit)
	}
	if legend := s.legend(); legend != nil {
		p.Line()
		p.Paragraph(width, legend...)
	}
	return b.String()
}

// legend says how to read the table.
func (s *Summary) legend() (sentences []string) {
	if s.fit == nil && len(s.Parameters) > 0 {
		lower, upper := s.quantileNames()
		sentences = append(sentences, fmt.Sprintf("%s to %s is a %s%% credible interval. rhat should be below %v.", lower, upper, page.Percent(s.Level), converge.MaxRhat))
	}
	if s.exp {
		sentences = append(sentences, s.explainRatios())
	} else if s.record != nil && slices.ContainsFunc(s.Parameters, func(p Parameter) bool { return isCoefficient(p.Name) }) && s.modelsMean() {
		sentences = append(sentences, "b_* are the coefficients. Those of the main formula are on the "+s.Link+" scale.")
	}
	if s.record != nil {
		sentences = append(sentences, estimate.Legend(s.record)...)
	}
	return sentences
}

// modelsMean is false for the comparison models, whose coefficients describe something else.
func (s *Summary) modelsMean() bool {
	f, err := family.Lookup(s.record.Family)
	return err != nil || f.Subject == ""
}

func (s *Summary) explainRatios() string {
	if s.record == nil {
		return "exp(b_x) is an odds ratio if the model has the logit link."
	}
	ratio := ratios[s.Link]
	if !s.modelsMean() && s.Link != "log" {
		ratio = "exp of the linear predictor"
	}
	sentence := "exp(b_x) is the factor by which one unit of x multiplies " + ratio + ". A factor of 1 is no effect."
	if s.OnBounds > 0 {
		sentence += " That concerns the responses between the bounds."
	}
	if m := s.Model; m.Phi+m.Theta+m.Zoi+m.Coi != "" {
		sentence += " The other formulas' ratios are of the parameter itself or, if it is a chance, of its odds."
	}
	return sentence
}

// quantileNames names the ends of a posterior's intervals, such as q2.5 and q97.5.
func (s *Summary) quantileNames() (lower, upper string) {
	return fmt.Sprintf("q%.10g", 50*(1-s.Level)), fmt.Sprintf("q%.10g", 50*(1+s.Level))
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
func (s *Summary) posteriorTable(p *page.Page, width int) {
	rows := page.Estimates(postfit.Collect(s.Parameters, func(e Parameter) []float64 { return []float64{e.Estimate, e.Lower, e.Upper, e.Mean, e.SE} }))
	for i, e := range s.Parameters {
		rows[i] = slices.Concat([]string{e.Name}, rows[i], []string{page.Fixed(e.Rhat, 3), page.Fixed(e.ESSBulk, 0), page.Fixed(e.ESSTail, 0)})
	}
	lower, upper := s.quantileNames()
	p.TableWithin(width, []string{"parameter", "median", lower, upper, "mean", "sd", "rhat", "ess_bulk", "ess_tail"}, rows, "mean", "ess_tail", "sd")
}

func fitTable(p *page.Page, width int, fit *runs.Fit) {
	var rows [][]string
	for _, e := range fit.Estimates {
		show := func(x float64) string { return page.Within(x, e.Upper-e.Lower) }
		chance := page.Fixed(e.P, 4)
		if e.P < 1e-4 {
			chance = "<0.0001"
		}
		rows = append(rows, []string{e.Name, show(e.Estimate), page.Number(e.SE), show(e.Lower), show(e.Upper), page.Fixed(e.Z, 2), chance})
	}
	p.TableWithin(width, []string{"parameter", "estimate", "se", page.Share((1 - fit.Level) / 2), page.Share((1 + fit.Level) / 2), "z", "p"}, rows)
	p.Line()
	p.Linef("Log-likelihood %s with %s, AIC %s, BIC %s",
		page.Fixed(fit.LogLik, 4), text.Plural(fit.NPar, "parameter"), page.Fixed(fit.AIC, 2), page.Fixed(fit.BIC, 2))
}
