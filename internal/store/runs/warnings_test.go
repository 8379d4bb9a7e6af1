package runs

import (
	"encoding/json"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/bsmmcmc/bsmmcmc/internal/text/jsonx"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The sentences are those that format version 1 stored, cut short.
func TestVersion1SentencesGetTheirKinds(t *testing.T) {
	for sentence, want := range map[string]warning.Kind{
		`dropped 1 of 80 rows for missing values (1 in "x"): row 6`:                                     warning.MissingValues,
		`dropped the last row, row 9, which is labelled "total" and sums up the others`:                 warning.SummaryRow,
		`the chains have not converged: R-hat is 1.01 or more for "phi" (up to 1.094)`:                  warning.NotConverged,
		`tpb reduces to beta on these data: heavier tails gain nothing. The maximum is on the bound`:    warning.ReducesToBeta,
		`igb has no regular maximum: the tails of these data … the log-likelihood is a lower bound`:     warning.MaximumNotReached,
		`igb has no regular maximum that the search could find: … so there are no estimates`:            warning.NoMaximum,
		`the maximum of gb is on a bound or at infinity, where the likelihood is flat`:                  warning.MaximumOnBound,
		`the maximum of gkw is at infinity or far along a ridge, … The log-likelihood is a lower bound`: warning.MaximumNotReached,
		`something else`: warning.Other,
	} {
		if got := (WarningList{Sentences: []string{sentence}}).Warnings()[0]; got.Kind != want || got.Message != sentence {
			t.Errorf("%q is read as %s", sentence, got.Kind)
		}
	}
}

func TestWarningsSurviveRunJSON(t *testing.T) {
	want := []warning.Warning{
		{Kind: warning.LowESS, Message: "100% too few", Names: []string{"phi"}, Value: 12.5},
		{Kind: "from_a_later_release", Message: "the chains have not converged", Rows: []int{3, 7}},
	}
	data, err := jsonx.Marshal(Source{WarningList: newWarningList(want)})
	var source Source
	if err == nil {
		err = json.Unmarshal(data, &source)
	}
	if diff := cmp.Diff(want, source.Warnings()); err != nil || diff != "" {
		t.Error(err, diff)
	}
}
