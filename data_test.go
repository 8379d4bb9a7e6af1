package bsmmcmc_test

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// messy has a title, decimal commas, IDs with leading zeros, a missing value, an
// infinity in a column that no model uses, and a row of totals.
const messy = `Simulated scores
id;y;x;ratio
007;0,2;1;1
008;0,35;2;Inf
009;0,3;;2
010;0,55;4;3
011;0,5;5;1
012;0,7;6;1
Total;2,6;18;5
`

func TestReadFileGivesAModelWhatTheFileWould(t *testing.T) {
	path := filepath.Join(t.TempDir(), "messy.csv")
	if err := os.WriteFile(path, []byte(messy), 0o600); err != nil {
		t.Fatal(err)
	}
	m := bsmmcmc.Model{Formula: "y ~ x", Family: "beta", ID: "id"}
	fromFile := must(bsmmcmc.Fit(t.Context(), bsmmcmc.File{Path: path}, m, bsmmcmc.FitOptions{}))
	data := must(bsmmcmc.ReadFile(path, bsmmcmc.ReadOptions{}))
	if err := os.Remove(path); err != nil {
		t.Fatal(err)
	}
	fromTable := must(bsmmcmc.Fit(t.Context(), data, m, bsmmcmc.FitOptions{}))
	if diff := cmp.Diff(fromFile.Summary(), fromTable.Summary(), cmpopts.EquateNaNs(), cmpopts.IgnoreUnexported(bsmmcmc.Summary{})); diff != "" {
		t.Error(diff)
	}
	warnings := fromTable.Warnings()
	if !slices.Equal(warn.Kinds(warnings), []warning.Kind{warning.SummaryRow, warning.MissingValues}) || !slices.Equal(warnings[1].Rows, []int{3}) {
		t.Errorf("the warnings are %#v", warnings)
	}
	if ids := must(must(fromTable.Predict(t.Context(), nil, bsmmcmc.PredictOptions{})).Table().Texts("id")); ids[0] != "007" {
		t.Errorf("the IDs are %v", ids)
	}
	if !slices.Equal(data.Names(), []string{"id", "y", "x"}) || must(data.Numbers("y"))[1] != 0.35 {
		t.Errorf("the table is\n%v", data)
	}
	_, err := bsmmcmc.Fit(t.Context(), data, bsmmcmc.Model{Formula: "y ~ ratio"}, bsmmcmc.FitOptions{})
	wantError(t, err, "infinite in row 2")
}

func TestReadFileRefusesWhatIsNoTable(t *testing.T) {
	for content, want := range map[string]string{"": "empty", "y,x\n1,2\n3\n4,5\n": "ragged", "%PDF-1.7": "PDF", "y\nInf\n": "infinite"} {
		_, err := bsmmcmc.ReadFile("-", bsmmcmc.ReadOptions{Stdin: strings.NewReader(content)})
		wantError(t, err, want)
	}
	_, err := bsmmcmc.ReadFile("nowhere.csv", bsmmcmc.ReadOptions{})
	wantError(t, err, "cannot open")
	_, err = bsmmcmc.ReadFile(rowers.Path, bsmmcmc.ReadOptions{Decimal: ";"})
	wantError(t, err, "`ReadOptions.Decimal`")
}

func TestATableFromSlicesGivesTheFilesDraws(t *testing.T) {
	read := must(bsmmcmc.ReadFile(rowers.Path, bsmmcmc.ReadOptions{}))
	y := must(read.Numbers("body_fat"))
	built := must(bsmmcmc.NewTable(bsmmcmc.Numbers("body_fat", y), bsmmcmc.Texts("sex", must(read.Texts("sex")))))
	clear(y) // the table has its own copy
	m := bsmmcmc.Model{Formula: "body_fat ~ sex"}
	draws := func(data bsmmcmc.Data) [][]float64 {
		return must(must(bsmmcmc.Sample(t.Context(), data, m, quick)).Draws("b_sexmale"))
	}
	if diff := cmp.Diff(draws(rowers), draws(built)); diff != "" {
		t.Error(diff)
	}
}

func TestBadTablesAreNamed(t *testing.T) {
	x := bsmmcmc.Numbers("x", []float64{1, 2})
	for want, columns := range map[string][]bsmmcmc.Column{
		"no columns": nil, "is empty": {x, {}}, `named "x"`: {x, x}, "has 1 row": {x, bsmmcmc.Bools("b", []bool{true})},
	} {
		_, err := bsmmcmc.NewTable(columns...)
		wantError(t, err, want)
	}
}
