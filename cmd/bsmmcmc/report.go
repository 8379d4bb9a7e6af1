package main

import (
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/report"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

func init() { register(reportVerb) }

func reportVerb(a *app) *cobra.Command {
	var pace paceFlags
	cmd := &cobra.Command{
		Use:   "report RUN",
		Short: "Write a run up as one HTML file",
		Long: `Write a run up as one HTML file that works offline, and print its verdict: can
the run be trusted, were heavy tails needed, which rows are atypical, and what
are the main effects. Estimates, plots and checks follow in the file.

RUN is a folder made by sample, or by fit --out. To judge the tails, the report
also fits plain beta regression (or igb, if the run is of plain beta).`,
		Example: `  bsmmcmc report rowers
  bsmmcmc report rowers --out rowers.html --force`,
		Args: arguments(1, 1),
		RunE: func(_ *cobra.Command, args []string) error {
			if err := pace.check(); err != nil {
				return err
			}
			return a.report(args[0], pace.Threads)
		},
	}
	pace.add(cmd)
	a.outputFlags(cmd, "HTML `FILE` to write (default: report.html in the run's folder)")
	return cmd
}

func (a *app) report(dir string, threads int) error {
	path := a.out
	if path == "" {
		path = filepath.Join(dir, "report.html")
	}
	// This also keeps --force from replacing the data or a file of the run.
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".html" && ext != ".htm" {
		return usagef("--out %s: the name must end in .html", text.Quote(path))
	}
	run, err := runs.Open(dir)
	if err != nil {
		return err
	}
	if _, err := latent.Lookup(run.Family); err != nil {
		return fmt.Errorf("%s is a comparison model, which has no report; fit beta, tpb, gb, lnb or igb", family.Describe(run.Family))
	}
	if err := cli.CheckFile(path, a.force); err != nil {
		return err
	}
	bar := a.Progress("report")
	made, err := report.Make(a.ctx, run, report.Options{Threads: threads, Progress: func(done, total int, step string) { bar.Set(0, done, total, step) }})
	bar.Close()
	if err != nil {
		return err
	}
	err = cli.WriteFile(path, a.force, func(w io.Writer) error {
		_, err := io.WriteString(w, made.HTML)
		return err
	})
	if err != nil {
		return err
	}
	a.Warn(made.Warnings...)
	result := struct {
		File     string            `json:"file"`
		Bytes    int               `json:"bytes"`
		Verdict  []report.Finding  `json:"verdict"`
		Omitted  []report.Omission `json:"omitted"`
		Warnings []string          `json:"warnings"`
	}{path, len(made.HTML), made.Verdict, made.Omitted, made.Warnings}
	return a.Print(result, func(p *cli.Page) {
		for _, f := range made.Verdict {
			p.Line(f.Question + " " + f.Answer)
			if f.Topic == "effects" {
				for _, point := range f.Points {
					p.Line("  " + point)
				}
			}
		}
		p.Line("", "The report is in "+path)
	})
}
