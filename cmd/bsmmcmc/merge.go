package main

import (
	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/study"
)

func init() { register(mergeVerb) }

func mergeVerb(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge RUN... --out DIR",
		Short: "Join chains, or shards of a study, that ran apart",
		Long: `Join finished runs of the same data, model and priors into one run, with joint
diagnostics; or join the shards of a study. The parts are left as they are.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ sex' --seed 7 --out here
  bsmmcmc sample rowers.csv 'body_fat ~ sex' --seed 7 --first-chain 5 --out there
  bsmmcmc merge here there --out both`,
		Args: arguments(1, -1),
		RunE: func(_ *cobra.Command, args []string) error {
			switch {
			case a.out == "":
				return usagef("give --out, the folder for the merged run")
			case study.Holds(args[0]):
				return a.printStudy(study.MergeInto(a.ctx, args, a.out, a.force))
			}
			return a.printMade(bsmmcmc.Merge(a.ctx, args, a.folder()))
		},
	}
	a.outputFlags(cmd, "`DIR` for the merged run (required)")
	return cmd
}
