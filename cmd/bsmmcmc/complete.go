package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// completing reports whether it is the shell that calls, to complete a word. No other
// call pays for setting completions up.
func completing(args []string) bool {
	return len(args) > 0 && (args[0] == cobra.ShellCompRequestCmd || args[0] == cobra.ShellCompNoDescRequestCmd)
}

// addCompletions tells the shell what a command's arguments and flags can be.
func addCompletions(cmd *cobra.Command) {
	if words := strings.Fields(cmd.Use)[1:]; cmd.ValidArgs == nil && cmd.ValidArgsFunction == nil {
		cmd.ValidArgsFunction = func(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
			switch {
			case strings.Contains(cmd.Use, "|"), len(args) < len(words) && strings.Contains(words[len(args)], "DATA"):
				return nil, cobra.ShellCompDirectiveDefault
			case strings.Contains(cmd.Use, "RUN..."), len(args) < len(words) && words[len(args)] == "RUN":
				return nil, cobra.ShellCompDirectiveFilterDirs
			}
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
	}
	for _, name := range flagNames(cmd) {
		flag := cmd.Flags().Lookup(name)
		if name == "out" || flag.NoOptDefVal != "" { // a file, or a switch
			continue
		}
		// The only error is for a flag that has a completion of its own, which then stays.
		_ = cmd.RegisterFlagCompletionFunc(name, func(_ *cobra.Command, _ []string, typed string) (offers []string, _ cobra.ShellCompDirective) {
			var listed string
			if strings.HasPrefix(flag.Usage, "`LIST`") {
				listed = typed[:strings.LastIndex(typed, ",")+1]
			}
			for _, choice := range choices(cmd, name) {
				value, _, _ := strings.Cut(choice, "\t")
				if strings.HasPrefix(listed+value, typed) && !slices.Contains(splitList(listed), value) {
					offers = append(offers, listed+choice)
				}
			}
			return offers, cobra.ShellCompDirectiveNoFileComp
		})
	}
}

// choices lists a flag's values, some with a tab and a description.
func choices(cmd *cobra.Command, flag string) []string {
	switch flag {
	case "family":
		names := latent.Families()
		if cmd.Name() == "fit" || cmd.Name() == "compare" {
			names = family.Names()
		}
		var described []string
		for _, name := range names {
			f, _ := family.Lookup(name)
			described = append(described, name+"\t"+f.Title)
		}
		return described
	case "link":
		return link.Names()
	case "groups":
		if cmd.Flags().Lookup(flag).Value.Type() != "string" {
			return nil
		}
		return []string{"fitted\tthe effects of the row's own group", "zero\ta typical group", "new\ta group not yet seen"}
	}
	return map[string][]string{
		"boundary": {
			"ordered\t0 and 1 are the far ends of the scale", "inflate\t0 and 1 have causes of their own",
			"squeeze\tmove every response inward", "error\trefuse exact 0 and 1",
		},
		"of":        {"log_lik", "epred", "linpred", "y_rep"},
		"sampler":   {"carried", "plain"},
		"method":    {"bfgs", "em"},
		"level":     {"0.8", "0.9", "0.95", "0.99"},
		"delimiter": {",", ";", "tab", "space"},
		"dates":     {"dmy", "mdy"},
		"decimal":   {".", ","},
		"encoding":  {"utf-8", "utf-16le", "windows-1252", "latin1"},
	}[flag]
}
