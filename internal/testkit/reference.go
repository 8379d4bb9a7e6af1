package testkit

import (
	"encoding/csv"
	"encoding/json"
	"os"
	"slices"
	"strings"
	"testing"
)

// Records returns the rows of a CSV file, without its header.
func Records(tb testing.TB, path string) [][]string {
	tb.Helper()
	file, err := os.Open(path)
	if err != nil {
		tb.Fatal(err)
	}
	defer file.Close()
	records, err := csv.NewReader(file).ReadAll()
	if err != nil || len(records) < 2 {
		tb.Fatalf("%s: %d records, error %v", path, len(records), err)
	}
	return records[1:]
}

// Reference is a fit by SciPy or glmmTMB, or a posterior by Stan.
type Reference struct {
	Data, Formula, Family string
	Flags                 []string

	Method       string
	Loglik       float64
	Names        []string
	Modes        map[string]float64
	Estimate, SE []float64
	Leading      []float64 `json:"leading_estimates"`

	// New holds the columns of some new rows.
	New           map[string][]float64
	PredictedMean []float64 `json:"predicted_mean"`

	MinESS     float64 `json:"min_ess"`
	Parameters []struct {
		Name            string
		Q5, Median, Q95 float64
	}
}

// References reads a JSON file of testdata/reference.
func References(tb testing.TB, file string) (list []Reference) {
	tb.Helper()
	text, err := os.ReadFile(Root("testdata", "reference", file))
	if err == nil {
		err = json.Unmarshal(text, &list)
	}
	if err != nil || len(list) == 0 {
		tb.Fatalf("no references in %s: %v", file, err)
	}
	return list
}

// Flag returns the value of a flag, such as "--phi", or "".
func (r Reference) Flag(name string) string {
	if i := slices.Index(r.Flags, name); i >= 0 {
		return r.Flags[i+1]
	}
	return ""
}

func (r Reference) String() string {
	return strings.Join(append([]string{r.Data, r.Family}, r.Flags...), " ")
}
