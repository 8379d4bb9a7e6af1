package drawfile

import (
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

func read(t *testing.T, files ...string) (*Draws, error) {
	var paths []string
	for i, content := range files {
		paths = append(paths, filepath.Join(t.TempDir(), strconv.Itoa(i)+".csv"))
		if err := os.WriteFile(paths[i], []byte(content), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return Read(paths, table.Options{})
}

// stan is laid out as CmdStan's output is, with two rows before adaptation ends.
func stan(settings, last string) string {
	return "# stan_version_major = 2\n# model = m_model\n" + settings + `
lp__,accept_stat__,b.1.2,chain.1
-9,0.5,8,8
-8,0.5,9,9
# Adaptation terminated
# Diagonal elements of inverse mass matrix:
# 0.5, 0.25
-1,0.9,1,2
` + last + "\n# \n#  Elapsed Time: 0.01 seconds (Warm-up)\n# \n"
}

func TestLayouts(t *testing.T) {
	const warm = "# method = sample (Default)\n#     num_warmup = 3\n#     save_warmup = true\n#     thin = 2"
	for name, c := range map[string]struct {
		files  []string
		names  []string
		values [][][]float64
	}{
		"shuffled, as R writes": {
			[]string{"a,.chain,.iteration,.draw,x__\n4,2,10,4,0\n1,1,9,1,0\n3,2,9,3,0\n2,1,10,2,0\n"},
			[]string{"a"}, [][][]float64{{{1, 2}, {3, 4}}}},
		"from zero, with text": {
			[]string{"Chain,draw,\"b[0,1]\",model\n0,1,2,m\n0,0,1,m\n1,0,3,m\n"},
			[]string{"b[0,1]"}, [][][]float64{{{1, 2}, {3}}}},
		"pieces of one table": {
			[]string{"chain,iter,a,b\nx,2,2,6\ny,1,3,7\n", "b,a,iter,chain\n5,1,1,x\n8,4,2,y\n"},
			[]string{"a", "b"}, [][][]float64{{{1, 2}, {3, 4}}, {{5, 6}, {7, 8}}}},
		"a chain 1 in each file": {
			[]string{"chain,iteration,a\n1,1,1\n1,2,2\n", "chain,iteration,a\n1,1,3\n1,2,4\n"},
			[]string{"a"}, [][][]float64{{{1, 2}, {3, 4}}}},
		"CmdStan with warm-up": {
			[]string{stan(warm, "-2,0.9,3,4"), stan(warm, "-3,0.9,inf,5")},
			[]string{"lp__", "b[1,2]", "chain[1]"}, [][][]float64{{{-1, -2}, {-1, -3}}, {{1, 3}, {1, math.Inf(1)}}, {{2, 4}, {2, 5}}}},
		"CmdStan with parameters named as keys": {
			[]string{"# stan_version_major = 2\nlp__,accept_stat__,chain,draw,diverging\n-1,0.9,2,1,5\n-2,0.9,1,1,6\n"},
			[]string{"lp__", "chain", "draw", "diverging"}, [][][]float64{{{-1, -2}}, {{2, 1}}, {{1, 1}}, {{5, 6}}}},
		"CmdStan stripped of comments": {
			[]string{"lp__,accept_stat__,chain\n-1,0.9,0.5\n-2,0.9,1\n"},
			[]string{"lp__", "chain"}, [][][]float64{{{-1, -2}}, {{0.5, 1}}}},
		"Stan's columns in a table of chains": {
			[]string{"lp__,accept_stat__,chain,draw\n-1,0.9,1,1\n-2,0.9,2,1\n"},
			[]string{"lp__"}, [][][]float64{{{-1}, {-2}}}},
		"CmdStan without": {
			[]string{stan("#     num_warmup = 1000 (Default)\n#     save_warmup = 0 (Default)", "-2,0.9,3,4")},
			[]string{"lp__", "b[1,2]", "chain[1]"}, [][][]float64{{{-9, -8, -1, -2}}, {{8, 9, 1, 3}}, {{8, 9, 2, 4}}}},
	} {
		d, err := read(t, c.files...)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if diff := cmp.Diff(c.names, d.Names) + cmp.Diff(c.values, d.Values); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestRefusals(t *testing.T) {
	for want, files := range map[string][]string{
		"not a table of draws": {"y,x\n0.1,2\n0.2,3\n"},
		"more than once":       {"chain,iteration,a\n1,1,1\n1,1,2\n"},
		"row 2 has no chain":   {"chain,iteration,a\n1,1,1\n,2,2\n"},
		"different columns":    {"chain,iteration,a\n1,1,1\n", "chain,iteration,b\n2,1,1\n"},
		"no Markov chain":      {stan("# method = variational", "-2,0.9,3,4")},
		"past warm-up":         {stan("# save_warmup=1\n# warmup=100", "-2,0.9,3,4")},
	} {
		if _, err := read(t, files...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	if _, err := Read([]string{"drawfile.go", "./drawfile.go"}, table.Options{}); err == nil || !strings.Contains(err.Error(), "twice") {
		t.Errorf("got %v", err)
	}
}
