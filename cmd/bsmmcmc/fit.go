package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
)

func init() { register(fitVerb) }

type fitFlags struct {
	model  modelFlags
	pace   paceFlags
	method string
	nodes  int
	level  float64
}

func fitVerb(a *app) *cobra.Command {
	var f fitFlags
	cmd := &cobra.Command{
		Use:   "fit DATA FORMULA",
		Short: "Fit by maximum likelihood",
		Long: `Fit a regression by maximum likelihood, and print the estimates with their
standard errors and intervals, the log-likelihood, AIC and BIC.

A mixture's likelihood does not always have an ordinary maximum. A warning then
says so, and what to do.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc fit rowers.csv 'body_fat ~ lean_mass' --family tpb --out rowers
  bsmmcmc fit rowers.csv 'body_fat ~ lean_mass' --family beta --link probit
  bsmmcmc example cover --out cover.csv
  bsmmcmc fit cover.csv 'interval(lo, hi) ~ light' --range 0,100 --family beta`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			data, m, err := f.model.parse(a, args)
			if err = cmp.Or(f.pace.check(), checkLevel(cmd, f.level), err); err != nil {
				return err
			}
			if f.nodes == 0 && cmd.Flags().Changed("nodes") {
				return usagef("--nodes is 0; give 1 for Laplace's method, or a number such as 15")
			}
			return a.printMade(bsmmcmc.Fit(a.ctx, data, m, bsmmcmc.FitOptions{Method: f.method, Nodes: f.nodes, Level: f.level, Threads: f.pace.threads, Folder: a.folder()}))
		},
	}
	f.model.add(cmd, family.Default, familyHelp(family.Names()))
	cmd.Flags().StringVar(&f.method, "method", "", "`METHOD`: bfgs or, for tpb, em (default: em for tpb, else bfgs)")
	cmd.Flags().IntVar(&f.nodes, "nodes", 0, "`N` quadrature nodes for a group effect; 1 is Laplace's method (default: 1 for beta, else 21)")
	cmd.Flags().Float64Var(&f.level, "level", 0.95, "coverage `P` of the intervals")
	f.pace.add(cmd)
	a.outputFlags(cmd, "`DIR` in which to save the fit, for other commands to read")
	return cmd
}
