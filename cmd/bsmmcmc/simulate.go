package main

import (
	"bufio"
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func init() { register(simulateVerb) }

// addTruth adds the flags that simulate and study share.
func addTruth(cmd *cobra.Command, rows *int, coefficients *[]float64, phi *float64, seed *uint64) {
	flags := cmd.Flags()
	flags.IntVarP(rows, "rows", "n", *rows, "`N` rows in a data set")
	flags.Var((*numberList)(coefficients), "coef", "`LIST` of the intercept and the slopes")
	flags.Float64Var(phi, "phi", *phi, "the dispersion `PHI`, which is 1/precision")
	flags.Uint64Var(seed, "seed", 0, "seed `N` of the random numbers (default: random, and shown)")
}

func simulateVerb(a *app) *cobra.Command {
	opt := bsmmcmc.SimulateOptions{Rows: 500, Coefficients: []float64{0.5, 1}, Phi: 0.1}
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Write simulated data",
		Long: `Simulate a regression, and write it as CSV to standard output or to --out.
The response is y. There is one standard normal covariate for each slope: x, or
x1, x2 and so on. The column replaced marks responses that noise has replaced.

--groups adds a grouping column g, whose levels each have their own intercept.
A list gives the columns g1, g2 and so on, which cross at random.`,
		Example: `  bsmmcmc simulate --family beta --contamination 0.05 --seed 1 --out noisy.csv
  bsmmcmc simulate --family tpb --theta 0.9,20 --coef -1,0.5,0.2 --rows 2000
  bsmmcmc simulate --groups 50 --sd 0.7 --out grouped.csv`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			// The library would take these for its defaults.
			switch {
			case opt.Family == "":
				return usagef("--family is empty; name one, or leave the flag out")
			case opt.Rows == 0:
				return usagef("too few rows (0); give --rows a number such as 500")
			case opt.Phi == 0:
				return usagef("phi is 0; the dispersion (1/precision) must be finite and above 0")
			}
			if err := a.checkTableOut(); err != nil {
				return err
			}
			opt.ZeroSeed = cmd.Flags().Changed("seed")
			made, err := bsmmcmc.Simulate(opt)
			if err != nil {
				return err
			}
			return a.printSimulation(made)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&opt.Family, "family", family.Default, familyHelp(latent.Families()))
	flags.StringVar(&opt.Link, "link", "logit", "`LINK` of the mean: "+strings.Join(link.Names(), ", "))
	addTruth(cmd, &opt.Rows, &opt.Coefficients, &opt.Phi, &opt.Seed)
	flags.Var((*numberList)(&opt.Theta), "theta", "`LIST` of theta, or of tpb's theta1 and theta2 (default 1, or 0.9,10)")
	flags.Float64Var(&opt.Contamination, "contamination", 0, "`SHARE` of the responses to replace by uniform noise")
	flags.IntSliceVar(&opt.Groups, "groups", nil, "`LIST` of the number of levels in each grouping column")
	flags.Var((*numberList)(&opt.SD), "sd", "`LIST` of the standard deviation of each one's intercepts (default 0.5)")
	a.outputFlags(cmd, "`FILE` for the data, .csv or .parquet")
	return cmd
}

func (a *app) printSimulation(made *bsmmcmc.Simulation) error {
	opt := made.Options
	a.Note(fmt.Sprintf("simulated from %s with --seed %d", family.Describe(opt.Family), opt.Seed))
	a.Warn(made.Warnings...)
	if err := a.saveTable(made.Data); err != nil {
		return err
	}
	switch {
	case a.JSON:
		result := jsonx.Object{}.With("family", opt.Family).With("link", opt.Link).With("n", opt.Rows).With("coefficients", opt.Coefficients).
			With("phi", opt.Phi).With("theta", opt.Theta).With("contamination", opt.Contamination).With("seed", opt.Seed)
		if len(opt.Groups) > 0 {
			result = result.With("groups", opt.Groups).With("sd", opt.SD)
		}
		if result = cli.WithWarnings(result, made.Warnings); a.out == "" {
			result = result.With("rows", cli.Objects(made.Data))
		}
		return a.Print(result, nil)
	case a.out != "":
		return nil
	}
	out := bufio.NewWriter(a.Out)
	return cmp.Or(made.Data.WriteCSV(out), out.Flush())
}
