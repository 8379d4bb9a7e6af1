package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func init() { register(sampleVerb) }

type sampleFlags struct {
	model    modelFlags
	sampling samplingFlags
	level    float64
}

func sampleVerb(a *app) *cobra.Command {
	var f sampleFlags
	cmd := &cobra.Command{
		Use:   "sample DATA FORMULA",
		Short: "Draw from the posterior, and save the chains",
		Long: `Draw from the posterior of a regression, print its summary, and save the chains
in a run folder that the other commands read. DATA is a CSV, TSV, Parquet or
xlsx file, or - for standard input. FORMULA is written as in R.

Ctrl-C saves the chains, and "bsmmcmc resume" goes on from there.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --family tpb --phi '~ sex'
  bsmmcmc sample rowers.csv 'body_fat ~ sex' --prior 'b_sexmale=normal(0, 1)'
  bsmmcmc example visits --out visits.csv
  bsmmcmc sample visits.csv 'score ~ week + treatment + (1 | patient)'
  bsmmcmc example sliders --out sliders.csv
  bsmmcmc sample sliders.csv 'rating ~ item' --range 0,100 --boundary ordered`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			opt, err := f.sampling.options(cmd)
			if err = cmp.Or(err, checkLevel(cmd, f.level)); err != nil {
				return err
			}
			data, m, err := f.model.parse(a, args)
			if err != nil {
				return err
			}
			if opt.Folder = a.folder(); a.out == "" {
				opt.Folder = bsmmcmc.Folder{Dir: "bsm-run", Numbered: true}
			}
			run, err := bsmmcmc.Sample(a.ctx, data, m, opt)
			if err != nil {
				return err
			}
			return a.printRunWith(run.Summary(), bsmmcmc.SummaryOptions{Level: f.level})
		},
	}
	f.model.add(cmd, family.Default, familyHelp(latent.Families()))
	f.model.addPriors(cmd)
	f.sampling.add(cmd)
	f.sampling.addCheckpoints(cmd)
	cmd.Flags().Float64Var(&f.level, "level", 0.9, "probability `P` of the intervals that are printed")
	cmd.Flags().IntVar(&f.sampling.opt.FirstChain, "first-chain", 1, "number the chains from `N`, to merge them with others later")
	cmd.Flags().BoolVar(&f.sampling.opt.SaveLatent, "save-latent", false, "save every draw of every row's weight W")
	cmd.Flags().BoolVar(&f.sampling.opt.PriorOnly, "prior-only", false, "draw from the prior, ignoring the responses")
	a.outputFlags(cmd, "`DIR` for the run (default: bsm-run-1, bsm-run-2, ...)")
	return cmd
}
