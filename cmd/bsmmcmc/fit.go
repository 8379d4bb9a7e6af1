package main

import (
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func init() {
	register(fitVerb)
	kinds[folder.Fit] = kind{summary: func(a *app, f *folder.Folder) error {
		run, err := runs.From(f)
		if err != nil {
			return err
		}
		if err := a.printFit(run.Record, f.Dir); err != nil {
			return err
		}
		return a.saveTable(run.Fit.Table())
	}}
}

type fitFlags struct {
	model  modelFlags
	pace   paceFlags
	method string
	level  float64
}

func fitVerb(a *app) *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit DATA FORMULA",
		Short: "Fit by maximum likelihood",
		Long: `Fit a regression by maximum likelihood, and print the estimates with their
standard errors and intervals, the log-likelihood, AIC and BIC.

A mixture's likelihood has spikes, which are never reported as a fit. A warning
says when the maximum is on a bound, or when there is none.`,
		Example: `  bsmmcmc fit rowers.csv 'body_fat ~ lean_mass' --family tpb
  bsmmcmc fit shares.csv 'share ~ x | z' --family beta --link probit --json
  bsmmcmc fit shares.csv 'share ~ x' --boundary inflate --zoi '~ x' --out shares`,
		Args: arguments(2, 2),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := f.check(); err != nil {
				return err
			}
			return a.fit(&f, args[0], args[1])
		},
	}
	f.model.add(cmd, "igb", "`FAMILY`: "+strings.Join(model.Families(), ", "))
	cmd.Flags().StringVar(&f.method, "method", "", "`METHOD`: bfgs or, for tpb, em (default: em for tpb, else bfgs)")
	cmd.Flags().Float64Var(&f.level, "level", 0.95, "coverage `P` of the intervals")
	f.pace.add(cmd)
	a.outputFlags(cmd, "`DIR` in which to save the fit, for other verbs to read")
	return cmd
}

func (f *fitFlags) check() error {
	switch err := checkFamily(f.model.family, model.Families()); {
	case err != nil:
		return err
	case !slices.Contains([]string{"", "bfgs", "em"}, f.method):
		return usagef("--method %s: give bfgs or em", text.Quote(f.method))
	case f.method == "em" && f.model.family != "tpb":
		return usagef("--method em is for --family tpb only; fit %s with bfgs", f.model.family)
	case !(0 < f.level && f.level < 1):
		return usagef("--level is %v; give a number between 0 and 1, such as 0.95", f.level)
	}
	return f.pace.check()
}

// checkFamily returns a usage error unless name is one of known.
func checkFamily(name string, known []string) error {
	if slices.Contains(known, name) {
		return nil
	}
	hint := ""
	if slices.Contains(model.Families(), name) {
		hint = " is a comparison model, for fit and compare only"
	} else if near := text.Suggest(name, known); near != "" {
		hint = " (did you mean " + near + "?)"
	}
	return usagef("--family %s%s: give one of %s", text.Quote(name), hint, strings.Join(known, ", "))
}

// splitFamilies reads a list of families, and drops repeats.
func splitFamilies(list string, known []string) (names []string, err error) {
	for name := range strings.SplitSeq(list, ",") {
		name = strings.TrimSpace(name)
		if err := checkFamily(name, known); err != nil {
			return nil, err
		}
		if !slices.Contains(names, name) {
			names = append(names, name)
		}
	}
	return names, nil
}

func (a *app) fit(f *fitFlags, path, formula string) error {
	d, m, record, err := f.model.prepare(a, path, formula)
	if err != nil {
		return err
	}
	var w *folder.Writer
	if a.out != "" {
		if w, err = folder.Create(a.out, a.force); err != nil {
			return err
		}
		defer w.Close()
		hold()
	}
	result, err := mle.Fit(a.ctx, m, mle.Options{Method: f.method, Level: f.level, Threads: f.pace.Threads})
	if err != nil {
		return err
	}
	record.SetFit(storedFit(result), result.Warnings)
	if w != nil {
		if err := runs.SaveFit(w, record, d); err != nil {
			return err
		}
	}
	return a.printFit(record, a.out)
}

func storedFit(r *mle.Result) *runs.Fit {
	fit := &runs.Fit{Method: r.Method, Converged: r.Converged, NPar: len(r.Parameters),
		LogLik: r.LogLik, AIC: r.AIC, BIC: r.BIC, Level: r.Level, Covariance: r.Covariance}
	for _, p := range r.Parameters {
		fit.Estimates = append(fit.Estimates, runs.Estimate{Name: p.Name, Estimate: p.Value, SE: p.SE, Lower: p.Lower, Upper: p.Upper, Z: p.Z, P: p.P})
	}
	return fit
}

// printFit prints a fit, and then its warnings. dir is empty if it is not saved.
func (a *app) printFit(r *runs.Record, dir string) error {
	fit := r.Fit
	var saved any
	if dir != "" {
		saved = dir
	}
	result := modelJSON(r).With("run", saved).With("method", fit.Method).With("converged", fit.Converged).
		With("npar", fit.NPar).With("loglik", fit.LogLik).With("aic", fit.AIC).With("bic", fit.BIC).With("level", fit.Level).
		With("notes", r.Source.Notes).With("warnings", r.Warnings).With("parameters", cli.Objects(fit.Table()))
	err := a.Print(result, func(p *cli.Page) {
		ending := "converged"
		if !fit.Converged {
			ending = "not converged"
		}
		facts := append(r.Describe(), [2]string{"Method", "maximum likelihood by " + strings.ToUpper(fit.Method) + ", " + ending})
		if dir != "" {
			facts = append(facts, [2]string{"Run", dir})
		}
		p.Facts(facts...)
		p.Line()
		if cli.Number(fit.LogLik) == cli.Missing {
			p.Line("There are no estimates: the search found no regular maximum.")
			return
		}
		fitTable(p, fit)
		p.Line()
		p.Linef("Log-likelihood %s with %s, AIC %s, BIC %s",
			cli.Fixed(fit.LogLik, 4), text.Plural(fit.NPar, "parameter"), cli.Fixed(fit.AIC, 2), cli.Fixed(fit.BIC, 2))
		if legend := append(r.Legend(), comparisonLegend(r.Family)...); len(legend) > 0 {
			p.Line()
			p.Line(legend...)
		}
	})
	a.Warn(r.Warnings...)
	return err
}

func fitTable(p *cli.Page, fit *runs.Fit) {
	var rows [][]string
	for _, e := range fit.Estimates {
		show := func(x float64) string { return cli.Within(x, e.Upper-e.Lower) }
		chance := cli.Fixed(e.P, 4)
		if e.P < 1e-4 {
			chance = "<0.0001"
		}
		rows = append(rows, []string{e.Name, show(e.Estimate), cli.Number(e.SE), show(e.Lower), show(e.Upper), cli.Fixed(e.Z, 2), chance})
	}
	p.Table([]string{"parameter", "estimate", "se", percent((1 - fit.Level) / 2), percent((1 + fit.Level) / 2), "z", "p"}, rows)
}

// percent shows a share as a percentage.
func percent(share float64) string { return strconv.FormatFloat(100*share, 'g', 6, 64) + "%" }

// comparisonLegend says what the coefficients of a comparison model are of.
func comparisonLegend(family string) []string {
	subject, ok := map[string]string{
		"br": "the mean of the beta component", "kw": "log(alpha)", "bkw": "log(alpha)", "gkw": "log(alpha)",
		"logitn": "the mean of logit(y)", "gb1": "the location m",
	}[family]
	if !ok {
		return nil
	}
	return []string{"The linear predictor models " + subject + ", not the mean of the response."}
}
