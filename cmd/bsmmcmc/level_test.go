package main

import (
	"encoding/json"
	"math"
	"slices"
	"strings"
	"testing"
)

type printedParameter struct {
	Name                                        string
	Estimate, SE, Median, Q5, Q95, Lower, Upper float64
}

func printedParameters(t *testing.T, args ...string) []printedParameter {
	t.Helper()
	var result struct{ Parameters []printedParameter }
	var stdout, stderr strings.Builder
	run(t.Context(), append(args, "--json"), nil, &stdout, &stderr)
	if err := json.Unmarshal([]byte(stdout.String()), &result); err != nil || result.Parameters == nil {
		t.Fatalf("%v prints no parameters: %v\n%s", args, err, &stderr)
	}
	return result.Parameters
}

func TestPosteriorIntervalsAreQuantilesOfTheDraws(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "example", "rowers", "--out", "rowers.csv")
	// Of 2001 draws, the quantiles 0.025 and 0.05 are the 51st and the 101st.
	wide := printedParameters(t, "sample", "rowers.csv", "body_fat ~ lean_mass", "--chains", "3", "--draws", "667", "--seed", "1", "--level", "0.95", "--out", "r")[1]
	usual, ratio := printedParameters(t, "summary", "r")[1], printedParameters(t, "summary", "r", "--exp", "--level", "0.95")[1]
	file := printedParameters(t, "summary", "r/draws.parquet", "--level", "0.95")[1]
	draws := slices.Sorted(slices.Values(slices.Concat(slopes(t, "r")...)))
	for i, c := range [][2]float64{
		{wide.Lower, draws[50]}, {wide.Upper, draws[1950]}, {wide.Q5, draws[100]}, {wide.Q95, draws[1900]},
		{usual.Lower, draws[100]}, {usual.Upper, draws[1900]}, {file.Lower, draws[50]}, {file.Upper, draws[1950]},
		{ratio.Lower, math.Exp(draws[50])}, {ratio.Median, math.Exp(draws[1000])}, {ratio.Upper, math.Exp(draws[1950])},
	} {
		if !(math.Abs(c[0]-c[1]) < 1e-12) {
			t.Errorf("figure %d is %v, want %v", i, c[0], c[1])
		}
	}
}

func TestSummaryGivesTheIntervalsOfAFitAtThatLevel(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "example", "rowers", "--out", "rowers.csv")
	succeed(t, "example", "sliders", "--out", "sliders.csv")
	models := [][]string{
		{"sliders.csv", "rating ~ condition + (condition | subject)", "--range", "0,100", "--boundary", "ordered", "--family", "beta"},
		{"sliders.csv", "rating ~ condition + (1 | subject)", "--range", "0,100", "--boundary", "inflate", "--family", "beta"},
	}
	for _, name := range []string{"tpb", "igb", "br", "kw", "logitn", "gb1"} {
		models = append(models, []string{"rowers.csv", "body_fat ~ lean_mass", "--family", name})
	}
	for _, model := range models {
		want := printedParameters(t, slices.Concat([]string{"fit", "--level", "0.8"}, model)...)
		succeed(t, slices.Concat([]string{"fit", "--out", "r", "--force"}, model)...)
		for j, got := range printedParameters(t, "summary", "r", "--level", "0.8") {
			if math.Abs(got.Lower-want[j].Lower)+math.Abs(got.Upper-want[j].Upper) > 1e-8*(1+math.Abs(want[j].Upper)) {
				t.Errorf("%v: got %+v, want %+v", model, got, want[j])
			}
		}
	}
}
