package order

import (
	"math"
	"slices"
	"sync"
)

// Quantile returns the p-quantile of values in ascending order, by R's default
// rule (type 7). It is NaN if there are no values or p is outside [0, 1].
func Quantile(sorted []float64, p float64) float64 {
	if len(sorted) == 0 || !isProbability(p) {
		return math.NaN()
	}
	i, h := position(len(sorted), p)
	if h == 0 {
		return sorted[i]
	}
	return interpolate(sorted[i], sorted[i+1], h)
}

// Quantiles returns the type 7 quantile of x for each of probs. It selects
// rather than sorts, and leaves x alone. A quantile is NaN if x is empty or
// holds a NaN, or if its probability is outside [0, 1].
func Quantiles(x []float64, probs ...float64) []float64 {
	spare := copies.Get().(*[]float64)
	defer copies.Put(spare)
	*spare = append((*spare)[:0], x...)
	x = *spare

	usable := len(x) > 0 && !slices.ContainsFunc(x, math.IsNaN)
	quantiles := make([]float64, len(probs))
	split := 0 // nothing before x[split] exceeds anything from there on
	for j, p := range probs {
		if !usable || !isProbability(p) {
			quantiles[j] = math.NaN()
			continue
		}
		i, h := position(len(x), p)
		if i >= split {
			Select(x[split:], i-split)
		} else {
			Select(x[:split], i)
		}
		split = i
		quantiles[j] = x[i]
		if h > 0 {
			quantiles[j] = interpolate(x[i], smallest(x[i+1:]), h)
		}
	}
	return quantiles
}

var copies = sync.Pool{New: func() any { return new([]float64) }}

func isProbability(p float64) bool { return p >= 0 && p <= 1 }

// position places the p-quantile of n values a fraction h past index i. It
// counts from 1 and forbids fused arithmetic in order to round as R does: the
// last bit decides whether a draw lies at or above a quantile.
func position(n int, p float64) (i int, h float64) {
	whole, h := math.Modf(1 + float64(float64(n-1)*p))
	return int(whole) - 1, h
}

func interpolate(lo, hi, h float64) float64 {
	if lo == hi {
		return lo
	}
	return float64((1-h)*lo) + float64(h*hi)
}

// smallest is slices.Min without its costly care for NaN and signed zeros.
func smallest(x []float64) float64 {
	least := x[0]
	for _, v := range x {
		if v < least {
			least = v
		}
	}
	return least
}
