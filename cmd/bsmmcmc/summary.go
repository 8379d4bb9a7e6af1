package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/converge"
	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/data/drawfile"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
)

func init() {
	register(summaryVerb)
	kinds[folder.Posterior] = kind{summary: summarizePosterior, merge: mergePosteriors}
}

func summaryVerb(a *app) *cobra.Command {
	var read readFlags
	cmd := &cobra.Command{
		Use:   "summary RUN | FILE...",
		Short: "Print estimates and convergence, of a run or of any sampler's draws",
		Long: `Print the estimates of a run, finished or not, with R-hat and effective sample
sizes. Or do the same for the draws of any sampler: Parquet or CSV tables with
chain and iteration columns, in any row order, or CmdStan's CSV files.`,
		Example: `  bsmmcmc summary bsm-run-1
  bsmmcmc summary bsm-run-1 --out estimates.csv
  bsmmcmc summary draws.parquet
  bsmmcmc summary output_1.csv output_2.csv --json`,
		Args: arguments(1, -1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := a.checkTableOut(); err != nil {
				return err
			}
			if !slices.ContainsFunc(args, namesFolder) {
				return a.summarizeFiles(args, &read)
			}
			if len(args) > 1 {
				return usagef("give one run folder, or files of draws; to join runs, use \"bsmmcmc merge\"")
			}
			f, err := folder.Open(args[0])
			if err != nil {
				return err
			}
			return a.summarizeFolder(f)
		},
	}
	read.add(cmd)
	a.outputFlags(cmd, "also write the table to a .csv or .parquet `FILE`")
	return cmd
}

// namesFolder takes a missing name without an extension for a folder's.
func namesFolder(path string) bool {
	info, err := os.Stat(path)
	if err != nil {
		return path != "-" && filepath.Ext(path) == ""
	}
	return info.IsDir() || info.Name() == folder.Manifest
}

func (a *app) summarizeFolder(f *folder.Folder) error {
	summary := kinds[f.Kind].summary
	if summary == nil {
		return fmt.Errorf("%s holds a run of the kind %s, which this bsmmcmc does not know; upgrade to open it", text.Clean(f.Dir), text.Quote(f.Kind))
	}
	if f.Superseded {
		a.Warn(fmt.Sprintf("this is the earlier run: an unfinished one waits to extend or replace it. Finish that with \"%s\", or delete %s",
			cli.Command("bsmmcmc", "resume", f.Dir), filepath.Join(f.Dir, folder.Staging)))
	}
	return summary(a, f)
}

func summarizePosterior(a *app, f *folder.Folder) error {
	r, err := runs.From(f)
	if err != nil {
		return err
	}
	draws, err := r.Draws()
	if err != nil {
		// A run that another process has just finished has lost its streams.
		if now, openErr := folder.Open(f.Dir); openErr == nil && now.Finished && !f.Finished {
			return a.summarizeFolder(now)
		}
		return err
	}
	summaries := draws.Summarize(r.Parameters)
	r.Warnings = slices.Concat(a.Warnings(), r.Warnings)
	if !r.Finished {
		warning, err := unfinishedWarning(r, draws)
		if err != nil {
			return err
		}
		if r.Warnings = append(r.Warnings, warning); draws.Len() > 0 {
			r.Warnings = append(r.Warnings, converge.Warnings(r.Parameters, summaries, len(draws.Chains))...)
		}
	}
	if err := a.saveTable(runs.SummaryTable(r.Parameters, summaries)); err != nil {
		return err
	}
	return a.printPosterior(r.Record, f.Dir, summaries)
}

func unfinishedWarning(r *runs.Run, draws *runs.Draws) (string, error) {
	saved, err := r.Saved()
	if err != nil {
		return "", err
	}
	state := "it has saved no draws yet"
	if draws.Len() > 0 {
		total := 0
		for _, count := range saved {
			total += count
		}
		state = fmt.Sprintf("it has saved %d of %d draws, and these figures use %s, cut to the first %d",
			total, r.Settings.Draws*len(saved), text.Plural(len(draws.Chains), "chain"), draws.Len())
	}
	return fmt.Sprintf("the run is unfinished: %s. If it is not still running, finish it with \"%s\"", state, cli.Command("bsmmcmc", "resume", r.Folder.Dir)), nil
}

func (a *app) summarizeFiles(paths []string, read *readFlags) error {
	opt, err := read.options(a)
	if err != nil {
		return err
	}
	draws, err := drawfile.Read(paths, opt)
	if err != nil {
		return err
	}
	a.Note(draws.Notes...)
	summaries := make([]diagnostics.Summary, len(draws.Names))
	for j, chains := range draws.Values {
		summaries[j] = diagnostics.Summarize(chains)
	}
	chains, t := draws.Values[0], runs.SummaryTable(draws.Names, summaries)
	if err := a.saveTable(t); err != nil {
		return err
	}
	length := func(chain []float64) int { return len(chain) }
	warnings := slices.Concat(draws.Warnings, converge.Warnings(draws.Names, summaries, len(chains)))
	result := jsonx.Object{}.With("family", nil).With("n", nil).With("files", paths).With("chains", len(chains)).
		With("draws", len(slices.MinFunc(chains, func(x, y []float64) int { return len(x) - len(y) }))).
		With("notes", draws.Notes).With("warnings", warnings).With("parameters", cli.Objects(t))
	err = a.Print(result, func(p *cli.Page) {
		files := strings.Join(paths, ", ")
		if len(paths) > 4 {
			files = paths[0] + " and " + strconv.Itoa(len(paths)-1) + " more"
		}
		p.Facts([2]string{"Files", files}, [2]string{"Draws", text.Plural(len(chains), "chain") + " of " + span(chains, length)})
		p.Line()
		posteriorTable(p, draws.Names, summaries)
	})
	a.Warn(warnings...)
	return err
}
