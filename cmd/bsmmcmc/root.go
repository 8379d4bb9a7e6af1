package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc/cmd/bsmmcmc/internal/cli"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

const (
	exitError     = 1
	exitUsage     = 2
	exitWarning   = 3
	exitInterrupt = 130
)

// app is what a verb works with. Its Console prints results, notes and warnings.
type app struct {
	cli.Console
	// ctx has the hooks through which the library reaches the console.
	ctx   context.Context
	stdin io.Reader

	// These hold --out, --force and --strict: see outputFlags.
	out           string
	force, strict bool
}

// verbs makes each verb's command.
var verbs []func(*app) *cobra.Command

// register adds a verb. Each verb's file calls it from init.
func register(verb func(*app) *cobra.Command) { verbs = append(verbs, verb) }

// verbOrder is that of the help.
var verbOrder = []string{
	"example", "sample", "fit", "summary", "effects", "hypothesis", "predict", "outliers", "report", "compare", "loo", "sensitivity",
	"draws", "resume", "merge", "simulate", "study", "version",
}

func init() { cobra.EnableCommandSorting = false }

// usage marks an error, unless it is nil, as a mistake in the command line, as
// opposed to one in the data.
func usage(err error) error { return frontend.BadOption(err) }

func usagef(format string, args ...any) error { return frontend.BadOptionf(format, args...) }

// run is the whole program. It returns the exit code.
func run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	a := &app{Console: cli.Console{Out: stdout, Err: stderr}, stdin: stdin}
	args, joined, err := joinQuoted(args)
	if err = cmp.Or(err, checkDashes(args)); err != nil {
		a.Error(err)
		return exitUsage
	}
	a.ctx = frontend.With(ctx, frontend.Hooks{
		Command: append([]string{"bsmmcmc"}, args...), Spell: cli.Spell, Note: a.Note, Warn: a.Warn, Saving: hold,
		Progress: func(tasks ...string) frontend.Progress { return a.Progress(tasks...) },
	})
	root, started := a.root(), false
	root.PersistentPreRunE = func(cmd *cobra.Command, args []string) error {
		started = true
		a.noteQuoted(joined)
		return a.checkHabits(cmd, args)
	}
	if completing(args) {
		for _, cmd := range root.Commands() {
			addCompletions(cmd)
		}
	}
	root.SetArgs(append([]string{}, args...)) // given nil, cobra would read os.Args
	cmd, err := root.ExecuteContextC(ctx)

	_, misused := errors.AsType[frontend.OptionError](err)
	switch {
	case errors.Is(err, context.Canceled):
		how, _ := errors.AsType[frontend.Interruption](err)
		fmt.Fprintln(stderr, strings.TrimSpace("Interrupted. "+text.Clean(cli.Spell(how.Advice))))
		return exitInterrupt
	case misused, err != nil && !started:
		err = explainCommand(root, args, err)
		a.Error(errors.New(strings.TrimSpace(strings.ReplaceAll(err.Error(), "\t", "  "))))
		fmt.Fprintf(stderr, "See \"%s --help\".\n", cmd.CommandPath())
		return exitUsage
	case err != nil:
		a.Error(err)
		return exitError
	case a.strict && a.Warned():
		return exitWarning
	}
	return 0
}

func (a *app) root() *cobra.Command {
	var version bool
	root := &cobra.Command{
		Use:   "bsmmcmc",
		Short: "Robust regression for responses between 0 and 1",
		Long: `bsmmcmc fits regressions for proportions, rates and scores with beta scale
mixtures, whose heavy tails keep a few atypical rows from bending the fit.`,
		Example: forShell(`  bsmmcmc example rowers --out rowers.csv
  bsmmcmc sample rowers.csv 'body_fat ~ lean_mass' --out rowers
  bsmmcmc outliers rowers
  bsmmcmc report rowers`),
		RunE: func(cmd *cobra.Command, _ []string) error {
			if version {
				return a.printVersion()
			}
			return cmd.Help()
		},
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.Flags().BoolVarP(&version, "version", "v", false, "print the version")
	root.SetHelpFunc(a.printHelp)
	root.SetIn(a.stdin)
	root.SetOut(a.Out)
	root.SetErr(a.Err)
	root.SetFlagErrorFunc(explainFlag)
	var commands []*cobra.Command
	for _, verb := range verbs {
		cmd := verb(a)
		cmd.Flags().SortFlags, cmd.Example = false, forShell(cmd.Example)
		commands = append(commands, cmd)
	}
	slices.SortStableFunc(commands, func(x, y *cobra.Command) int {
		return slices.Index(verbOrder, x.Name()) - slices.Index(verbOrder, y.Name())
	})
	root.AddCommand(commands...)
	return root
}

// arguments accepts from least to most arguments; a negative most is no limit.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) >= least && (most < 0 || len(args) <= most) {
			return nil
		}
		if err := checkNamedArguments(cmd, args); err != nil {
			return err
		}
		hint := ""
		switch {
		case len(args) < least:
		case cmd.Name() == "loo":
			hint = `; to rank runs, use "` + text.Command(slices.Concat([]string{"bsmmcmc", "compare"}, args)...) + `"`
		case strings.Contains(cmd.Use, "FORMULA"):
			hint = `; put the formula in quotes, as in "y ~ x + z"`
		}
		return usagef("expected \"bsmmcmc %s\", but got %s%s", cmd.Use, text.Plural(len(args), "argument"), hint)
	}
}
