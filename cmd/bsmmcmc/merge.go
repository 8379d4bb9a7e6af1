package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

func init() { register(mergeVerb) }

func mergeVerb(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "merge RUN... --out DIR",
		Short: "Join chains, or shards of a study, that ran apart",
		Long: `Join finished runs of the same data, model and priors into one run, with joint
diagnostics; or join the shards of a study. The parts are left as they are.`,
		Example: `  bsmmcmc sample big.csv 'y ~ x' --seed 7 --chains 2 --first-chain 1 --out here
  bsmmcmc sample big.csv 'y ~ x' --seed 7 --chains 2 --first-chain 3 --out there
  bsmmcmc merge here there --out both`,
		Args: arguments(1, -1),
		RunE: func(_ *cobra.Command, args []string) error { return a.mergeFolders(args) },
	}
	a.outputFlags(cmd, "`DIR` for the merged run (required)")
	return cmd
}

func (a *app) mergeFolders(dirs []string) error {
	if a.out == "" {
		return usagef("give --out, the folder for the merged run")
	}
	var parts []*folder.Folder
	for _, dir := range dirs {
		f, err := folder.Open(dir)
		if err != nil {
			return err
		}
		if parts = append(parts, f); f.Kind != parts[0].Kind {
			return fmt.Errorf("cannot merge %s, a %s, and %s, a %s", text.Clean(dirs[0]), text.Short(parts[0].Kind), text.Clean(dir), text.Short(f.Kind))
		}
	}
	merge := kinds[parts[0].Kind].merge
	if merge == nil {
		return fmt.Errorf("%s holds a %s, and only runs of sample or shards of a study can be merged", text.Clean(dirs[0]), text.Short(parts[0].Kind))
	}
	return merge(a, parts)
}

func mergePosteriors(a *app, folders []*folder.Folder) error {
	parts := make([]*runs.Run, len(folders))
	for i, f := range folders {
		var err error
		if parts[i], err = runs.Open(f.Dir); err != nil {
			return err
		}
	}
	w, err := folder.Create(a.out, a.force)
	if err != nil {
		return err
	}
	defer w.Close()
	hold()
	job, err := runs.Merge(a.ctx, w, parts, a.command)
	if err != nil {
		return err
	}
	return a.finish(job, a.out, runs.Pace{})
}
