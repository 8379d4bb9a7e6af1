package diagnostics

import "math"

// LOO holds the predictive accuracy of a model for a whole data set.
type LOO struct {
	// ELPD is the expected log predictive density by PSIS-LOO, SE its standard
	// error, and PLoo the effective number of parameters.
	ELPD, SE, PLoo float64
	// ELPDWAIC, SEWAIC and PWAIC are their counterparts by WAIC.
	ELPDWAIC, SEWAIC, PWAIC float64
	// MaxParetoK is the largest ParetoK of any row that counts.
	MaxParetoK float64
}

// Total adds up the rows of a data set. A row counts as many times as its
// frequency weight says, or once if weights is nil.
//
// Standard errors are NaN unless the weights add up to more than 1. Every figure
// is NaN if no row counts, or the weights are not one finite, non-negative
// number a row.
func Total(points []Point, weights []float64) LOO {
	n := len(points)
	var t LOO
	t.ELPD, t.SE = sumRows(n, weights, func(i int) float64 { return points[i].ELPD })
	t.PLoo, _ = sumRows(n, weights, func(i int) float64 { return points[i].PLoo })
	t.ELPDWAIC, t.SEWAIC = sumRows(n, weights, func(i int) float64 { return points[i].ELPDWAIC })
	t.PWAIC, _ = sumRows(n, weights, func(i int) float64 { return points[i].PWAIC })
	if countRows(n, weights) == 0 {
		t.MaxParetoK = math.NaN()
		return t
	}
	t.MaxParetoK = math.Inf(-1)
	for i, p := range points {
		if weightOf(weights, i) > 0 {
			t.MaxParetoK = max(t.MaxParetoK, p.ParetoK)
		}
	}
	return t
}

// Difference returns the ELPD of model a minus that of model b on the same rows,
// and the standard error of that paired difference. Weights are as in [Total].
// Both figures are NaN if a and b differ in length.
func Difference(a, b []Point, weights []float64) (diff, se float64) {
	if len(a) != len(b) {
		return math.NaN(), math.NaN()
	}
	return sumRows(len(a), weights, func(i int) float64 { return a[i].ELPD - b[i].ELPD })
}

// sumRows returns the weighted sum of n values and its standard error.
func sumRows(n int, weights []float64, value func(i int) float64) (sum, se float64) {
	count := countRows(n, weights)
	if count == 0 {
		return math.NaN(), math.NaN()
	}
	for i := range n {
		if weight := weightOf(weights, i); weight > 0 {
			sum += weight * value(i)
		}
	}
	if count <= 1 {
		return sum, math.NaN()
	}
	squares := 0.0
	for i := range n {
		if weight := weightOf(weights, i); weight > 0 {
			d := value(i) - sum/count
			squares += weight * d * d
		}
	}
	return sum, math.Sqrt(squares * count / (count - 1))
}

// countRows returns how many rows n weighted ones stand for, or 0 if the weights
// are not valid.
func countRows(n int, weights []float64) float64 {
	if weights == nil {
		return float64(n)
	}
	if len(weights) != n {
		return 0
	}
	count := 0.0
	for _, weight := range weights {
		if weight < 0 || math.IsNaN(weight) || math.IsInf(weight, 0) {
			return 0
		}
		count += weight
	}
	return count
}

func weightOf(weights []float64, i int) float64 {
	if weights == nil {
		return 1
	}
	return weights[i]
}
