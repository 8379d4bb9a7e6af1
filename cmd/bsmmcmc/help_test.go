package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// helps returns what --help prints for the program and for each of its commands.
func helps(t *testing.T) map[string]string {
	all := map[string]string{"bsmmcmc": succeed(t, "--help")}
	for _, verb := range verbs {
		name := verb(&app{}).Name()
		all[name] = succeed(t, name, "--help")
	}
	return all
}

func TestHelpExamplesRunInAnEmptyFolder(t *testing.T) {
	pages, dir := helps(t), t.TempDir()
	pages["listed-examples"] = "Examples:\n" + strings.Join(regexp.MustCompile(`(?m)^ +bsmmcmc .*\n`).FindAllString(succeed(t, "example"), -1), "") + "\n"
	for name, help := range pages {
		_, examples, _ := strings.Cut(help, "Examples:\n")
		examples, _, _ = strings.Cut(examples, "\n\n")
		if !strings.Contains(examples, "bsmmcmc ") {
			t.Errorf("%s has no example", name)
		}
		script := regexp.MustCompile(`(?m)^ +`).ReplaceAllString(examples, "exec ") + "\n"
		if err := os.WriteFile(filepath.Join(dir, name+".txtar"), []byte(script), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	testscript.Run(t, testscript.Params{Dir: dir, RequireExplicitExec: true})
}
