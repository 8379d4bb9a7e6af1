package diagnostics

import "math"

// ParetoThreshold returns the Pareto k above which PSIS from this many draws is
// not to be trusted: min(1 - 1/log₁₀ draws, 0.7), and -Inf below two draws.
func ParetoThreshold(draws int) float64 {
	if draws < 2 {
		return math.Inf(-1)
	}
	return min(1-1/math.Log10(float64(draws)), 0.7)
}

// fitPareto fits a generalised Pareto law to ascending excesses by the method of
// Zhang and Stephens (2009): the mean of θ = -k/σ over a grid, weighted by the
// profile likelihood. As in loo, ten imagined values then pull k toward ½.
// Where ties or underflow leave nothing to fit, k is +Inf.
func (w *workspace) fitPareto(x []float64) (k, sigma float64) {
	n := float64(len(x))
	quartile, largest := x[(len(x)+2)/4-1], x[len(x)-1]
	if quartile == 0 || x[0] == largest {
		return math.Inf(1), math.NaN()
	}
	points := 30 + int(math.Sqrt(n))
	grid, profile := resize(&w.grid, points), resize(&w.profile, points)
	best := math.Inf(-1)
	for j := range grid {
		grid[j] = 1/largest + (1-math.Sqrt(float64(points)/(float64(j)+0.5)))/3/quartile
		shape := sumLog1p(-grid[j], x) / n
		profile[j] = n * (math.Log(-grid[j]/shape) - shape - 1)
		best = max(best, profile[j])
	}
	var theta, total float64
	for j := range grid {
		weight := math.Exp(profile[j] - best)
		theta += weight * grid[j]
		total += weight
	}
	theta /= total
	k = sumLog1p(-theta, x) / n
	if sigma = -k / theta; math.IsNaN(sigma) {
		return math.Inf(1), sigma
	}
	return (n*k + 10*0.5) / (n + 10), sigma
}

// sumLog1p returns the sum of log(1 + a x[i]) for ascending x ≥ 0. One log of a
// running product serves for many terms, unless they are so near 1 that it would
// lose digits or so large that it could overflow.
func sumLog1p(a float64, x []float64) float64 {
	sum := 0.0
	if reach := math.Abs(a * x[len(x)-1]); reach < 1e-3 || reach > 1e100 {
		for _, v := range x {
			sum += math.Log1p(a * v)
		}
		return sum
	}
	product := 1.0
	for _, v := range x {
		product *= 1 + a*v
		if product > 1e200 || product < 1e-200 {
			sum += math.Log(product)
			product = 1
		}
	}
	return sum + math.Log(product)
}

// paretoQuantile returns the p-quantile of the generalised Pareto law.
func paretoQuantile(p, k, sigma float64) float64 {
	exponential := -math.Log(1 - p)
	if k == 0 {
		return sigma * exponential
	}
	return sigma * math.Expm1(k*exponential) / k
}
