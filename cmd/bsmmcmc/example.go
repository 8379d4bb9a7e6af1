package main

import (
	"bytes"
	"fmt"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/example"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(exampleVerb) }

func exampleVerb(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "example [NAME]",
		Short: "List the built-in data sets, or print one as CSV",
		Long: `List the data sets that come with the program, each with a command that fits it.
With a NAME, write that data set as CSV to standard output, or to --out.`,
		Example: `  bsmmcmc example
  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass'`,
		Args:      arguments(0, 1),
		ValidArgs: example.Names(),
		RunE: func(_ *cobra.Command, args []string) error {
			if len(args) == 1 {
				return a.printExample(args[0])
			}
			if a.out != "" {
				return usagef("name the data set that --out should get: %s", text.Choices(example.Names()))
			}
			return a.listExamples()
		},
	}
	a.outputFlags(cmd, "`FILE` for the data, .csv or .parquet")
	return cmd
}

// exampleCommands returns the commands that write a data set and fit it.
func exampleCommands(s example.Set) []string {
	file := s.Name + ".csv"
	sample := []string{"bsmmcmc", "sample", file, s.Formula}
	if s.Range != "" {
		sample = append(sample, "--range", s.Range)
	}
	if s.Boundary != "" {
		sample = append(sample, "--boundary", s.Boundary)
	}
	return []string{text.Command("bsmmcmc", "example", s.Name, "--out", file), forShell(text.Command(sample...))}
}

func (a *app) listExamples() error {
	var sets []jsonx.Object
	for _, s := range example.Sets {
		sets = append(sets, jsonx.Object{}.With("name", s.Name).With("about", s.About).With("source", s.Source).With("commands", exampleCommands(s)))
	}
	return a.Print(jsonx.Object{}.With("examples", sets), func(p *page.Page) {
		for i, s := range example.Sets {
			if i > 0 {
				p.Line()
			}
			p.Linef("%s (%s)", s.Name, s.Source)
			p.Linef("  %s.", s.About)
			for _, command := range exampleCommands(s) {
				p.Line("    " + command)
			}
		}
	})
}

func (a *app) printExample(name string) error {
	csv, err := example.CSV(name)
	if err != nil {
		return err
	}
	if a.out == "" && !a.JSON {
		if _, err := a.Out.Write(csv); err != nil {
			return fmt.Errorf("cannot print the result: %w", err)
		}
		return nil
	}
	if err := a.checkTableOut(); err != nil {
		return err
	}
	t, err := bsmmcmc.ReadFile("-", bsmmcmc.ReadOptions{Stdin: bytes.NewReader(csv)})
	if err != nil {
		return err
	}
	if err := a.saveTable(t); err != nil || !a.JSON {
		return err
	}
	result := jsonx.Object{}.With("name", name).With("n", t.Len())
	if a.out == "" {
		result = result.With("rows", cli.Objects(t))
	}
	return a.Print(result, nil)
}
