package study

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
)

func small() Settings {
	s := Paper()
	s.Seed, s.Reps, s.Rows, s.Families = 5, 7, 80, []string{"beta", "tpb"}
	return s
}

// advance runs at most so many of a study's pending replicates.
func advance(t *testing.T, s *Study, most, threads int) {
	t.Helper()
	pending := s.Pending()
	err := Run(t.Context(), s.Settings, pending[:min(most, len(pending))], threads, func(list []Estimate) error {
		s.Estimates = append(s.Estimates, list...)
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}

// saved runs at most so many replicates of a shard into a new folder.
func saved(t *testing.T, set Settings, shard Shard, most int) *folder.Folder {
	t.Helper()
	s := &Study{Header: folder.NewHeader(folder.Study, nil), Settings: set, Shards: []Shard{shard}}
	advance(t, s, most, 3)
	dir := filepath.Join(t.TempDir(), "shard")
	w, err := folder.Create(dir, false)
	if err != nil {
		t.Fatal(err)
	}
	defer w.Close()
	if err := s.Save(w); err != nil {
		t.Fatal(err)
	}
	f, err := folder.Open(dir)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestShardsAndResumedRunsEqualTheWhole(t *testing.T) {
	whole := &Study{Settings: small(), Shards: []Shard{{1, 1}}}
	advance(t, whole, 99, 1)
	merged, err := Merge([]*folder.Folder{saved(t, small(), Shard{4, 4}, 99), saved(t, small(), Shard{1, 2}, 99), saved(t, small(), Shard{2, 4}, 99)})
	if err != nil {
		t.Fatal(err)
	}
	studies := []*Study{merged}
	for _, done := range []int{0, 3} {
		resumed, err := Open(saved(t, small(), Shard{1, 1}, done))
		if err != nil || resumed.Finished || len(resumed.Pending()) != 7-done {
			t.Fatalf("after %d replicates: %+v, %v", done, resumed, err)
		}
		advance(t, resumed, 99, 2)
		studies = append(studies, resumed)
	}
	// Printing keeps every digit, and makes NaN equal to itself.
	want := fmt.Sprint(whole.Cells(), whole.Estimates, whole.Shards)
	for i, s := range studies {
		if got := fmt.Sprint(s.Cells(), s.Estimates, s.Shards); got != want {
			t.Errorf("study %d differs from the whole:\n%s\n%s", i, got, want)
		}
	}
}

func TestMergeRefusesWhatDoesNotBelong(t *testing.T) {
	first, other := saved(t, small(), Shard{1, 4}, 99), small()
	other.Seed++
	swapped, lost := saved(t, small(), Shard{2, 4}, 99), saved(t, small(), Shard{2, 4}, 99)
	if err := os.Rename(saved(t, small(), Shard{3, 4}, 99).Path(EstimatesFile), swapped.Path(EstimatesFile)); err != nil {
		t.Fatal(err)
	}
	if err := os.Remove(lost.Path(EstimatesFile)); err != nil {
		t.Fatal(err)
	}
	for want, second := range map[string]*folder.Folder{
		"both hold replicate 5":                     saved(t, small(), Shard{2, 3}, 99),
		"`Request.Seed` 5 against `Request.Seed` 6": saved(t, other, Shard{2, 4}, 99),
		"unfinished":              saved(t, small(), Shard{2, 4}, 1),
		"does not match run.json": swapped,
		"is missing":              lost,
	} {
		if _, err := Merge([]*folder.Folder{first, second}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("error %v, want one with %q", err, want)
		}
	}
}

func TestSummaryOfKnownEstimates(t *testing.T) {
	var list []Estimate
	for i, value := range []float64{1, 2, 6, 1e9} {
		se := []float64{1, 1, 1, math.NaN()}[i]
		list = append(list, Estimate{i + 1, 0, "gb", "b_Intercept", value, se, 0},
			Estimate{i + 1, 0, "gb", "phi", 0.5, 1, 0}, Estimate{i + 1, 0, "gb", "theta", 1, 1, 0})
	}
	cells := Summarize(Settings{Coefficients: []float64{2}, Phi: 0.25}, list)
	// The errors are −1, 0 and 4, with variance 7; their squares have variance 241/3.
	want := []Cell{{0, "gb", "b_Intercept", 2, 3, 1, 17.0 / 3, math.Sqrt(7.0 / 3), math.Sqrt(241) / 3, 1, 3}, {0, "gb", "phi", 0.25, 0.5, 0.25, 0.0625, 0, 0, 0, 4}}
	if got, want := fmt.Sprintf("%.12v", cells), fmt.Sprintf("%.12v", want); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

// The paper's figures have the Monte Carlo error of 500 replicates, which is
// estimated from ours. Its rows for phi are measured against 0.01.
func TestAShortStudyAgreesWithThePaper(t *testing.T) {
	s := &Study{Settings: Paper(), Shards: []Shard{{1, 1}}}
	s.Settings.Seed, s.Settings.Reps, s.Settings.Contamination = 2, 30, []float64{0.05}
	advance(t, s, 99, 0)
	means := map[string][3]float64{
		"beta": {0.4573, 0.9145, 0.1351}, "tpb": {0.4820, 0.9631, 0.0996}, "gb": {0.4797, 0.9587, 0.1266},
		"lnb": {0.4782, 0.9557, 0.1521}, "igb": {0.4772, 0.9537, 0.1617},
	}
	cells := s.Cells()
	if len(cells) != 15 {
		t.Fatalf("%d cells", len(cells))
	}
	for i, c := range cells {
		if want := means[c.Family][i%3]; !(math.Abs(c.Mean-want) < 4*c.MCSEBias*math.Sqrt(1+30.0/500)) || c.Failed > 0 {
			t.Errorf("%+v, against the paper's mean of %v", c, want)
		}
	}
}

func TestParseShard(t *testing.T) {
	if s, err := ParseShard("2/10"); err != nil || s != (Shard{2, 10}) {
		t.Errorf("2/10 gives %v, %v", s, err)
	}
	for _, bad := range []string{"", "2", "0/3", "4/3", "1/2/3", "-1/-1", "1/99999999999"} {
		if _, err := ParseShard(bad); err == nil {
			t.Errorf("%q is accepted", bad)
		}
	}
}
