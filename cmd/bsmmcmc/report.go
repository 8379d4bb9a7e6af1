package main

import (
	"cmp"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(reportVerb) }

func reportVerb(a *app) *cobra.Command {
	var pace paceFlags
	var level float64
	cmd := &cobra.Command{
		Use:   "report RUN",
		Short: "Write a run up as one HTML file",
		Long: `Write a run up as one HTML file that works offline, and print its verdict: can
the run be trusted, were heavy tails needed, which rows are atypical, and what
are the main effects. Estimates, plots and checks follow in the file.

RUN is a folder made by sample, or by fit --out. To judge the tails, the report
also fits plain beta regression (or igb, if the run is of plain beta).`,
		Example: `  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc report rowers
  bsmmcmc report rowers --level 0.95 --out rowers.html`,
		Args: arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := cmp.Or(pace.check(), checkLevel(cmd, level)); err != nil {
				return err
			}
			return a.report(args[0], bsmmcmc.ReportOptions{Level: level, Threads: pace.threads})
		},
	}
	cmd.Flags().Float64Var(&level, "level", 0, "probability `P` of every interval (default: 0.9, but a fit's estimates keep their own)")
	pace.add(cmd)
	a.outputFlags(cmd, "HTML `FILE` to write (default: report.html in the run's folder)")
	return cmd
}

func (a *app) report(dir string, opt bsmmcmc.ReportOptions) error {
	path := a.out
	if path == "" {
		path = filepath.Join(dir, "report.html")
	}
	// This also keeps --force from replacing the data or a file of the run.
	if ext := strings.ToLower(filepath.Ext(path)); ext != ".html" && ext != ".htm" {
		return usagef("--out %s: the name must end in .html", text.Quote(path))
	}
	run, err := bsmmcmc.Open(dir)
	if err != nil {
		return err
	}
	if err := cli.CheckFile(path, a.force); err != nil {
		return err
	}
	made, err := run.Report(a.ctx, opt)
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
	result := jsonx.Object{}.With("file", path).With("bytes", len(made.HTML)).With("verdict", made.Verdict).With("omitted", made.Omitted)
	return a.Print(cli.WithWarnings(result, made.Warnings), func(p *page.Page) {
		for _, f := range made.Verdict {
			p.Paragraph(a.Width(), f.Question+" "+f.Answer)
			if f.Topic == "effects" {
				for _, point := range f.Points {
					p.Indented(a.Width(), point)
				}
			}
		}
		p.Line("", "The report is in "+path)
	})
}
