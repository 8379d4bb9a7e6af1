// Package fingerprint identifies a posterior by its data, model and priors, so
// that a chain is never continued on another one.
//
// A stopped run may be resumed on another processor, where log(x) or a default
// prior's scale can differ in the last digit. A cryptographic hash would refuse
// that run, so numbers are compared with a tolerance instead.
//
// Fingerprints are stored in checkpoints. Their JSON keys, and the weights of a
// checksum, must never change.
package fingerprint

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// tolerance is the relative difference that counts as rounding. It is far above
// the error of a function such as log, and far below any edit of the data.
const tolerance = 1e-11

// Fingerprint identifies a posterior.
type Fingerprint struct {
	Family     string   `json:"family"`
	Link       string   `json:"link"`
	Parameters []string `json:"parameters"`
	// Priors has a line for each parameter, such as "b_x = normal(0, 1)".
	Priors []string `json:"priors"`
	Rows   int      `json:"rows"`
	// Data covers the responses, the weights, and every design column and offset.
	Data []Checksum `json:"data"`
}

// Checksum stands for a column of numbers.
type Checksum struct {
	Name string `json:"name"`
	// Mean is a weighted mean in which every row has its own pseudo-random
	// weight. It changes when a value changes, and when two rows change places.
	Mean float64 `json:"mean"`
	// RMS is the root mean square, which sets the scale of Mean's rounding error.
	RMS float64 `json:"rms"`
}

// Adder returns a function that records a column of f.Rows finite numbers, unless it is empty.
func (f *Fingerprint) Adder() func(name string, column []float64) {
	weights := make([]float64, f.Rows)
	for i := range weights {
		weights[i] = weight(uint64(i))
	}
	return func(name string, column []float64) {
		if len(column) == 0 {
			return
		}
		size, squares := 1.0, floats.Dot(column, column)
		if squares < 1e-200 || squares > 1e200 { // they may have underflowed or overflowed
			size = max(floats.Norm(column, math.Inf(1)), 1e-300)
			column = floats.ScaleTo(make([]float64, len(column)), 1/size, column)
			squares = floats.Dot(column, column)
		}
		n := float64(len(column))
		f.Data = append(f.Data, Checksum{name, floats.Dot(column, weights) / n * size, math.Sqrt(squares/n) * size})
	}
}

// weight returns a row's weight, whose size lies in [½, 1), so that no row counts
// for little. The bits are those of the SplitMix64 generator (Steele, Lea and
// Flood 2014).
func weight(row uint64) float64 {
	z := (row + 1) * 0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	const signAndFraction, half = 1<<63 | 1<<52 - 1, 0x3fe << 52
	return math.Float64frombits((z^z>>31)&signAndFraction | half)
}

// Difference completes the sentence "it was saved for …", where saved is the
// fingerprint in a checkpoint and f that of the run. It returns "" if they agree.
func (f *Fingerprint) Difference(saved *Fingerprint) string {
	switch {
	case saved.Family != f.Family:
		return fmt.Sprintf("another model (family %s, not %s)", text.Short(saved.Family), f.Family)
	case saved.Link != f.Link:
		return fmt.Sprintf("another model (the %s link, not %s)", text.Short(saved.Link), f.Link)
	case !slices.Equal(saved.Parameters, f.Parameters):
		return "another model (with the parameters " + text.List(saved.Parameters) + ")"
	case saved.Rows != f.Rows:
		return fmt.Sprintf("other data (%s, not %d)", text.Plural(saved.Rows, "row"), f.Rows)
	case !slices.EqualFunc(saved.Data, f.Data, func(a, b Checksum) bool { return a.Name == b.Name }):
		return "another model (with other weights or offsets)"
	}
	for i, ours := range f.Data {
		// Rounding errors of either sign add up as the square root of the rows.
		if !(math.Abs(ours.Mean-saved.Data[i].Mean) <= tolerance*ours.RMS/math.Sqrt(float64(f.Rows))) {
			return "other data (there is a change in " + text.Short(ours.Name) + ")"
		}
	}
	if difference := PriorDifference(saved.Priors, f.Priors); difference != "" {
		return "other priors (" + difference + ")"
	}
	return ""
}

// PriorDifference describes the first line in which two lists of priors differ
// by more than rounding, or returns "".
func PriorDifference(saved, current []string) string {
	if len(saved) != len(current) {
		return fmt.Sprintf("%d of them, not %d", len(saved), len(current))
	}
	words := func(line string) []string {
		return strings.FieldsFunc(line, func(r rune) bool { return strings.ContainsRune("(, )", r) })
	}
	for i, line := range current {
		if saved[i] != line && !slices.EqualFunc(words(saved[i]), words(line), sameWord) {
			return text.Clean(saved[i] + ", not " + line)
		}
	}
	return ""
}

func sameWord(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return a == b || errA == nil && errB == nil && math.Abs(x-y) <= tolerance*math.Abs(y)
}
