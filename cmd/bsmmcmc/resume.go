package main

import (
	"cmp"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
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
		Example: `  bsmmcmc resume bsm-run-1
  bsmmcmc resume bsm-run-1 --draws 4000`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().Changed("draws") && draws < 1 {
				return usagef("--draws is %d; give the new number of draws in each chain", draws)
			}
			if err := pace.check(); err != nil {
				return err
			}
			return a.resume(args[0], draws, pace.Pace)
		},
	}
	cmd.Flags().IntVar(&draws, "draws", 0, "extend each chain to `N` draws in all")
	pace.add(cmd)
	pace.addCheckpoints(cmd)
	a.outputFlags(cmd, "")
	return cmd
}

func (a *app) resume(dir string, draws int, pace runs.Pace) error {
	f, err := folder.Open(dir)
	if err != nil {
		return err
	}
	kind, pending := cmp.Or(f.NextKind, f.Kind), f.Superseded || !f.Finished
	switch own := kinds[kind].resume; {
	case draws > 0 && kind != folder.Posterior:
		return fmt.Errorf("%s holds a %s, which has no draws to add to; leave out --draws", text.Clean(dir), text.Short(kind))
	case draws == 0 && !pending && !runs.Untidy(f):
		return a.summarizeFolder(f)
	case pending && own != nil:
		return own(a, f, pace.Threads)
	}
	w, f, err := folder.Edit(dir)
	if err != nil {
		return err
	}
	defer w.Close()
	if f.Finished && f.Kind != folder.Posterior {
		return a.summarizeFolder(f)
	}
	hold()
	job, err := runs.Resume(a.ctx, w, f, draws, a.command)
	switch {
	case err != nil:
		return err
	case job == nil:
		return a.summarizeFolder(f)
	}
	return a.finish(job, dir, pace)
}
