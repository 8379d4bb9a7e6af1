package fingerprint

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func of(column []float64, priors ...string) *Fingerprint {
	f := &Fingerprint{Rows: len(column), Priors: priors}
	f.Adder()("x", column)
	return f
}

func TestEditsShowAndRoundingDoesNot(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, rows := range []int{3, 100, 200_000} {
		for _, scale := range []float64{1e-200, 1, 1e300} {
			x := make([]float64, rows)
			for i := range x {
				x[i] = scale * (2000 + rng.NormFloat64())
			}
			saved, rounded := of(x), slices.Clone(x)
			for i := range rounded {
				rounded[i] = math.Nextafter(x[i], math.Inf(rng.IntN(2)-1))
			}
			if difference := of(rounded).Difference(saved); difference != "" {
				t.Errorf("%d rows of size %g: the last digit counts as %s", rows, scale, difference)
			}
			i := rng.IntN(rows - 1)
			edited, swapped := slices.Clone(x), slices.Clone(x)
			edited[i] *= 1 + 1e-7
			swapped[i], swapped[i+1] = x[i+1], x[i]
			for what, column := range map[string][]float64{"an edit": edited, "a swap": swapped} {
				if !strings.Contains(of(column).Difference(saved), "other data") {
					t.Errorf("%d rows of size %g: %s in row %d is missed", rows, scale, what, i)
				}
			}
		}
	}
}

// Stored checksums depend on these weights. The bits are SplitMix64's first two
// outputs from the seed 0, with the exponent of ½ in place of their own.
func TestWeightsNeverChange(t *testing.T) {
	for row, bits := range []uint64{0xe220a8397b1dcdaf, 0x6e789e6aa1b965f4} {
		if want := bits&^(0x7ff<<52) | 0x3fe<<52; math.Float64bits(weight(uint64(row))) != want {
			t.Errorf("row %d has the weight %v, want %v", row, weight(uint64(row)), math.Float64frombits(want))
		}
	}
}

func TestPriorsAreComparedUpToRounding(t *testing.T) {
	saved := of([]float64{1}, "b_x = normal(0, 0.20241219634152358)")
	for line, same := range map[string]bool{
		"b_x = normal(0, 0.20241219634152355)":    true,
		"b_x = normal(0, 0.2024)":                 false,
		"b_x = normal(1e-9, 0.20241219634152358)": false,
		"b_x = lognormal(0, 0.20241219634152358)": false,
		"b_z = normal(0, 0.20241219634152358)":    false,
	} {
		if difference := of([]float64{1}, line).Difference(saved); (difference == "") != same {
			t.Errorf("%s: the difference is %q", line, difference)
		}
	}
}
