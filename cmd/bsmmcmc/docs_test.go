package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

func readFile(t *testing.T, parts ...string) string {
	data, err := os.ReadFile(testkit.Root(parts...))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(data), "\r\n", "\n")
}

// runScript runs a testscript in an empty folder, as someone would who has only the program.
func runScript(t *testing.T, script string) {
	file := filepath.Join(t.TempDir(), "page.txtar")
	if err := os.WriteFile(file, []byte(script), 0o600); err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{Files: []string{file}, RequireExplicitExec: true})
}

func TestReadme(t *testing.T)            { runExample(t, readFile(t, "README.md")) }
func TestTutorial(t *testing.T)          { runExample(t, readFile(t, "docs", "tutorial.md")) }
func TestExampleWithGroups(t *testing.T) { runExample(t, readFile(t, "docs", "groups.md")) }

// runExample runs a page's commands. Each word of the output that it shows must
// be printed; figures are left aside, as they vary with the processor.
func runExample(t *testing.T, page string) {
	steps := regexp.MustCompile("(?s)```sh\n(.*?)```\n\n```\n(.*?)```").FindAllStringSubmatch(page, -1)
	if len(steps) == 0 || len(steps) != strings.Count(page, "```sh") {
		t.Fatal("each block of commands must be followed by its output")
	}
	var script strings.Builder
	for _, step := range steps {
		for command := range strings.Lines(step[1]) {
			script.WriteString("exec " + command)
		}
		for _, word := range regexp.MustCompile(`Rows .*\d|[A-Za-z]\w+`).FindAllString(step[2], -1) {
			script.WriteString("stdout '\\b" + word + "\\b'\n")
		}
	}
	if file := regexp.MustCompile("(?s)```csv\n(.*?)```").FindStringSubmatch(page); file != nil {
		script.WriteString("-- new.csv --\n" + file[1])
	}
	runScript(t, script.String())
}

func TestEveryCommandAndPageIsListed(t *testing.T) {
	for _, verb := range verbs {
		if name := verb(&app{}).Name(); !regexp.MustCompile("(?m)^\\|.*`" + name + "[ `]").MatchString(readFile(t, "docs", "cli.md")) {
			t.Errorf("cli.md does not list %s", name)
		}
	}
	pages, _ := filepath.Glob(testkit.Root("docs", "*.md"))
	for _, page := range pages {
		if !strings.Contains(readFile(t, "README.md"), "(docs/"+filepath.Base(page)+")") {
			t.Errorf("the README has no link to %s", filepath.Base(page))
		}
	}
}

func TestDocsLinkToWhatExists(t *testing.T) {
	pages, _ := filepath.Glob(testkit.Root("docs", "*.md"))
	heading, punctuation := regexp.MustCompile(`(?m)^#+ (.*)$`), regexp.MustCompile(`[^\pL\d _-]`)
	for _, page := range append(pages, testkit.Root("README.md")) {
		text, _ := os.ReadFile(page)
		for _, link := range regexp.MustCompile(`\]\(([^):#]*)(?:#([^)]*))?\)`).FindAllStringSubmatch(string(text), -1) {
			path := page
			if link[1] != "" {
				path = filepath.Join(filepath.Dir(page), link[1])
			}
			target, err := os.ReadFile(path)
			found := err == nil && link[2] == ""
			for _, h := range heading.FindAllStringSubmatch(string(target), -1) {
				found = found || link[2] == strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(h[1]), ""), " ", "-")
			}
			if !found {
				t.Errorf("%s: the link %s leads nowhere", filepath.Base(page), link[0])
			}
		}
	}
}
