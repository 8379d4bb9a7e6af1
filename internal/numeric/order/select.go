package order

import (
	"math/bits"
	"slices"
)

// Select reorders x so that x[k] holds the value that sorting would put there,
// with nothing larger before it and nothing smaller after it. It takes linear
// time on average. k must be an index of x, and x must hold no NaN.
func Select(x []float64, k int) {
	// The budget bounds the cost of unlucky pivots at that of a sort.
	for budget := 3 * bits.Len(uint(len(x))); len(x) > insertionLimit && budget > 0; budget-- {
		pivot := choosePivot(x, k)
		below := moveBelow(x, pivot)
		if k < below {
			x = x[:below]
			continue
		}
		if below == 0 {
			// The pivot is the minimum: set all its copies aside.
			if below = moveEqual(x, pivot); k < below {
				return
			}
		}
		x, k = x[below:], k-below
	}
	slices.Sort(x)
}

// choosePivot takes, from an evenly spaced sample, a value that lies a little
// to the middle of the k-th, so that a search in a tail sheds most of x at once.
func choosePivot(x []float64, k int) float64 {
	if len(x) < 256 {
		a, b, c := x[0], x[len(x)/2], x[len(x)-1]
		return max(min(a, b), min(max(a, b), c))
	}
	var sample [15]float64
	step := len(x) / len(sample)
	for i := range sample {
		sample[i] = x[i*step+step/2]
	}
	slices.Sort(sample[:])
	if 2*k < len(x) {
		return sample[k/step+1]
	}
	return sample[min(k/step, len(sample)-1)-1]
}

// moveBelow moves the values below pivot to the front and counts them. It swaps
// at every step, which costs less than a branch that cannot be predicted.
func moveBelow(x []float64, pivot float64) int {
	n := 0
	for i, v := range x {
		x[i], x[n] = x[n], v
		step := 0
		if v < pivot {
			step = 1
		}
		n += step
	}
	return n
}

// moveEqual moves the copies of pivot to the front and counts them.
func moveEqual(x []float64, pivot float64) int {
	n := 0
	for i, v := range x {
		if v == pivot {
			x[i], x[n] = x[n], v
			n++
		}
	}
	return n
}
