package main

import (
	"errors"
	"fmt"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/postfit"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

// namesRuns reports whether compare was given runs, rather than data and a formula.
func namesRuns(args []string) bool {
	if info, err := os.Stat(args[0]); args[0] == "-" || err == nil && !info.IsDir() && info.Name() != "run.json" {
		return false
	}
	return !slices.ContainsFunc(args, func(arg string) bool {
		_, err := os.Stat(arg)
		return err != nil && strings.Contains(arg, "~")
	})
}

// givenFlag returns the first flag on the command line that unwanted picks, or "".
func givenFlag(cmd *cobra.Command, unwanted func(name string) bool) string {
	for word := range strings.FieldsSeq(cmd.Flags().FlagUsages()) {
		if name, ok := strings.CutPrefix(word, "--"); ok && cmd.Flags().Changed(name) && unwanted(name) {
			return word
		}
	}
	return ""
}

// compareRuns ranks saved runs: posteriors by elpd, or fits by AIC.
func (a *app) compareRuns(cmd *cobra.Command, dirs []string, threads int) error {
	if flag := givenFlag(cmd, func(name string) bool {
		return !slices.Contains([]string{"loo", "threads", "out", "force", "json", "quiet", "strict"}, name)
	}); flag != "" {
		return usagef("%s does not apply to saved runs, whose models are already fitted", flag)
	}
	var all []*runs.Run
	var first *design.Data
	for _, dir := range dirs {
		r, err := runs.Open(dir)
		if err != nil {
			return err
		}
		d, err := r.Data()
		if err != nil {
			return err
		}
		if all = append(all, r); first == nil {
			first = d
		}
		if err = postfit.Comparable(first, d); err == nil && r.Kind != all[0].Kind {
			err = errors.New("one is a posterior, ranked by elpd, and the other a maximum likelihood fit, ranked by AIC; give runs of one kind")
		}
		if err != nil {
			return fmt.Errorf("cannot compare %s with %s: %w", text.Clean(dirs[0]), text.Clean(dir), err)
		}
	}
	var facts [][2]string
	for _, r := range all {
		facts = append(facts, [2]string{r.Folder.Dir, describeTerms(r.Record)})
	}
	if loo, _ := cmd.Flags().GetBool("loo"); all[0].Fit != nil && !loo {
		return a.compareFits(all, facts)
	}
	contenders := make([]contender, len(all))
	for i, r := range all {
		contenders[i] = contender{run: dirs[i], family: r.Family, record: r.Record, warnings: postfit.FitWarnings(r.Record)}
		fitted, err := postfit.FromRun(r)
		if err != nil {
			return err
		}
		if err := a.crossValidate(&contenders[i], fitted, threads); err != nil {
			return fmt.Errorf("%s: %w", text.Clean(dirs[i]), err)
		}
	}
	return a.printContenders(rankContenders(contenders, first), nil, facts)
}

// describeTerms gives, on one line, what can differ between comparable runs.
func describeTerms(r *runs.Record) string {
	parts, request := []string{r.Formula}, r.Recipe.Request
	for _, option := range [][2]string{{"phi", request.Phi}, {"theta", request.Theta}, {"zoi", request.Zoi}, {"coi", request.Coi}} {
		if option[1] != "" {
			parts = append(parts, option[0]+" "+option[1])
		}
	}
	if r.Link != "logit" {
		parts = append(parts, r.Link+" link")
	}
	return strings.Join(append(parts, r.GivenPriors...), "; ")
}

func (a *app) compareFits(all []*runs.Run, facts [][2]string) error {
	var entrants []entrant
	dirs := map[*runs.Record]string{}
	for _, r := range all {
		dirs[r.Record] = r.Folder.Dir
		entrants = append(entrants, entrant{
			family: r.Family, npar: float64(r.Fit.NPar), loglik: r.Fit.LogLik, aic: r.Fit.AIC, bic: r.Fit.BIC,
			rankAIC: math.NaN(), rankBIC: math.NaN(), converged: r.Fit.Converged, warnings: postfit.FitWarnings(r.Record), record: r.Record,
		})
	}
	rankEntrants(entrants)
	t := entrantTable(entrants)
	t.Columns = slices.DeleteFunc(t.Columns, func(c *table.Column) bool { return c.Name == "note" })
	t.Columns = slices.Insert(t.Columns, 0, table.Texts("run", postfit.Collect(entrants, func(e entrant) string { return dirs[e.record] })))
	if err := a.saveTable(t); err != nil {
		return err
	}
	models := cli.Objects(t)
	var warnings []string
	var rows [][]string
	for i, e := range entrants {
		models[i] = models[i].With("formula", e.record.Formula).With("warnings", e.warnings)
		for _, w := range e.warnings {
			warnings = append(warnings, text.Clean(dirs[e.record])+": "+w)
		}
		rows = append(rows, []string{dirs[e.record], e.family, cli.Fixed(e.npar, 0), cli.Fixed(e.loglik, 4),
			cli.Fixed(e.aic, 2), cli.Fixed(e.rankAIC, 0), cli.Fixed(e.bic, 2), cli.Fixed(e.rankBIC, 0)})
	}
	result := jsonx.Object{}.With("n", all[0].Source.N).With("rows_used", all[0].Source.Rows).With("warnings", warnings).With("models", models)
	err := a.Print(result, func(p *cli.Page) {
		p.Facts(facts...)
		p.Line()
		p.Table([]string{"run", "family", "npar", "loglik", "aic", "rank", "bic", "rank"}, rows)
	})
	a.Warn(warnings...)
	return err
}
