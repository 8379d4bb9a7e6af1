package main

import (
	"bufio"
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/simulate"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func init() { register(simulateVerb) }

// numberList is a flag that holds numbers with commas between them.
type numberList []float64

func (l *numberList) Type() string { return "LIST" }

func (l *numberList) String() string {
	words := make([]string, len(*l))
	for i, x := range *l {
		words[i] = table.FormatNumber(x)
	}
	return strings.Join(words, ",")
}

func (l *numberList) Set(list string) error {
	*l = nil
	for word := range strings.SplitSeq(list, ",") {
		x, err := strconv.ParseFloat(strings.TrimSpace(word), 64)
		if err != nil {
			return fmt.Errorf("%s is not a number; give numbers with commas between them, such as 0.5,1", text.Quote(word))
		}
		*l = append(*l, x)
	}
	return nil
}

// addTruth adds the flags that simulate and study share.
func addTruth(cmd *cobra.Command, rows *int, coefficients *[]float64, phi *float64, seed *uint64) {
	flags := cmd.Flags()
	flags.IntVarP(rows, "rows", "n", *rows, "`N` rows in a data set")
	flags.Var((*numberList)(coefficients), "coef", "`LIST` of the intercept and the slopes")
	flags.Float64Var(phi, "phi", *phi, "the dispersion `PHI`, which is 1/precision")
	flags.Uint64Var(seed, "seed", 0, "seed `N` of the random numbers (default: random, and shown)")
}

func simulateVerb(a *app) *cobra.Command {
	s := simulate.Settings{Rows: 500, Coefficients: []float64{0.5, 1}, Phi: 0.1}
	var seed uint64
	cmd := &cobra.Command{
		Use:   "simulate",
		Short: "Write simulated data",
		Long: `Simulate a regression, and write it as CSV to standard output or to --out.
The response is y. There is one standard normal covariate for each slope: x, or
x1, x2 and so on. The column replaced marks responses that noise has replaced.`,
		Example: `  bsmmcmc simulate --family beta --contamination 0.05 --seed 1 --out noisy.csv
  bsmmcmc simulate --family tpb --theta 0.9,20 --coef -1,0.5,0.2 --rows 2000`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if err := checkFamily(s.Family, latent.Families()); err != nil {
				return err
			}
			if s.Theta == nil && s.Family == "tpb" {
				s.Theta = []float64{0.9, 10}
			} else if s.Theta == nil && s.Family != "beta" {
				s.Theta = []float64{1}
			}
			if !cmd.Flags().Changed("seed") {
				seed = randomSeed()
			}
			if err := cmp.Or(usage(s.Validate()), a.checkTableOut()); err != nil {
				return err
			}
			return a.simulate(s, seed)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&s.Family, "family", "igb", "`FAMILY`: "+strings.Join(latent.Families(), ", "))
	flags.StringVar(&s.Link, "link", "logit", "`LINK` of the mean: "+strings.Join(link.Names(), ", "))
	addTruth(cmd, &s.Rows, &s.Coefficients, &s.Phi, &seed)
	flags.Var((*numberList)(&s.Theta), "theta", "`LIST` of theta, or of tpb's theta1 and theta2 (default 1, or 0.9,10)")
	flags.Float64Var(&s.Contamination, "contamination", 0, "`SHARE` of the responses to replace by uniform noise")
	a.outputFlags(cmd, "`FILE` for the data, .csv or .parquet")
	return cmd
}

func (a *app) simulate(s simulate.Settings, seed uint64) error {
	d, err := simulate.Draw(s, seed, 1)
	if err != nil {
		return err
	}
	t := d.Table()
	a.Note(fmt.Sprintf("simulated from %s with --seed %d", s.Family, seed))
	if d.Held > 0 {
		a.Warn(fmt.Sprintf("%s fell too near 0 or 1 to store, so each was put just inside (within 1e-100 of 0 or 1e-12 of 1). "+
			"The data can be fitted, but the estimates may be biased; to avoid that, lower --phi or bring --coef nearer 0", text.Plural(d.Held, "response")))
	}
	if err := a.saveTable(t); err != nil {
		return err
	}
	switch {
	case a.JSON:
		result := jsonx.Object{}.With("family", s.Family).With("link", s.Link).With("n", s.Rows).With("coefficients", s.Coefficients).
			With("phi", s.Phi).With("theta", s.Theta).With("contamination", s.Contamination).With("seed", seed).With("warnings", a.Warnings())
		if a.out == "" {
			result = result.With("rows", cli.Objects(t))
		}
		return a.Print(result, nil)
	case a.out != "":
		return nil
	}
	out := bufio.NewWriter(a.Out)
	return cmp.Or(table.WriteCSV(out, t), out.Flush())
}
