package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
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

func TestHelpFitsAndUsesPlainWords(t *testing.T) {
	private := regexp.MustCompile(`(?i)\b(laws?|verbs?|peers?|spikes?|endings|leaps?|sweeps?|row-draws)\b`)
	for name, help := range helps(t) {
		if word := private.FindString(help); word != "" {
			t.Errorf("the help of %s says %q", name, word)
		}
		checkWidth(t, name+" --help", help)
	}
}

// checkWidth lets only a command, which must stay on one line to be pasted, pass 80 columns.
func checkWidth(t *testing.T, what, printed string) {
	t.Helper()
	for line := range strings.Lines(printed) {
		if line = strings.TrimRight(line, "\n"); text.Width(line) > 80 && !strings.HasPrefix(strings.TrimSpace(line), "bsmmcmc ") {
			t.Errorf("%s prints %d columns: %s", what, text.Width(line), line)
		}
	}
}

func TestTablesFitEightyColumns(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "example", "rowers", "--out", "rowers.csv")
	succeed(t, "example", "sliders", "--out", "sliders.csv")
	for _, command := range []string{
		"sample rowers.csv body_fat~lean_mass --out a",
		"sample rowers.csv body_fat~lean_mass --family tpb --theta ~sex --level 0.999 --out b",
		"sample rowers.csv body_fat~I(height*1e9)+I(weight/1e9)+relevel(sex,ref='male'):scale(lean_mass) --family beta",
		"fit rowers.csv body_fat~I(height*1e9)+I(weight/1e9)+relevel(sex,ref='male'):scale(lean_mass) --family beta",
		"sample sliders.csv rating~condition+(condition|subject) --range 0,100 --boundary ordered --family beta --out c",
		"sample sliders.csv rating~condition --range 0,100 --boundary inflate --zoi ~condition --family beta",
		"summary c --exp --level 0.95", "summary c --groups", "summary c/draws.parquet", "outliers c", "report a",
		"compare a b", "compare rowers.csv body_fat~lean_mass --family beta,gb1,tpb",
	} {
		args := strings.Fields(command)
		if args[0] == "sample" {
			args = append(args, "--draws", "200", "--seed", "1")
		}
		var stdout, stderr strings.Builder
		if code := run(t.Context(), args, nil, &stdout, &stderr); code != 0 {
			t.Fatalf("%s: exit code %d\n%s", command, code, &stderr)
		}
		checkWidth(t, command, stdout.String())
	}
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
