package cli

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/analysis/study"
	"github.com/bsmmcmc/bsmmcmc/internal/frontend"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

func TestSpell(t *testing.T) {
	for _, c := range [][2]string{
		{"give `Model.Range` 0,100, or `ReadOptions.NA`=-9", "give --range 0,100, or --na=-9"},
		{"did you mean `my name`? Or `sample` it, with `Folder.Replace`", "did you mean `my name`? Or `sample` it, with --force"},
		{"a lone ` before `Model.ID`, and one after `", "a lone ` before --id, and one after `"},
		{"go on with: " + frontend.Resume("it's (a) `run`"), `go on with: bsmmcmc resume 'it'\''s (a) ` + "`run`'"},
		{"even them up with " + frontend.Extend("a", 400) + ".", `even them up with "bsmmcmc resume a --draws 400".`},
	} {
		if got := Spell(c[0]); got != c[1] || Spell(got) != got {
			t.Errorf("got %q, want %q", got, c[1])
		}
	}
}

// eachLibraryString visits the string literals of all code but the programs'.
func eachLibraryString(t *testing.T, visit func(place token.Position, value string)) {
	files := token.NewFileSet()
	err := filepath.WalkDir(testkit.Root(), func(path string, entry fs.DirEntry, err error) error {
		switch name := filepath.Base(path); {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{"cmd", "bench", "gen", "testkit", "testdata", ".git"}, name) && path != testkit.Root():
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(files, path, nil, 0)
		if err != nil {
			return err
		}
		for node := range ast.Preorder(file) {
			if literal, ok := node.(*ast.BasicLit); ok && literal.Kind == token.STRING {
				value, _ := strconv.Unquote(literal.Value)
				visit(files.Position(literal.Pos()), value)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

func TestOnlyTheCommandLineKnowsFlags(t *testing.T) {
	// No flag can lead to the messages that name these.
	unreachable := []string{"SampleOptions.Folder", "CompareOptions.Sample"}
	flag, option := regexp.MustCompile(`(^|[\s"])--[a-z%]`), regexp.MustCompile("`([A-Z][A-Za-z.]+)`")
	named := map[string]bool{}
	eachLibraryString(t, func(place token.Position, value string) {
		if flag.MatchString(value) {
			t.Errorf("%s names a flag: %q", place, value)
		}
		for _, match := range option.FindAllStringSubmatch(value, -1) {
			if named[match[1]] = true; flags[match[1]] == "" && !slices.Contains(unreachable, match[1]) {
				t.Errorf("%s names %s, for which the command line has no flag", place, match[1])
			}
		}
	})

	types := map[string]reflect.Type{}
	for _, options := range []any{
		bsmmcmc.Model{}, bsmmcmc.ReadOptions{}, bsmmcmc.Folder{}, bsmmcmc.SampleOptions{}, bsmmcmc.FitOptions{}, bsmmcmc.ResumeOptions{},
		bsmmcmc.SummaryOptions{}, bsmmcmc.ReportOptions{},
		bsmmcmc.LOOOptions{}, bsmmcmc.PredictOptions{}, bsmmcmc.DrawsOptions{}, bsmmcmc.EffectsOptions{}, bsmmcmc.CompareOptions{}, bsmmcmc.SimulateOptions{}, study.Request{},
	} {
		types[reflect.TypeOf(options).Name()] = reflect.TypeOf(options)
	}
	for name := range flags {
		if !named[name] {
			t.Errorf("no message names %s", name)
		}
		if typeName, field, isField := strings.Cut(name, "."); isField {
			if _, exists := types[typeName].FieldByName(field); !exists {
				t.Errorf("messages name %s, which does not exist", name)
			}
		}
	}
}
