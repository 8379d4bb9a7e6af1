package jsonx

import (
	"encoding/json"
	"math"
	"strings"
	"testing"
	"time"
)

type Inner struct {
	When time.Time `json:"when"`
}

func TestAgreesWithTheStandardLibrary(t *testing.T) {
	value := struct {
		Inner
		Plain   float64
		Named   []float64      `json:"named"`
		Skipped int            `json:"-"`
		Empty   []int          `json:"empty,omitempty"`
		Absent  *int           `json:"absent"`
		Seed    *uint64        `json:"seed,omitempty"`
		Map     map[string]any `json:"map"`
	}{Plain: 1e-7, Named: []float64{1.0 / 3, 1e21}, Skipped: 1, Empty: []int{}, Seed: new(uint64(0)), Map: map[string]any{"b": "é\"\n", "a": nil}}
	want, err := json.MarshalIndent(value, "", "  ")
	if err != nil {
		t.Fatal(err)
	}
	if got, err := Marshal(value); string(got) != string(want)+"\n" {
		t.Errorf("got %s (%v), want %s", got, err, want)
	}
}

func TestDepartures(t *testing.T) {
	got, err := Marshal(Object{}.With("z", [][]float64{{math.NaN(), math.Inf(-1), 2}, nil}).With("a<b", "\x1b\u009b\u202e\x7f"))
	const want = `{"z":[[null,null,2],[]],"a<b":"\u001b\u009b\u202e\u007f"}`
	if compact := strings.Join(strings.Fields(string(got)), ""); compact != want {
		t.Errorf("got %s (%v), want %s", compact, err, want)
	}
}
