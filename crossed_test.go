package bsmmcmc_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"reflect"
	"regexp"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

var (
	moreCombinations = flag.Int("combinations", 0, "random combinations of options to try, after those that cover every pair")
	alwaysRefit      = flag.Bool("refit", false, "refit the rows of high Pareto k in every combination, which takes minutes")
	crossedSeed      = flag.Uint64("crossed-seed", 0, "try other combinations of options, on other data and draws")
)

// Every option works with every other and with every question, or is refused by name.
func TestOptionsCrossed(t *testing.T) {
	rng := rand.New(rand.NewPCG(1+*crossedSeed, 2))
	all := pairwise(rng)
	for _, clash := range []combination{{"family": "beta", "theta": "~ x"}, {"bounds": "squeeze", "recorded": "rounded"}, {"bounds": "squeeze", "recorded": "interval"}} {
		clash["terms"] = "x"
		all = append(all, clash)
	}
	all = append(all, combination{"method": "fit", "family": "igb", "terms": "x + f", "groups": "(1 | g)"})
	all = append(all, combination{
		"refit": "refit", "method": "sample", "family": "beta", "terms": "x + f", "groups": "(1 | g)", "alias": "twice_x", "offset": "offset(o)",
		"phi": "~ f", "bounds": "inflate 01 formulas", "range": "range", "weights": "w", "missing": "missing", "id": "name",
	})
	for range *moreCombinations {
		all = append(all, randomCombination(rng))
	}
	for k, c := range all {
		t.Run(fmt.Sprint(k, ",", c), func(t *testing.T) {
			t.Parallel()
			defer func() {
				if fault := recover(); fault != nil {
					t.Errorf("panic: %v\n%s", fault, debug.Stack())
				}
			}()
			tryCombination(t, c, *crossedSeed<<32+uint64(k+1))
		})
	}
}

func tryCombination(t *testing.T, c combination, seed uint64) {
	rng := rand.New(rand.NewPCG(seed, 3))
	data := c.data(rng, 60)
	q := &questions{T: t, c: c, fresh: c.data(rng, 6)}
	var err error
	if c["method"] == "fit" {
		q.run, err = bsmmcmc.Fit(t.Context(), data, c.model(), bsmmcmc.FitOptions{Threads: 1})
	} else {
		opt := bsmmcmc.SampleOptions{Seed: seed, Chains: 2, Draws: 60, Warmup: 120, Thin: 1, Threads: 1}
		if c["method"] == "prior" { // whose wild draws make quantiles slow
			opt.PriorOnly, opt.Draws = true, 8
		}
		q.run, err = bsmmcmc.Sample(t.Context(), data, c.model(), opt)
	}
	if c.refusal() != "" {
		wantError(t, err, c.refusal())
		return
	}
	if err != nil {
		t.Fatal(err)
	}
	for _, ask := range []func(){q.summary, q.predict, q.effects, q.rows, q.draws, q.report, q.reopen} {
		ask()
	}
}

// questions puts every question to a run.
type questions struct {
	*testing.T
	c     combination
	run   *bsmmcmc.Run
	fresh *bsmmcmc.Table
}

// answered reports whether there is an answer. refusals maps a method to what its error must say.
func (q *questions) answered(what string, err error, refusals map[string]string) bool {
	q.Helper()
	want := refusals[q.c["method"]]
	switch {
	case err != nil && q.c["method"] == "fit" && !q.run.Summary().Converged && strings.Contains(err.Error(), "no regular maximum"):
	case want != "" && (err == nil || !strings.Contains(err.Error(), want)):
		q.Errorf("%s: got %v, want a refusal with %q", what, err, want)
	case want == "" && err != nil:
		q.Errorf("%s: %v", what, err)
	}
	return err == nil
}

func (q *questions) finite(what string, values ...float64) {
	q.Helper()
	if slices.ContainsFunc(values, func(x float64) bool { return math.IsNaN(x) || math.IsInf(x, 0) }) {
		q.Errorf("%s: got %.4g", what, values)
	}
}

// ascending checks figures that a warning of one of some kinds may leave out.
func (q *questions) ascending(what string, warnings []warning.Warning, excuses []warning.Kind, values ...float64) {
	q.Helper()
	if warn.Has(warnings, excuses...) {
		values = slices.DeleteFunc(values, math.IsNaN)
	}
	if q.finite(what, values...); !slices.IsSorted(values) {
		q.Errorf("%s: %v are out of order", what, values)
	}
}

