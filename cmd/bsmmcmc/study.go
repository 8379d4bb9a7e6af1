package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/study"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func init() {
	register(studyVerb)
	kinds[folder.Study] = kind{summary: (*app).summarizeStudy, merge: (*app).mergeStudies, resume: (*app).resumeStudy}
}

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
		Example: `  bsmmcmc study --seed 1 --out study
  bsmmcmc study --reps 50 --contamination 0,0.1 --family beta,tpb
  bsmmcmc study --seed 1 --shard 2/10 --out shard-2`,
		Args: arguments(0, 0),
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if s.Families, err = splitFamilies(families, latent.Families()); err != nil {
				return err
			}
			shard, err := study.ParseShard(part)
			if err := usage(cmp.Or(err, s.Validate(), pace.check())); err != nil {
				return err
			}
			seeded := cmd.Flags().Changed("seed")
			switch {
			case shard.K > s.Reps:
				return usagef("shard %v of %s would be empty; use fewer shards, or more --reps", shard, text.Plural(s.Reps, "replicate"))
			case shard.N > 1 && !seeded:
				return usagef("--shard needs --seed, the same for every shard")
			case !seeded:
				s.Seed = randomSeed()
			}
			return a.study(&study.Study{Header: folder.NewHeader(folder.Study, a.command), Settings: s, Shards: []study.Shard{shard}}, seeded, pace.Threads)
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

func (a *app) study(s *study.Study, seeded bool, threads int) error {
	if a.out == "" {
		return a.finishStudy(s, nil, threads)
	}
	// A requeued job repeats its command, and finds its own earlier work.
	if f, err := folder.Open(a.out); err == nil && f.Kind == folder.Study && !a.force {
		saved, err := study.Open(f)
		if err != nil {
			return err
		}
		asked := s.Settings
		if !seeded && !saved.Finished {
			asked.Seed = saved.Settings.Seed
		}
		if asked.Difference(saved.Settings) == "" && slices.Equal(s.Shards, saved.Shards) {
			a.Note(a.out + " already holds this study; what it has is kept")
			if saved.Finished {
				return a.printStudy(saved, a.out)
			}
			return a.resumeStudy(f, threads)
		}
	}
	w, err := folder.Create(a.out, a.force)
	if err != nil {
		return err
	}
	defer w.Close()
	if err := s.Save(w); err != nil {
		return err
	}
	return a.finishStudy(s, w, threads)
}

func (a *app) resumeStudy(f *folder.Folder, threads int) error {
	w, f, err := folder.Edit(f.Dir)
	if err != nil {
		return err
	}
	defer w.Close()
	s, err := study.Open(f)
	if err != nil {
		return err
	}
	if s.Finished {
		return a.printStudy(s, f.Dir)
	}
	return a.finishStudy(s, w, threads)
}

// finishStudy runs the pending replicates and prints the result. Unless w is
// nil it saves them: now and then, at the end, and on an interrupt.
func (a *app) finishStudy(s *study.Study, w *folder.Writer, threads int) error {
	const between = 5 * time.Second
	pending, done := s.Pending(), len(s.Done())
	total, due := done+len(pending), time.Now().Add(between)
	if w != nil {
		hold()
	}
	bars := a.Progress("replicates")
	err := study.Run(a.ctx, s.Settings, pending, threads, func(list []study.Estimate) (err error) {
		s.Estimates, done = append(s.Estimates, list...), done+1
		bars.Set(0, done, total, "")
		if now := time.Now(); w != nil && now.After(due) && done < total {
			err = s.Save(w)
			due = now.Add(max(between, 50*time.Since(now)))
		}
		return err
	})
	bars.Close()
	dir := ""
	if w != nil {
		if err := s.Save(w); err != nil {
			return err
		}
		if dir = w.Dir; errors.Is(err, context.Canceled) {
			return interruption("The study is saved; go on with: " + cli.Command("bsmmcmc", "resume", dir))
		}
	}
	if err != nil {
		return err
	}
	s.Finished = true
	return a.printStudy(s, dir)
}

func (a *app) summarizeStudy(f *folder.Folder) error {
	s, err := study.Open(f)
	if err != nil {
		return err
	}
	if !s.Finished {
		a.Warn("the study is unfinished; finish it with: " + cli.Command("bsmmcmc", "resume", f.Dir))
	}
	return cmp.Or(a.printStudy(s, f.Dir), a.saveTable(study.SummaryTable(s.Cells())))
}

func (a *app) mergeStudies(parts []*folder.Folder) error {
	s, err := study.Merge(parts)
	if err != nil {
		return err
	}
	w, err := folder.Create(a.out, a.force)
	if err != nil {
		return err
	}
	defer w.Close()
	hold()
	s.Header = folder.NewHeader(folder.Study, a.command)
	if err := s.Save(w); err != nil {
		return err
	}
	if done := len(s.Done()); done < s.Settings.Reps {
		a.Warn(fmt.Sprintf("these shards hold only %d of the %d replicates; merge the other shards too for the whole study", done, s.Settings.Reps))
	}
	return a.printStudy(s, a.out)
}

// printStudy prints a study's summary. dir is empty if it is not saved.
func (a *app) printStudy(s *study.Study, dir string) error {
	set, cells, done := s.Settings, s.Cells(), len(s.Done())
	var rows [][]string
	for _, c := range cells {
		rows = append(rows, []string{percent(c.Contamination), c.Family, c.Parameter, cli.Fixed(c.Mean, 4), cli.Fixed(c.Bias, 4),
			cli.Fixed(c.MCSEBias, 4), cli.Fixed(c.MSE, 5), cli.Fixed(c.MCSEMSE, 5), strconv.Itoa(c.Failed)})
		if c.Failed > c.Used/9 {
			a.Warn(fmt.Sprintf("over a tenth of the fits of %s failed at %s contamination, and its figures leave them out; "+
				"read those with care, or raise --rows", c.Family, percent(c.Contamination)))
		}
	}
	replicates := fmt.Sprintf("%d, seed %d", done, set.Seed)
	if done < set.Reps {
		replicates = fmt.Sprintf("%d of %d, seed %d", done, set.Reps, set.Seed)
	}
	facts := [][2]string{{"Simulated", fmt.Sprintf("beta regression on %d rows, coefficients %v, phi %v", set.Rows, (*numberList)(&set.Coefficients), set.Phi)},
		{"Replicates", replicates}}
	if dir != "" {
		facts = append(facts, [2]string{"Run", dir})
	}
	result := jsonx.Object{}.With("seed", set.Seed).With("reps", set.Reps).With("reps_done", done).With("finished", s.Finished).
		With("n", set.Rows).With("coefficients", set.Coefficients).With("phi", set.Phi).
		With("warnings", a.Warnings()).With("rows", cli.Objects(study.SummaryTable(cells)))
	return a.Print(result, func(p *cli.Page) {
		p.Facts(facts...)
		p.Line()
		p.Table([]string{"replaced", "family", "parameter", "mean", "bias", "mcse_bias", "mse", "mcse_mse", "failed"}, rows)
		p.Line("", "phi is a dispersion (the precision is 1/phi). A mixture's phi is that of a row",
			"with W = 1, so it need not equal the phi of the simulated beta.")
	})
}
