package diagnostics

import (
	"fmt"
	"math"
	"sync"

	"gonum.org/v1/gonum/dsp/fourier"
)

// A workspace holds the buffers and tables of one call, and keeps them for the
// next, which nearly always has draws of the same shape.
type workspace struct {
	draws  []float64 // all chains, end to end
	series []float64 // the transform of the draws that is being diagnosed

	sorted, folded, scores []float64
	foldedPlaces           []int

	means, lagSums, padded []float64
	spectrum, power        []complex128
	fft                    *fourier.FFT

	likelihood, tail, grid, profile []float64
}

var workspaces = sync.Pool{New: func() any { return new(workspace) }}

// resize gives a buffer length n and returns it. Its contents are arbitrary.
func resize[T any](buffer *[]T, n int) []T {
	if cap(*buffer) < n {
		*buffer = make([]T, n)
	}
	*buffer = (*buffer)[:n]
	return *buffer
}

// load copies the chains into w.draws and returns their extremes, or else why
// nothing can be computed from them.
func (w *workspace) load(chains [][]float64) (lo, hi float64, reason string) {
	w.draws = w.draws[:0]
	lo, hi = math.MaxFloat64, -math.MaxFloat64
	for c, chain := range chains {
		for i, v := range chain {
			if v >= lo && v <= hi {
				continue
			}
			if math.IsNaN(v) || math.IsInf(v, 0) {
				return 0, 0, fmt.Sprintf("draw %d of chain %d is not finite (%v)", i+1, c+1, v)
			}
			lo, hi = min(lo, v), max(hi, v)
		}
		w.draws = append(w.draws, chain...)
	}
	if len(w.draws) == 0 {
		return 0, 0, "there are no draws"
	}
	return lo, hi, ""
}

// raggedReason names a chain that differs in length from the first, if any.
func raggedReason(chains [][]float64) string {
	for c, chain := range chains {
		if len(chain) != len(chains[0]) {
			return fmt.Sprintf("the chains differ in length: chain 1 has %d draws and chain %d has %d",
				len(chains[0]), c+1, len(chain))
		}
	}
	return ""
}
