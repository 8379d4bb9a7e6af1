package main

import (
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/spf13/cobra"
)

// A habit must not be a name of ours, nor point to a flag that no command has.
func TestHabitsLeadSomewhere(t *testing.T) {
	commands := (&app{}).root().Commands()
	for _, h := range flagHabits {
		if !slices.ContainsFunc(commands, func(c *cobra.Command) bool { return c.Flags().Lookup(h.flag) != nil }) {
			t.Errorf("no command has --%s", h.flag)
		}
	}
	for _, h := range slices.Concat(flagHabits, commandHabits, familyHabits) {
		if plainName(h.theirs) != h.theirs {
			t.Errorf("%q can never match", h.theirs)
		}
	}
	for _, h := range commandHabits {
		for _, c := range commands {
			if slices.Contains(strings.Fields(h.theirs), c.Name()) {
				t.Errorf("%s is a command of ours", c.Name())
			}
		}
	}
}

func TestJoinQuoted(t *testing.T) {
	for given, want := range map[string][]string{
		"a.csv 'y ~ x + z' --seed 1":     {"a.csv", "y ~ x + z", "--seed", "1"},
		"'y~x' --phi='~ z' --out 'a b'":  {"y~x", "--phi=~ z", "--out", "a b"},
		"'y ~ I(f == 'b' ) + z' --quiet": {"y ~ I(f == 'b' ) + z", "--quiet"},
		"y~I(f=='b') it's.csv":           {"y~I(f=='b')", "it's.csv"},
		"--delimiter ' --weights 'a'==f": {"--delimiter", "'", "--weights", "'a'==f"},
		"'y ~ x + (1":                    nil,
	} {
		if got, _, err := joinQuoted(strings.Fields(given)); !slices.Equal(got, want) || (err != nil) != (want == nil) {
			t.Errorf("%s: got %q and %v, want %q", given, got, err, want)
		}
	}
}

func TestCommitOf(t *testing.T) {
	installed := &debug.BuildInfo{Main: debug.Module{Version: "v0.1.1-0.20260102030405-0123456789ab"}}
	if commit, modified := commitOf(installed); commit != "0123456789ab" || modified {
		t.Errorf("an installed build has the commit %q, modified %v", commit, modified)
	}
	cloned := &debug.BuildInfo{Main: debug.Module{Version: "v0.2.0+dirty"}, Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: "fedcba98"}, {Key: "vcs.modified", Value: "true"}}}
	if commit, modified := commitOf(cloned); commit != "fedcba98" || !modified {
		t.Errorf("a clone's build has the commit %q, modified %v", commit, modified)
	}
}
