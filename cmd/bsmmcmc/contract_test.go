package main

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// contractCommands reach every shape of JSON and every Parquet file.
var contractCommands = []string{
	"sample data.csv y~x+g --boundary inflate --weights w --id name --family tpb --seed 1 --draws 100 --save-latent --prior b_x=normal(0,1) --out a",
	"sample data.csv y~x --boundary inflate --weights w --family beta --seed 1 --draws 100 --out b",
	"fit data.csv y~poly(x,2)+scale(w) --boundary inflate --family beta --out c",
	"compare data.csv y~x --boundary inflate --family beta,kw --out families.parquet",
	"compare data.csv y~x --boundary inflate --family beta,tpb --loo --seed 1 --draws 100 --out loo-families.parquet",
	"compare a b --out posteriors.parquet",
	"compare c c --out fits.parquet",
	"summary a", "summary c", "summary a/draws.parquet --out draws-summary.parquet",
	"loo a --out loo.parquet", "outliers a --out outliers.parquet", "effects a --out effects.parquet",
	"predict a --quantiles 0.5 --out predict.parquet", "report c",
	"resume b --draws 120", "merge a --out d",
	"simulate --seed 1 --rows 20 --contamination 0.1", "simulate --seed 1 --contamination 0.1 --out simulated.parquet",
	"study --seed 1 --reps 2 --rows 50 --family beta --out e",
}

// contract lists each flag with its default, each JSON key with its type, and each
// Parquet column with its type.
func contract(t *testing.T) []string {
	t.Chdir(t.TempDir())
	data := "name,y,x,g,w\n"
	for i := range 60 {
		data += fmt.Sprintf("n%d,%v,%d,%c,%d\n", i, float64(i*37%21)/20, i%7, 'a'+i%3, 1+i%2)
	}
	if err := os.WriteFile("data.csv", []byte(data), 0o600); err != nil {
		t.Fatal(err)
	}
	found := map[string]bool{}
	for _, verb := range verbs {
		cmd := verb(&app{})
		for _, match := range regexp.MustCompile(`(?m)^ +(-\w, )?--([a-z-]+)`).FindAllStringSubmatch(cmd.Flags().FlagUsages(), -1) {
			found[fmt.Sprintf("flag %s %s--%s=%s", cmd.Name(), match[1], match[2], cmd.Flags().Lookup(match[2]).DefValue)] = true
		}
	}
	for _, command := range contractCommands {
		args := strings.Fields(command + " --json")
		var stdout, stderr strings.Builder
		if code := run(t.Context(), args, nil, &stdout, &stderr); code != 0 {
			t.Fatalf("%s: exit code %d\n%s", command, code, &stderr)
		}
		listKeys(t, found, fmt.Sprintf("key %s(%s) ", args[0], args[len(args)-2]), []byte(stdout.String()))
	}
	for _, pattern := range []string{"*.parquet", "[ace]/*.parquet", "[abce]/run.json"} {
		paths, _ := filepath.Glob(pattern)
		for _, path := range paths {
			listFile(t, found, path)
		}
	}
	return slices.Sorted(maps.Keys(found))
}

func listFile(t *testing.T, found map[string]bool, path string) {
	if filepath.Ext(path) == ".json" {
		data, _ := os.ReadFile(path)
		listKeys(t, found, "key "+filepath.ToSlash(path)+" ", data)
		return
	}
	stored, err := table.ReadParquet(path)
	if err != nil {
		t.Fatal(err)
	}
	kinds := map[table.Kind]string{table.Number: "float64", table.Integer: "int32", table.Text: "string", table.Bool: "bool"}
	for _, c := range stored.Columns {
		found[fmt.Sprintf("column %s %s %s", filepath.ToSlash(path), c.Name, kinds[c.Kind])] = true
	}
}

func listKeys(t *testing.T, found map[string]bool, prefix string, data []byte) {
	var walk func(path string, value any)
	walk = func(path string, value any) {
		switch v := value.(type) {
		case map[string]any:
			for key, inner := range v {
				walk(path+"."+key, inner)
			}
		case []any:
			found[path+" list"] = true
			for _, inner := range v {
				if object, ok := inner.(map[string]any); ok {
					walk(path+"[]", object)
				}
			}
		default:
			found[fmt.Sprintf("%s %T", path, v)] = true
		}
	}
	var value any
	if err := json.Unmarshal(data, &value); err != nil {
		t.Fatalf("%s: %v", prefix, err)
	}
	walk(prefix, value)
}

// Each file in testdata/contract is what contract returned at a release.
func TestReleasedContractHolds(t *testing.T) {
	now := contract(t)
	releases, _ := filepath.Glob(testkit.Root("testdata", "contract", "*.txt"))
	if len(releases) == 0 {
		t.Fatal("there is no released contract")
	}
	for _, release := range releases {
		for line := range strings.Lines(readFile(t, "testdata", "contract", filepath.Base(release))) {
			// A key that was null may come to have a value.
			line = strings.TrimSuffix(strings.TrimSpace(line), "<nil>")
			if !slices.ContainsFunc(now, func(have string) bool {
				return have == line || strings.HasSuffix(line, " ") && strings.HasPrefix(have, line)
			}) {
				t.Errorf("%s has, and this version lacks: %s", filepath.Base(release), line)
			}
		}
	}
}
