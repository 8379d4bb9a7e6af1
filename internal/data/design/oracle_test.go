package design

import (
	"encoding/json"
	"os"
	"regexp"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

const simulated = "testdata/simulated.csv"

type oracleCase struct {
	Formula string
	Matrix
}

// oracle returns R's model.matrix for each formula, to 12 digits.
func oracle(tb testing.TB) []oracleCase {
	tb.Helper()
	data, err := os.ReadFile("testdata/model_matrix.json")
	if err != nil {
		tb.Fatal(err)
	}
	var cases []oracleCase
	if err := json.Unmarshal(data, &cases); err != nil || len(cases) == 0 {
		tb.Fatal(len(cases), err)
	}
	return cases
}

var near = cmp.Options{cmpopts.EquateApprox(1e-11, 1e-12), cmpopts.EquateEmpty()}

func TestMatchesR(t *testing.T) {
	// R keeps the call that makes a factor in its columns' names; we keep its subject.
	wrapper := regexp.MustCompile(`\b(?:factor|C|relevel)\((\w)(?:[^()]|\([^()]*\))*\)`)
	for _, c := range oracle(t) {
		for j, name := range c.Names {
			c.Names[j] = wrapper.ReplaceAllString(regexp.MustCompile(`factor\(k\)`).ReplaceAllString(name, "k"), "$1")
		}
		d, err := Load(simulated, table.Options{}, Request{Formula: c.Formula})
		if err != nil {
			t.Errorf("%s: %v", c.Formula, err)
		} else if diff := cmp.Diff(&c.Matrix, d.Mean, near, valuesOnly); diff != "" {
			t.Errorf("%s:\n%s", c.Formula, diff)
		}
	}
}
