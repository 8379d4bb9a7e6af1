package bsmmcmc_test

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/bsmmcmc/bsmmcmc"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// savedAs names simulated rows as some program saved them.
func savedAs(name string) bsmmcmc.File {
	return bsmmcmc.File{Path: testkit.Root("testdata", "files", name)}
}

func textFile(t *testing.T, content string) bsmmcmc.File {
	t.Helper()
	path := filepath.Join(t.TempDir(), "data.csv")
	if err := os.WriteFile(path, []byte(content), 0o600); err != nil {
		t.Fatal(err)
	}
	return bsmmcmc.File{Path: path}
}

func fitBeta(t *testing.T, data bsmmcmc.Data, formula string) *bsmmcmc.Run {
	t.Helper()
	run, err := bsmmcmc.Fit(t.Context(), data, bsmmcmc.Model{Formula: formula, Family: "beta"}, bsmmcmc.FitOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return run
}

func reopened(t *testing.T, run *bsmmcmc.Run) *bsmmcmc.Run {
	t.Helper()
	dir := filepath.Join(t.TempDir(), "run")
	if err := run.Save(dir); err != nil {
		t.Fatal(err)
	}
	return must(bsmmcmc.Open(dir))
}

func predictions(t *testing.T, run *bsmmcmc.Run, rows bsmmcmc.Data) []float64 {
	t.Helper()
	return must(must(run.Predict(t.Context(), rows, bsmmcmc.PredictOptions{})).Table().Numbers("mean"))
}

func TestOtherProgramsFilesGiveTheFitOfTheCSV(t *testing.T) {
	for _, c := range [][3]string{
		{"float16.parquet", "y ~ x", "y ~ x"},
		{"duration.parquet", "y ~ days", "y ~ days"},
		{"categorical.parquet", "y ~ site", "y ~ factor(site)"},
		{"partitioned", "y ~ x + factor(site)", "y ~ x + factor(site)"},
		{"two_row_header.xlsx", "y ~ .", "y ~ x + days"},
		{"renamed_part.xlsx", "y ~ x", "y ~ x"},
	} {
		want := fitBeta(t, savedAs("clean.csv"), c[2]).Summary().Parameters
		for _, data := range []bsmmcmc.Data{savedAs(c[0]), must(bsmmcmc.ReadFile(savedAs(c[0]).Path, bsmmcmc.ReadOptions{}))} {
			// The folder has its rows in another order, so sums round differently.
			if diff := cmp.Diff(want, reopened(t, fitBeta(t, data, c[1])).Summary().Parameters, cmpopts.EquateNaNs(), cmpopts.EquateApprox(1e-5, 1e-12)); diff != "" {
				t.Errorf("%s: %s", c[0], diff)
			}
		}
	}
	_, err := bsmmcmc.Fit(t.Context(), savedAs("uncomputed.xlsx"), bsmmcmc.Model{Formula: "y ~ x"}, bsmmcmc.FitOptions{})
	wantError(t, err, "not stored, in B2, B5, B8 and 11 more")
}

const visits = "y,day,days\n0.2,01/02/2024,19754\n0.35,01/02/2024,19754\n0.3,02/02/2024,19755\n0.55,02/02/2024,19755\n0.5,03/03/2024,19785\n0.7,03/03/2024,19785\n"

func TestDatesInFittedAndNewRows(t *testing.T) {
	file := textFile(t, visits)
	_, err := bsmmcmc.Fit(t.Context(), file, bsmmcmc.Model{Formula: "y ~ day"}, bsmmcmc.FitOptions{})
	wantError(t, err, "`ReadOptions.Dates` dmy")
	file.Options.Dates = "dmy"
	run := reopened(t, fitBeta(t, file, "y ~ day"))
	if notes := strings.Join(run.Summary().Notes, "\n"); !strings.Contains(notes, "days since 1970-01-01") {
		t.Errorf("the notes are %q", notes)
	}
	want := predictions(t, fitBeta(t, file, "y ~ days"), textFile(t, "days\n19766\n"))
	for _, day := range []string{"2024-02-13", "2/13/2024", "19766"} {
		if diff := cmp.Diff(want, predictions(t, run, textFile(t, "day\n"+day+"\n"))); diff != "" {
			t.Errorf("%s: %s", day, diff)
		}
	}
	_, err = run.Predict(t.Context(), textFile(t, "day\n03/02/2024\n"), bsmmcmc.PredictOptions{})
	wantError(t, err, "`ReadOptions.Dates`")
}
