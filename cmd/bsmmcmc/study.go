package main

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/study"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func init() { register(studyVerb) }

func studyVerb(a *app) *cobra.Command {
	s := study.Paper()
	var pace paceFlags
	var families, part string
	cmd := &cobra.Command{
		Use:   "study",
		Short: "Run the paper's simulation study",
		Long: `Simulate beta regressions, replace some responses by uniform noise, fit each
family, and report the bias and mean squared error of the estimates. The
defaults are those of the paper's sensitivity analysis.

With --out, the same command run again goes on from where it stopped. Shards
that ran apart are joined by "bsmmcmc merge".`,
		Example: `  bsmmcmc study --reps 10 --contamination 0,0.1 --family beta,tpb
  bsmmcmc study --reps 4 --seed 1 --shard 1/2 --out shard-1
  bsmmcmc study --reps 4 --seed 1 --shard 2/2 --out shard-2
  bsmmcmc merge shard-1 shard-2 --out study`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) error {
			s.Families = nil
			for _, name := range splitList(families) {
				if err := family.Check("--family", name, latent.Families()); err != nil {
					return usage(err)
				}
				if !slices.Contains(s.Families, name) {
					s.Families = append(s.Families, name)
				}
			}
			shard, err := study.ParseShard(part)
			if err = cmp.Or(usage(err), pace.check()); err != nil {
				return err
			}
			return a.printStudy(study.Start(a.ctx, study.Request{
				Settings: s, Shard: shard, Seeded: cmd.Flags().Changed("seed"), Dir: a.out, Replace: a.force, Threads: pace.threads,
			}))
		},
	}
	flags := cmd.Flags()
	flags.IntVar(&s.Reps, "reps", s.Reps, "`N` data sets at each level of contamination")
	addTruth(cmd, &s.Rows, &s.Coefficients, &s.Phi, &s.Seed)
	flags.Var((*numberList)(&s.Contamination), "contamination", "`LIST` of the shares of responses to replace")
	flags.StringVar(&families, "family", strings.Join(s.Families, ","), "`LIST` of the families to fit")
	flags.StringVar(&part, "shard", "1/1", "run only part `K/N` of the replicates")
	pace.add(cmd)
	a.outputFlags(cmd, "`DIR` for every replicate's estimates")
	return cmd
}

func (a *app) summarizeStudy(dir string) error {
	s, err := study.Read(dir)
	if err := a.printStudy(s, err); err != nil {
		return err
	}
	return a.saveTable(study.SummaryTable(s.Cells()))
}

// printStudy prints the study that a call returns.
func (a *app) printStudy(s *study.Study, err error) error {
	if err != nil {
		return err
	}
	set, cells, done := s.Settings, s.Cells(), len(s.Done())
	warnings := s.Warnings(cells)
	a.Warn(warnings...)
	var rows [][]string
	for _, c := range cells {
		rows = append(rows, []string{page.Share(c.Contamination), c.Family, c.Parameter, page.Fixed(c.Mean, 4), page.Fixed(c.Bias, 4),
			page.Fixed(c.MCSEBias, 4), page.Fixed(c.MSE, 5), page.Fixed(c.MCSEMSE, 5), strconv.Itoa(c.Failed)})
	}
	replicates := fmt.Sprintf("%d, seed %d", done, set.Seed)
	if done < set.Reps {
		replicates = fmt.Sprintf("%d of %d, seed %d", done, set.Reps, set.Seed)
	}
	facts := [][2]string{{"Simulated", fmt.Sprintf("beta regression on %d rows, coefficients %v, phi %v", set.Rows, (*numberList)(&set.Coefficients), set.Phi)},
		{"Replicates", replicates}}
	for _, name := range set.Families {
		facts = append(facts, [2]string{"Fitted", family.Describe(name)})
	}
	if s.Dir != "" {
		facts = append(facts, [2]string{"Run", s.Dir})
	}
	result := jsonx.Object{}.With("seed", set.Seed).With("reps", set.Reps).With("reps_done", done).With("finished", s.Finished).
		With("n", set.Rows).With("coefficients", set.Coefficients).With("phi", set.Phi)
	result = cli.WithWarnings(result, warnings).With("rows", cli.Objects(study.SummaryTable(cells)))
	return a.Print(result, func(p *page.Page) {
		p.Facts(facts...)
		p.Line()
		p.Table([]string{"replaced", "family", "parameter", "mean", "bias", "mcse_bias", "mse", "mcse_mse", "failed"}, rows)
		p.Line("", "phi is a dispersion (the precision is 1/phi). A mixture's phi is that of a row",
			"with W = 1, so it need not equal the phi of the simulated beta.")
	})
}
