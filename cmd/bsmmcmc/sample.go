package main

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

func init() { register(sampleVerb) }

type sampleFlags struct {
	model    modelFlags
	sampling samplingFlags
}

func sampleVerb(a *app) *cobra.Command {
	var f sampleFlags
	cmd := &cobra.Command{
		Use:   "sample DATA FORMULA",
		Short: "Draw from the posterior, and save the chains",
		Long: `Draw from the posterior of a regression, print its summary, and save the chains
in a run folder that the other verbs read. DATA is a CSV, TSV, Parquet or xlsx
file, or - for standard input. FORMULA is written as in R.

Ctrl-C saves the chains, and "bsmmcmc resume" goes on from there.`,
		Example: `  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --family tpb
  bsmmcmc sample scores.xlsx 'score ~ age * group' --range 0,100 --out scores
  bsmmcmc sample shares.csv 'share ~ x' --phi '~ z' --boundary inflate
  bsmmcmc sample shares.csv 'share ~ x' --prior 'b_x=normal(0, 1)' --seed 1 --json`,
		Args: arguments(2, 2),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := f.sampling.check(cmd); err != nil {
				return err
			}
			return a.sample(&f, args[0], args[1])
		},
	}
	f.model.add(cmd, "igb", "`FAMILY`: beta, tpb, gb, lnb or igb")
	f.model.addPriors(cmd)
	f.sampling.add(cmd)
	f.sampling.addCheckpoints(cmd)
	cmd.Flags().IntVar(&f.sampling.first, "first-chain", 1, "number the chains from `N`, to merge them with others later")
	cmd.Flags().BoolVar(&f.sampling.settings.SaveLatent, "save-latent", false, "save every draw of every row's weight W")
	cmd.Flags().BoolVar(&f.sampling.settings.PriorOnly, "prior-only", false, "draw from the prior, ignoring the responses")
	a.outputFlags(cmd, "`DIR` for the run (default: bsm-run-1, bsm-run-2, ...)")
	return cmd
}

func (a *app) sample(f *sampleFlags, path, formula string) error {
	if _, err := latent.Lookup(f.model.family); err != nil {
		if title := family.Describe(f.model.family); title != f.model.family {
			return usagef("%s is a comparison model, for maximum likelihood only; use \"bsmmcmc fit\", or sample beta, tpb, gb, lnb or igb", title)
		}
		return usage(err)
	}
	d, m, record, err := f.model.prepare(a, path, formula)
	if err != nil {
		return err
	}
	f.sampling.apply(record, m, f.model.priors)
	if err := sampler.Check(m, record.Options(f.sampling.Pace)); err != nil {
		return err
	}
	a.Warn(record.Warnings...)

	var w *folder.Writer
	if a.out == "" {
		w, err = folder.CreateFresh("bsm-run")
	} else {
		w, err = folder.Create(a.out, a.force)
	}
	if err != nil {
		return err
	}
	defer w.Close()
	hold()
	job, err := runs.Begin(w, record, d, m)
	if err != nil {
		return err
	}
	err = a.finish(job, w.Dir, f.sampling.Pace)
	if err != nil && !job.Begun() && !errors.Is(err, context.Canceled) && !systemFault(err) {
		w.Abandon() // The sampler could not start, and would not the next time.
	}
	return err
}

// finish completes a posterior run, and prints it.
func (a *app) finish(job *runs.Job, dir string, pace runs.Pace) error {
	if job.Source.Rows > 100_000 {
		debug.FreeOSMemory() // that of the raw data, before the chains take theirs
	}
	a.Note(job.Notes...)
	bars := a.chainBars(job.Record, &pace)
	summaries, err := job.Finish(a.ctx, pace)
	bars.Close()
	resume := cli.Command("bsmmcmc", "resume", dir)
	if errors.Is(err, context.Canceled) {
		return interruption("The run is saved; go on with: " + resume)
	}
	if systemFault(err) {
		return fmt.Errorf("%w\nWhat was saved is kept. Once that is put right, go on with: %s", err, resume)
	}
	if err != nil {
		return err
	}
	return a.printPosterior(job.Record, dir, summaries)
}

func systemFault(err error) bool { return errors.As(err, new(syscall.Errno)) }

// chainBars starts a bar for each chain, and has the sampler report to them.
func (a *app) chainBars(r *runs.Record, pace *runs.Pace) *cli.Progress {
	const most = 16
	var names []string
	var numbers []int
	for _, c := range r.Chains[:min(len(r.Chains), most)] {
		names, numbers = append(names, "chain "+strconv.Itoa(c.Number)), append(numbers, c.Number)
	}
	bars := a.Progress(names...)
	pace.Progress = func(p sampler.Progress) {
		status := ""
		if !p.Warm {
			status = "warming up, sweep " + strconv.Itoa(p.Sweeps)
		}
		// The chains advance together, so the first few speak for the rest.
		if i := slices.Index(numbers, p.Chain); i >= 0 {
			bars.Set(i, p.Draws, r.Settings.Draws, status)
		}
	}
	return bars
}
