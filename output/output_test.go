package output_test

import (
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/output"
)

func TestRunsWithoutDraws(t *testing.T) {
	if _, err := output.Open("../testdata/runs/v1/interrupted"); err == nil || !strings.Contains(err.Error(), "unfinished") {
		t.Errorf("an unfinished run gave %v", err)
	}
	fit, err := output.Open("../testdata/runs/v1/fit")
	if err != nil {
		t.Fatal(err)
	}
	if _, err := fit.Draws(); fit.Kind != "fit" || err == nil || !strings.Contains(err.Error(), "no draws") {
		t.Errorf("a run of the kind %s gave %v", fit.Kind, err)
	}
}
