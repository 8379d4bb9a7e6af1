package main

import (
	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/study"
)

func init() { register(resumeVerb) }

func resumeVerb(a *app) *cobra.Command {
	var (
		pace  paceFlags
		draws int
	)
	cmd := &cobra.Command{
		Use:   "resume RUN",
		Short: "Finish an interrupted run, or extend one",
		Long: `Finish a run that was interrupted, or give its chains more draws. The draws are
exactly those of a run that was never stopped. On a finished run, and without
--draws, only print the summary.`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc resume rowers
  bsmmcmc resume rowers --draws 4000`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("draws") && draws < 1 {
				return usagef("--draws is %d; give the new number of draws in each chain", draws)
			}
			if err := pace.check(); err != nil {
				return err
			}
			if draws == 0 && study.Resumes(args[0]) {
				return a.printStudy(study.Resume(a.ctx, args[0], pace.threads))
			}
			return a.printMade(bsmmcmc.Resume(a.ctx, args[0], bsmmcmc.ResumeOptions{Draws: draws, Threads: pace.threads, CheckpointEvery: pace.checkpointEvery}))
		},
	}
	cmd.Flags().IntVar(&draws, "draws", 0, "extend each chain to `N` draws in all")
	pace.add(cmd)
	pace.addCheckpoints(cmd)
	a.outputFlags(cmd, "")
	return cmd
}
