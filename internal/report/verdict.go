package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/compare"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Finding is one part of the verdict.
type Finding struct {
	// Topic is trust, tails, rows or effects.
	Topic    string
	Question string
	// Status is ok, caution or stop.
	Status string
	// Answer is a few words, which Reason and Points back up.
	Answer string
	Reason string
	Points []string
}

const (
	statusOK      = "ok"
	statusCaution = "caution"
	statusStop    = "stop"
)

func (a *analysis) verdict() []Finding {
	start := func(topic, question string) Finding {
		return Finding{Topic: topic, Question: question, Status: statusOK, Points: []string{}}
	}
	findings := []Finding{
		start("trust", "Can the run be trusted?"), start("tails", "Were the heavy tails needed?"),
		start("rows", "Which rows are atypical?"), start("effects", "What are the main effects?"),
	}
	a.judgeTrust(&findings[0])
	for i, judge := range []func(*Finding) error{a.judgeTails, a.judgeRows, a.judgeEffects} {
		f := &findings[i+1]
		switch err := judge(f); {
		case a.priorOnly():
			f.unanswered("It never saw the responses.")
		case a.onSpike():
			f.unanswered("It has settled on tied responses, so the figures below describe those and not the data.")
		case a.unconverged() != "":
			f.unanswered("Until its chains converge, the figures below may be far from the truth.")
		case err != nil:
			f.unanswered(sentence(err.Error()))
		case a.wrongMean():
			f.Status, f.Reason = statusCaution, "This may change once the formula is mended. "+f.Reason
		}
	}
	return findings
}

func (f *Finding) unanswered(reason string) {
	f.Status, f.Answer, f.Reason, f.Points = statusCaution, "This run cannot say.", reason, []string{}
}

func (a *analysis) chainWarnings() []warning.Warning {
	if a.draws == nil {
		return nil
	}
	return converge.Warnings(a.run.Parameters, a.summaries, len(a.draws.Chains), a.run.Warnings())
}

func (a *analysis) onSpike() bool { return warn.Has(a.run.Warnings(), warning.Spike) }

func (a *analysis) wrongMean() bool {
	return a.residuals.err == nil && warn.Has(a.residuals.value.Warnings, warning.MeanTrend)
}

// unconverged says why the chains cannot be used, or returns "".
func (a *analysis) unconverged() string {
	switch {
	case slices.ContainsFunc(a.summaries, func(s diagnostics.Summary) bool { return s.Rhat >= converge.MaxRhat }):
		return "The chains have not settled on one answer."
	case slices.ContainsFunc(a.summaries, func(s diagnostics.Summary) bool { return s.Reason != "" }):
		return "There is no telling whether the chains have converged."
	}
	return ""
}

func (a *analysis) judgeTrust(f *Finding) {
	for _, w := range a.warnings() {
		f.Points = append(f.Points, sentence(w.Message))
	}
	rhat, ess := 0.0, math.Inf(1)
	for _, s := range a.summaries {
		rhat, ess = max(rhat, s.Rhat), min(ess, s.ESSBulk, s.ESSTail)
	}
	switch {
	case a.unfitted != nil:
		f.Status, f.Answer, f.Reason = statusStop, "No.", sentence(a.unfitted.Error())
	case a.priorOnly():
		f.Status, f.Answer = statusCaution, "Only as a picture of the priors."
		f.Reason = "It drew from the prior and ignored the responses. Use the plots to judge whether the priors allow sensible data, and then sample without `SampleOptions.PriorOnly`."
	case a.onSpike():
		f.Status, f.Answer, f.Reason = statusStop, "No.", "It has settled on tied responses, where the likelihood grows without limit."
	case a.run.Fit != nil:
		f.Answer, f.Reason = "Yes.", "The search found a maximum of the likelihood. Its intervals are large-sample approximations."
	case a.unconverged() != "":
		f.Status, f.Answer, f.Reason = statusStop, "Not yet.", a.unconverged()
	default:
		agree := "The " + counted(len(a.draws.Chains), "chain") + " agree"
		if len(a.draws.Chains) == 1 {
			agree = "The two halves of its only chain agree"
		}
		f.Answer = "Yes."
		f.Reason = fmt.Sprintf("%s (R-hat at most %s), and every estimate rests on %s effective draws or more.", agree, fixed(rhat, 3), rounded(math.Floor(ess)))
	}
	if f.Status == statusOK && len(f.Points) > 0 {
		f.Status, f.Answer = statusCaution, "With care."
		if a.wrongMean() {
			f.Answer = "Not with this formula."
		}
		f.Reason += " But note:"
	}
}