var notANumber = regexp.MustCompile(`.{0,60}(\bNaN\b|\bInf\b|%!\w).{0,60}`)

func (q *questions) readable(what, text string, warnings []warning.Warning) {
	q.Helper()
	for line := range strings.Lines(text + strings.Join(warn.Messages(warnings), "\n")) {
		if (strings.Contains(line, "NaN") || strings.Contains(line, "Inf") || strings.Contains(line, "%!")) && notANumber.MatchString(line) {
			q.Errorf("%s shows %q", what, notANumber.FindString(line))
			return
		}
	}
}

func (q *questions) groups() []string {
	if q.c["groups"] == "" {
		return []string{""}
	}
	return []string{"fitted", "zero", "new"}
}

func (q *questions) summary() {
	s := q.run.Summary()
	excuses := []warning.Kind{warning.ReducesToBeta, warning.MaximumOnBound, warning.MaximumNotReached, warning.NoMaximum, warning.SingularFit, warning.Separation, warning.Overflow}
	for _, exp := range []bool{false, true} {
		other, err := s.With(bsmmcmc.SummaryOptions{Level: 0.8, Exp: exp})
		if exp && s.Link != "logit" && s.Link != "cloglog" {
			wantError(q.T, err, "SummaryOptions.Exp")
		} else if q.answered("Summary", err, nil) {
			q.readable("Summary", other.String(), other.Warnings)
			for _, p := range other.Parameters {
				q.ascending(p.Name, other.Warnings, excuses, p.Lower, p.Estimate, p.Upper)
			}
		}
	}
	found, err := q.run.Hypotheses(q.Context(), []string{"b_fb - b_fc > 0", "exp(b_fb)"}, bsmmcmc.HypothesisOptions{})
	if q.answered("Hypotheses", err, nil) {
		for _, h := range found.Rows {
			q.finite(h.Hypothesis, h.Estimate)
			q.ascending(h.Hypothesis, found.Warnings, []warning.Kind{warning.NoIntervals}, h.Lower, h.Upper)
		}
	}
	if q.c["groups"] != "" {
		effects, err := q.run.GroupEffects(q.Context(), bsmmcmc.GroupEffectsOptions{})
		if q.answered("GroupEffects", err, nil) {
			for _, e := range effects.Rows {
				q.ascending(e.Name, nil, nil, e.Lower, e.Estimate, e.Upper)
			}
		}
	}
}

func (q *questions) predict() {
	for k, groups := range append(q.groups(), "") {
		var rows bsmmcmc.Data = q.fresh
		if k == len(q.groups()) {
			rows = nil
		}
		what := fmt.Sprint("Predict ", k)
		p, err := q.run.Predict(q.Context(), rows, bsmmcmc.PredictOptions{Groups: groups, Quantiles: []float64{0.5}, Threads: 1})
		if !q.answered(what, err, nil) {
			continue
		}
		q.readable(what, "", p.Warnings)
		lo, hi := q.c.scale(0), q.c.scale(1)
		for i, row := range p.Rows {
			if q.c["missing"] != "" && row == 5 {
				wantWarning(q.T, p.Warnings, warning.MissingValues)
				continue
			}
			q.ascending(what+": mean", nil, nil, lo, p.Mean[i], hi)
			q.ascending(what+": its interval", p.Warnings, []warning.Kind{warning.NoIntervals}, lo, p.MeanLower[i], p.MeanUpper[i], hi)
			q.ascending(what+": quantiles", nil, nil, lo, p.Lower[i], p.Quantiles[0][i], p.Upper[i], hi)
			if p.ProbZero != nil {
				q.ascending(what+": chances", nil, nil, 0, p.ProbZero[i], p.ProbZero[i]+p.ProbOne[i], 1+1e-12)
			}
		}
	}
}

func (q *questions) effects() {
	all := []bsmmcmc.EffectsOptions{{By: []string{"f"}}, {At: []string{"x=-0.5,0.5"}, Pairwise: true}}
	for _, groups := range q.groups() {
		all = append(all, bsmmcmc.EffectsOptions{Groups: groups})
	}
	for _, opt := range all {
		what := fmt.Sprint("Effects ", opt)
		opt.Threads = 1
		found, err := q.run.Effects(q.Context(), opt)
		if !q.answered(what, err, nil) {
			continue
		}
		if q.readable(what, "", found.Warnings); len(found.Rows) == 0 {
			q.Errorf("%s: there are none", what)
		}
		for _, e := range slices.Concat(found.Rows, found.ProbZero, found.ProbOne) {
			if e.Variable == "x" && strings.HasPrefix(q.c["terms"], "cut") && math.IsNaN(e.Estimate) {
				wantWarning(q.T, found.Warnings, warning.NoSlope)
				continue
			}
			q.finite(what+": "+e.Variable, e.Estimate)
			q.ascending(what+": "+e.Variable, found.Warnings, []warning.Kind{warning.NoIntervals}, e.Lower, e.Upper)
		}
	}
}

