package estimate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Describe returns the labelled lines that stand above a model's results, the
// family first.
func Describe(r *runs.Record) [][2]string {
	req, src := r.Recipe.Request, r.Source
	facts := [][2]string{{"Family", family.Describe(r.Family) + ", " + r.Link + " link"}, {"Formula", r.Formula}}
	for _, sub := range [][2]string{{"phi", req.Phi}, {"theta", req.Theta}, {"zoi", req.Zoi}, {"coi", req.Coi}} {
		if sub[1] != "" {
			facts = append(facts, sub)
		}
	}
	data := text.Plural(src.Rows, "row")
	if src.File == "-" {
		data += " from standard input"
	} else if src.File != "" {
		data += " from " + src.File
	}
	if src.Dropped > 0 {
		data += fmt.Sprintf(" (%d more dropped)", src.Dropped)
	}
	facts = append(facts, [2]string{"Data", data})
	if groups := r.Recipe.Groups; groups != nil {
		facts = append(facts, [2]string{"Groups", strings.Join(postfit.Collect(groups, func(g design.Grouping) string {
			return g.Name + " (" + text.Plural(g.Count, "level") + ")"
		}), ", ")})
	}
	if req.Weights != "" {
		facts = append(facts, [2]string{"Weights", fmt.Sprintf("%s, as frequencies that sum to %.10g", req.Weights, src.N)})
	}
	if len(req.Range) == 2 {
		facts = append(facts, [2]string{"Range", table.FormatNumber(req.Range[0]) + " to " + table.FormatNumber(req.Range[1]) + ", modelled as 0 to 1"})
	}
	if req.Rounded > 0 {
		facts = append(facts, [2]string{"Rounded", "to steps of " + table.FormatNumber(req.Rounded)})
	}
	switch req.Boundary {
	case design.BoundaryInflate, design.BoundaryOrdered:
		facts = append(facts, [2]string{"Boundary", fmt.Sprintf("%s, for %s and %s", req.Boundary, text.Plural(src.Zeros, "zero"), text.Plural(src.Ones, "one"))})
	case design.BoundarySqueeze:
		facts = append(facts, [2]string{"Boundary", "squeeze, by (y(n-1) + 1/2)/n"})
	}
	return facts
}

// Legend returns the sentences that say how to read the parameters.
func Legend(r *runs.Record) (lines []string) {
	has := func(name string) bool {
		return slices.ContainsFunc(r.Parameters, func(p string) bool { return p == name || strings.HasPrefix(p, "b_"+name+"_") })
	}
	switch {
	case slices.Contains(r.Parameters, "phi"):
		lines = append(lines, "phi is a dispersion: the precision, which betareg and brms call phi, is 1/phi.")
	case has("phi"):
		lines = append(lines, "b_phi_* model log(phi), and phi is a dispersion (the precision is 1/phi), so their signs are opposite to those of betareg and brms.")
	}
	lines = append(lines, tailLegend(r)...)
	if r.Recipe.Request.Boundary == design.BoundaryInflate && has(engine.Zoi) {
		lines = append(lines, inflationLegend(r, has(engine.Coi))...)
	}
	lo, hi := ends(r)
	if has(engine.CutZero) {
		lines = append(lines, "cutzero: where the linear predictor is below it, most responses are exactly "+lo+".")
	}
	if has(engine.CutOne) {
		lines = append(lines, "cutone: where the linear predictor is above it, most responses are exactly "+hi+".")
	}
	if r.Effects > 0 {
		lines = append(lines, "sd_* is the standard deviation between groups, on the "+r.Link+" scale.")
	}
	if slices.ContainsFunc(r.Parameters, func(p string) bool { return strings.HasPrefix(p, "cor_") }) {
		lines = append(lines, "cor_* is the correlation between two effects of the same group.")
	}
	if f, err := family.Lookup(r.Family); err == nil && f.Subject != "" {
		lines = append(lines, "The linear predictor models "+f.Subject+", not the mean of the response.")
	}
	return lines
}

// ends returns the bounds of the response, on its own scale.
func ends(r *runs.Record) (lo, hi string) {
	if bounds := r.Recipe.Request.Range; len(bounds) == 2 {
		return table.FormatNumber(bounds[0]), table.FormatNumber(bounds[1])
	}
	return "0", "1"
}

// inflationLegend explains zoi, and coi if both bounds occur.
func inflationLegend(r *runs.Record, both bool) []string {
	lo, hi := ends(r)
	meaning := fmt.Sprintf("zoi is the chance of an exact %s or %s, and coi the chance that it is then %[2]s.", lo, hi)
	if !both && r.Source.Ones == 0 {
		meaning = "zoi is the chance of an exact " + lo + "."
	} else if !both {
		meaning = "zoi is the chance of an exact " + hi + "."
	}
	lines := []string{meaning, "The main formula describes only the responses between the bounds."}
	for _, name := range []string{engine.Zoi, engine.Coi} {
		if !slices.Contains(r.Parameters, name) && (both || name == engine.Zoi) {
			lines = append(lines, fmt.Sprintf("b_%s_* model logit(%[1]s).", name))
		}
	}
	return lines
}

// tailLegend explains the parameters that set the weight of a family's tails.
func tailLegend(r *runs.Record) []string {
	f, err := family.Lookup(r.Family)
	if err != nil || !f.Takes(engine.Theta) {
		return nil
	}
	var meaning, slopes string
	switch {
	case f.TwoPoint != nil:
		meaning = "theta1 is the share of ordinary rows; the rest have theta2 times the dispersion."
		slopes = "b_theta1_* model logit(theta1), and b_theta2_* log(theta2 - 1)."
	case f.Smooth != nil:
		meaning, slopes = "theta is the weight of the tails: near 0 is plain beta, and larger is heavier.", "b_theta_* model log(theta)."
	default:
		meaning, slopes = "theta is the share of rows that are uniform noise.", "b_theta_* model logit(theta)."
	}
	if slices.ContainsFunc(f.Slots, func(s family.Slot) bool { return s.Formula == engine.Theta && !slices.Contains(r.Parameters, s.Name) }) {
		return []string{meaning, slopes}
	}
	return []string{meaning}
}