// Differences in elpd under 4, or under two standard errors, are by custom too
// small to act on. Differences in AIC are on twice that scale.
const (
	clearELPD, slightELPD = compare.ClearELPD, 1
	clearAIC, slightAIC   = 8, 2
)

func (a *analysis) judgeTails(f *Finding) error {
	if a.plainBeta() {
		f.Question = "Are heavy tails needed?"
	}
	r, err := a.rival.value, a.rival.err
	if err != nil {
		return err
	}
	mixture := "this mixture"
	if a.plainBeta() {
		mixture = "the " + r.Family + " mixture"
	}
	size := fixed(math.Abs(r.Gain), 1)
	strong, slight := r.Gain > clearAIC, r.Gain > slightAIC
	switch {
	case r.Reduced:
		f.Reason = sentence(mixture + " reduces to plain beta regression on these data: both have the same likelihood")
	case r.LOO == nil:
		f.Reason = sentence(fmt.Sprintf("the AIC of %s is %s %s than that of plain beta regression", mixture, size, either(r.Gain > 0, "lower (better)", "higher (worse)")))
	default:
		strong, slight = r.Gain > max(clearELPD, 2*r.SE), r.Gain > slightELPD
		how := "about as well as plain beta regression: their scores (elpd) differ by " + size
		if math.Abs(r.Gain) > slightELPD {
			how = either(r.Gain > 0, "better", "worse") + " than plain beta regression: its score (elpd) is " + size + either(r.Gain > 0, " higher", " lower")
		}
		f.Reason = sentence(mixture + " predicts left-out rows " + how + ", with a standard error of " + fixed(r.SE, 1))
	}
	switch {
	case strong:
		f.Answer = "Yes."
	case slight:
		f.Answer = "Perhaps."
		f.Reason += " That favours heavy tails, but is too little to settle it."
	default:
		f.Answer = "There is no sign of it."
	}
	if slight && a.plainBeta() {
		f.Status = statusCaution
		f.Reason += " Run the model again with `Model.Family` " + r.Family + ", and see whether the effects change."
	}
	return nil
}

func either(first bool, a, b string) string {
	if first {
		return a
	}
	return b
}

func (a *analysis) judgeRows(f *Finding) error {
	found, err := a.outliers.value, a.outliers.err
	if err != nil {
		return err
	}
	f.Points = append(f.Points, a.atypicalLevels()...)
	if found.Flagged == 0 {
		f.Answer, f.Reason = "None.", "No row lies far enough from what this model expects to be flagged."
		if found.Notes != nil {
			f.Reason = sentence(found.Notes[0])
		}
		return nil
	}
	const few = 6
	worst := slices.Clone(a.rows.flagged[:min(found.Flagged, few)])
	if found.Flagged <= few {
		slices.Sort(worst)
	}
	var names []string
	for _, i := range worst {
		names = append(names, a.rowName(i))
	}
	f.Answer = either(found.Flagged == 1, "Row ", "Rows ") + series(names) + "."
	if found.Flagged > few {
		f.Answer = fmt.Sprintf("%s of the %s.", count(found.Flagged), counted(len(a.data.Y), "row"))
		f.Reason = "The most atypical are rows " + series(names) + ". "
	}
	if len(found.Warnings) > 0 {
		f.Status = statusCaution
		f.Reason += "The list is not clear-cut: see the notes above."
		return nil
	}
	it, lies := "them", "They lie"
	if found.Flagged == 1 {
		it, lies = "it", "It lies"
	}
	f.Reason += lies + " far from what the model expects. "
	if a.plainBeta() || a.rival.err == nil && a.rival.value.Reduced {
		f.Reason += "Plain beta regression gives " + it + " full weight, so check " + it + " for mistakes."
	} else {
		f.Reason += "The fit keeps " + it + ", with less weight. Check " + it + " for mistakes."
	}
	return nil
}
