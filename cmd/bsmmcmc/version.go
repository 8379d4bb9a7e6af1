package main

import (
	"regexp"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/internal/text/page"
)

func init() { register(versionVerb) }

func versionVerb(a *app) *cobra.Command {
	cmd := &cobra.Command{
		Use:     "version",
		Short:   "Print the version, and the commit that it was built from",
		Example: "  bsmmcmc version",
		Args:    arguments(0, 0),
		RunE:    func(*cobra.Command, []string) error { return a.printVersion() },
	}
	a.outputFlags(cmd, "")
	return cmd
}

func (a *app) printVersion() error {
	var commit any
	var details []string
	info, _ := debug.ReadBuildInfo()
	revision, modified := commitOf(info)
	if revision != "" {
		commit, details = revision, []string{"commit " + revision[:min(len(revision), 12)]}
	}
	if modified {
		details = append(details, "modified")
	}
	platform := runtime.GOOS + "/" + runtime.GOARCH
	details = append(details, runtime.Version(), platform)
	result := jsonx.Object{}.With("version", bsmmcmc.Version()).With("commit", commit).With("modified", modified).
		With("go", runtime.Version()).With("platform", platform)
	return a.Print(result, func(p *page.Page) { p.Linef("bsmmcmc %s (%s)", bsmmcmc.Version(), strings.Join(details, ", ")) })
}

// commitOf returns a build's commit, if Go recorded it, and whether files had been changed since.
func commitOf(info *debug.BuildInfo) (revision string, modified bool) {
	if info == nil {
		return "", false
	}
	// "go install …@main" has no repository, but its version ends in the commit.
	if match := regexp.MustCompile(`\d{14}-([0-9a-f]{12})`).FindStringSubmatch(info.Main.Version); match != nil {
		revision = match[1]
	}
	for _, s := range info.Settings {
		switch s.Key {
		case "vcs.revision":
			revision = s.Value
		case "vcs.modified":
			modified = s.Value == "true"
		}
	}
	return revision, modified
}