// rows asks the questions that weigh the fitted responses.
func (q *questions) rows() {
	found, err := q.run.Outliers(q.Context(), bsmmcmc.OutliersOptions{Threads: 1})
	if q.answered("Outliers", err, map[string]string{"prior": "prior"}) {
		q.readable("Outliers", found.Rule, found.Warnings)
		for _, o := range found.Rows {
			if q.finite("Outliers", o.Y, o.Mean); o.Y != q.c.scale(0) && o.Y != q.c.scale(1) {
				q.finite("Outliers", o.MeanW, o.RelativeW, o.Tail)
			}
		}
		for _, g := range found.Groups {
			q.finite("Outliers of "+g.Group, g.Estimate, g.Tail)
		}
	}
	loo, err := q.run.LOO(q.Context(), bsmmcmc.LOOOptions{Refit: q.c["refit"] != "" || *alwaysRefit, Threads: 1})
	if q.answered("LOO", err, map[string]string{"prior": "prior", "fit": "maximum likelihood"}) {
		q.readable("LOO", "", loo.Warnings)
		q.finite("LOO", loo.ELPD, loo.SE, loo.PLoo, loo.ELPDWAIC, loo.SEWAIC, loo.PWAIC)
	}
	moved, err := q.run.Sensitivity(q.Context(), bsmmcmc.SensitivityOptions{Threads: 1})
	if q.answered("Sensitivity", err, map[string]string{"prior": "prior", "fit": "no priors"}) {
		for _, p := range moved.Rows {
			q.finite("Sensitivity of "+p.Name, p.Prior, p.Likelihood)
		}
	}
}

func (q *questions) draws() {
	for _, of := range []string{"log_lik", "epred", "linpred", "y_rep"} {
		for _, rows := range []bsmmcmc.Data{nil, q.fresh} {
			for _, groups := range q.groups() {
				what := fmt.Sprintf("RowDraws of %s, new rows %v, groups %q", of, rows != nil, groups)
				d, err := q.run.RowDraws(q.Context(), rows, bsmmcmc.DrawsOptions{Of: of, Groups: groups, MaxDraws: 4, Seed: 1, Threads: 1})
				var refusals map[string]string
				if of == "log_lik" && groups == "new" {
					refusals = map[string]string{q.c["method"]: "none for a new level"}
				}
				if !q.answered(what, err, refusals) {
					continue
				}
				var all []float64
				err = d.Each(q.Context(), func(_, _, _ int, values []float64) error {
					all = append(all, values...)
					return nil
				})
				if q.answered(what, err, nil) {
					q.finite(what, slices.Min(all), slices.Max(all))
				}
			}
		}
	}
}

func (q *questions) report() {
	made, err := q.run.Report(q.Context(), bsmmcmc.ReportOptions{Threads: 1})
	if q.answered("Report", err, nil) {
		q.readable("Report", made.HTML, made.Warnings)
		if warn.Has(made.Warnings, warning.MissingSection) {
			q.Errorf("the report lacks %v", made.Omitted)
		}
	}
}

func (q *questions) reopen() {
	dir := filepath.Join(q.TempDir(), "run")
	if err := q.run.Save(dir); err != nil {
		q.Fatal(err)
	}
	opened, err := bsmmcmc.Open(dir)
	if err != nil {
		q.Fatal(err)
	}
	var answers [2][]string
	for k, run := range []*bsmmcmc.Run{q.run, opened} {
		answers[k] = append(warn.Messages(run.Warnings()), run.Summary().Table().String())
		if p, err := run.Predict(q.Context(), q.fresh, bsmmcmc.PredictOptions{Threads: 1}); err == nil {
			answers[k] = append(answers[k], p.Table().String())
		}
	}
	if !reflect.DeepEqual(answers[0], answers[1]) {
		q.Errorf("the saved run gives\n%v\nin place of\n%v", answers[1], answers[0])
	}
}
