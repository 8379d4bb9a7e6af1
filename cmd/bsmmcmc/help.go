package main

import (
	"cmp"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

// printHelp lays --help out to fit the terminal. Only indented lines are left as they are.
func (a *app) printHelp(cmd *cobra.Command, _ []string) {
	p := page.New(a.Out)
	lines := func(s string) {
		p.Line(strings.Split(strings.ReplaceAll(strings.TrimRight(s, "\n"), "\t", "  "), "\n")...)
	}
	for paragraph := range strings.SplitSeq(strings.TrimSpace(cmp.Or(cmd.Long, cmd.Short)), "\n\n") {
		if strings.Contains("\n"+paragraph, "\n ") || strings.Contains(paragraph, "\t") {
			lines(paragraph)
		} else {
			p.Paragraph(min(a.Width(), page.Usual), strings.ReplaceAll(paragraph, "\n", " "))
		}
		p.Line()
	}
	use := cmd.UseLine()
	if cmd.HasAvailableSubCommands() {
		use = cmd.CommandPath() + " COMMAND"
	}
	p.Line("Usage:", "  "+use)
	if cmd.HasExample() {
		lines("\nExamples:\n" + cmd.Example)
	}
	if cmd.HasAvailableSubCommands() {
		p.Line("", "Commands:")
		for _, sub := range cmd.Commands() {
			if !sub.Hidden {
				p.Linef("  %-*s %s", sub.NamePadding(), sub.Name(), sub.Short)
			}
		}
	}
	lines("\nFlags:\n" + cmd.LocalFlags().FlagUsagesWrapped(a.Width()))
	if cmd.HasAvailableSubCommands() {
		p.Line("", `"`+cmd.CommandPath()+` COMMAND --help" gives a command's flags, with examples.`)
	}
}
