package diagnostics

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strconv"
	"testing"
)

// A stored case holds simulated input and the figures that R computed from it,
// with posterior 1.4.0 and loo 2.5.1: see testdata/expected.R.
type stored struct {
	Name    string
	Chains  [][]float64
	Weights []float64
	Want    map[string]string
}

func readCases(t *testing.T, name string) []stored {
	t.Helper()
	text, err := os.ReadFile(filepath.Join("testdata", name))
	if err != nil {
		t.Fatal(err)
	}
	var cases []stored
	if err := json.Unmarshal(text, &cases); err != nil || len(cases) == 0 {
		t.Fatalf("%s has no cases: %v", name, err)
	}
	return cases
}

// check compares every figure with R's, to an absolute tolerance.
func (c stored) check(t *testing.T, got map[string]float64, tolerance float64) {
	t.Helper()
	if len(got) != len(c.Want) {
		t.Fatalf("got %v, want %v", got, c.Want)
	}
	for name, value := range got {
		want, err := strconv.ParseFloat(c.Want[name], 64)
		if err != nil {
			t.Fatal(err)
		}
		if !near(value, want, tolerance) {
			t.Errorf("%s = %v, want %v", name, value, want)
		}
	}
}

// figures returns the numeric fields of a struct by name.
func figures(result any) map[string]float64 {
	all := map[string]float64{}
	for field, value := range reflect.ValueOf(result).Fields() {
		if value.CanFloat() {
			all[field.Name] = value.Float()
		}
	}
	return all
}

func near(got, want, tolerance float64) bool {
	return got == want || math.Abs(got-want) <= tolerance || math.IsNaN(got) && math.IsNaN(want)
}

// simulate returns stationary autoregressive chains of unit variance.
func simulate(seed uint64, count, n int, rho float64) [][]float64 {
	rng := rand.New(rand.NewPCG(seed, 0))
	chains := make([][]float64, count)
	for c := range chains {
		x := rng.NormFloat64()
		for range n {
			x = rho*x + math.Sqrt(1-rho*rho)*rng.NormFloat64()
			chains[c] = append(chains[c], x)
		}
	}
	return chains
}

func transform(chains [][]float64, f func(float64) float64) [][]float64 {
	result := make([][]float64, len(chains))
	for c, chain := range chains {
		for _, v := range chain {
			result[c] = append(result[c], f(v))
		}
	}
	return result
}

// benchmark cycles through inputs of 4 × 1000 draws, so that branches cannot be learned.
func benchmark(b *testing.B, f func([][]float64)) {
	for _, rho := range []float64{0, 0.5, 0.99} {
		chains := simulate(1, 4*32, 1000, rho)
		b.Run("rho="+strconv.FormatFloat(rho, 'g', -1, 64), func(b *testing.B) {
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				f(chains[i%32*4:][:4])
			}
		})
	}
}
