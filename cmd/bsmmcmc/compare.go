package main

import (
	"errors"
	"os"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

func init() { register(compareVerb) }

type compareFlags struct {
	model    modelFlags
	sampling samplingFlags
	loo      bool
	refit    bool
	nodes    int
}

func compareVerb(a *app) *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "compare (DATA FORMULA | RUN RUN...)",
		Short: "Rank families, or saved runs",
		Long: `Fit several families to the same rows by maximum likelihood, and rank them by
AIC and BIC, the best first. The default is all eleven. A family that cannot be
fitted is listed separately, with the reason.

With --loo, sample the mixtures and rank them by how well they predict rows
left out (elpd). Saved runs of the same rows are ranked by elpd too, or by AIC
if fit made them.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc compare rowers.csv 'body_fat ~ lean_mass'
  bsmmcmc compare rowers.csv 'body_fat ~ lean_mass' --family beta,igb --loo
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out simple
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass + sex' --out with-sex
  bsmmcmc compare simple with-sex`,
		Args: arguments(2, -1),
		RunE: func(cmd *cobra.Command, args []string) error {
			sampling, err := f.sampling.options(cmd)
			if err = errors.Join(err, a.checkTableOut()); err != nil {
				return err
			}
			if namesRuns(args) {
				return a.compareRuns(cmd, args, bsmmcmc.CompareRunsOptions{LOO: f.loo, Refit: f.refit, Threads: sampling.Threads})
			}
			if err := arguments(2, 2)(cmd, args); err != nil {
				return err
			}
			return a.compareFamilies(cmd, &f, sampling, args)
		},
	}
	f.model.add(cmd, "all", "`LIST` of families, from "+strings.Join(family.Names(), ", "))
	cmd.Flags().BoolVar(&f.loo, "loo", false, "sample each family, and rank by leave-one-out cross-validation")
	cmd.Flags().BoolVar(&f.refit, "refit", false, "sample again without each row whose Pareto k is too high, even if that is slow")
	cmd.Flags().IntVar(&f.nodes, "nodes", 0, "`N` quadrature nodes for a group effect, in every family; 1 is Laplace's method")
	f.model.addPriors(cmd)
	f.sampling.add(cmd)
	a.outputFlags(cmd, "`FILE` for the table, .csv or .parquet")
	return cmd
}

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
	for _, name := range flagNames(cmd) {
		if cmd.Flags().Changed(name) && unwanted(name) {
			return "--" + name
		}
	}
	return ""
}

func (a *app) compareFamilies(cmd *cobra.Command, f *compareFlags, sampling bsmmcmc.SampleOptions, args []string) error {
	opt := bsmmcmc.CompareOptions{LOO: f.loo, Refit: f.refit, Nodes: f.nodes, Threads: sampling.Threads}
	if f.loo {
		opt.Sample = sampling
	} else if flag := givenFlag(cmd, func(name string) bool {
		return slices.Contains([]string{"prior", "chains", "draws", "warmup", "thin", "sampler"}, name)
	}); flag != "" {
		return usagef("%s is for sampling; add --loo, or leave it out", flag)
	}
	data, m, err := f.model.parse(a, args)
	if err != nil {
		return err
	}
	if m.Family != "all" {
		opt.Families = splitList(m.Family)
	}
	ranking, err := bsmmcmc.Compare(a.ctx, data, m, opt)
	if err != nil {
		return err
	}
	return a.printFamilies(ranking, m.Link)
}

func (a *app) compareRuns(cmd *cobra.Command, dirs []string, opt bsmmcmc.CompareRunsOptions) error {
	if flag := givenFlag(cmd, func(name string) bool {
		return !slices.Contains([]string{"loo", "refit", "threads", "out", "force", "json", "quiet", "strict"}, name)
	}); flag != "" {
		return usagef("%s does not apply to saved runs, whose models are already fitted", flag)
	}
	var runs []*bsmmcmc.Run
	var facts [][2]string
	for _, dir := range dirs {
		run, err := bsmmcmc.Open(dir)
		if err != nil {
			return err
		}
		runs, facts = append(runs, run), append(facts, [2]string{dir, describeTerms(run.Summary())})
	}
	ranking, err := bsmmcmc.CompareRuns(a.ctx, runs, opt)
	if err != nil {
		return err
	}
	first := ranking.Models[0].Summary
	return a.printRanking(ranking, jsonx.Object{}.With("n", first.N).With("rows_used", first.Rows), facts)
}
