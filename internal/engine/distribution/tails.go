package distribution

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// CDF returns the probability of a value of at most y. It keeps its relative
// accuracy, about 1e-10, however small it is.
func (d Dist) CDF(y float64) float64 { return d.tailsAt(y).below }

// Survival returns 1 − CDF(y), without losing accuracy in the upper tail.
func (d Dist) Survival(y float64) float64 { return d.tailsAt(y).above }

// distTails holds the mass on each side of a point, and the first two
// derivatives of below by logit y.
type distTails struct{ below, above, slope, curvature float64 }

func (d Dist) tailsAt(y float64) distTails {
	switch {
	case d.law == nil || math.IsNaN(y):
		return distTails{below: math.NaN(), above: math.NaN()}
	case y <= 0:
		return distTails{above: 1}
	case y >= 1:
		return distTails{below: 1}
	}
	r := d.rule()
	return d.tails(&r, y, 1-y, special.Log(y/(1-y)))
}

// tails takes y, 1 − y and logit y. It sums the tail that lies away from μ, and
// finds the other by subtraction unless that would lose digits.
func (d Dist) tails(r *distRule, y, yBar, logit float64) distTails {
	r.aim(0, special.Divergence(d.mu, y, yBar))
	lower := y < d.mu
	t := d.oneTail(r, y, yBar, logit, lower)
	if lower && t.below > 0.9 || !lower && t.above > 0.9 {
		return d.oneTail(r, y, yBar, logit, !lower)
	}
	return t
}

func (d Dist) oneTail(r *distRule, y, yBar, logit float64, lower bool) distTails {
	const negligible = 1e-13
	mu, nu := d.mu, 1-d.mu
	var sum, slope, curvature float64
	r.walk(func(logS, logWeight float64) bool {
		s, weight := math.Exp(logS), math.Exp(logWeight)
		// As s → 0 the tails are linear in s, with a relative error below size².
		// That spares the incomplete beta function in the long left tail of log W.
		density := mu * nu * s
		tail := mu - density*logit
		if lower {
			tail = nu + density*logit
		}
		size := s * (2 + math.Abs(logit))
		if size > 0.1 || size*size*weight*tail > negligible*sum {
			a, b := d.shapes(s)
			var below float64
			if below, tail, density = special.IncBeta(a, b, y, yBar); lower {
				tail = below
			}
			curvature += weight * density * (a*yBar - b*y)
		}
		slope += weight * density
		sum += weight * tail
		return weight*tail > negligible*sum
	})
	sum = min(sum, 1)
	if lower {
		return distTails{sum, 1 - sum, slope, curvature}
	}
	return distTails{1 - sum, sum, slope, curvature}
}

// Quantile returns the y at which CDF is p, or NaN if p is outside [0, 1]. For
// 0 < p < 1 it is strictly inside (0,1), as Rand is.
func (d Dist) Quantile(p float64) float64 {
	switch {
	case d.law == nil || !(0 <= p && p <= 1):
		return math.NaN()
	case p == 0 || p == 1:
		return p
	}
	y, _ := special.Logistic(d.logitQuantile(p))
	return special.Inside(y)
}

// logitQuantile applies Halley's method to the log of the smaller tail, which
// is nearly linear in logit y far out. It bisects when a step leaves the
// bracket or the steps fail to shrink.
func (d Dist) logitQuantile(p float64) float64 {
	const first, last = -708.5, 37 // just beyond what special.Inside allows
	r := d.rule()
	sign, target := 1.0, special.Log(p)
	if p > 0.5 {
		sign, target = -1, math.Log1p(-p)
	}
	lo, hi := math.Inf(-1), math.Inf(1)
	latest, earlier := hi, hi // the lengths of the last two steps
	logit := min(max(d.guessLogit(p, r.centre), first), last)
	for {
		y, yBar := special.Logistic(logit)
		t := d.tails(&r, y, yBar, logit)
		tail := t.below
		if sign < 0 {
			tail = t.above
		}
		miss := sign * (special.Log(tail) - target) // increases with logit
		if miss < 0 {
			lo = logit
		} else {
			hi = logit
		}
		step := -miss * tail / t.slope
		correction := step * (t.curvature/t.slope - sign*t.slope/tail) / 2
		if math.Abs(correction) < 0.5 {
			step /= 1 + correction
		}
		if math.Abs(miss) < 1e-4 && math.Abs(correction) < 1e-4 && math.Abs(step) < 1e-3 {
			return logit + step // its error is of third order
		}
		next := min(max(logit+step, first), last)
		if !(lo < next && next < hi && math.Abs(next-logit) < earlier/2) {
			next = (max(lo, first) + min(hi, last)) / 2
		}
		latest, earlier = math.Abs(next-logit), latest
		if !(latest > 1e-16*max(1, math.Abs(logit))) {
			return next
		}
		logit = next
	}
}

// guessLogit treats logit y as normal, with roughly the mean and variance that
// it has at the precision exp(logS).
func (d Dist) guessLogit(p, logS float64) float64 {
	a, b := d.shapes(math.Exp(logS))
	a, b = max(a, 1e-3), max(b, 1e-3)
	mean := math.Log((a+0.5)/(b+0.5)) - 1/a + 1/b
	variance := 1/(a+0.5) + 1/(a*a) + 1/(b+0.5) + 1/(b*b)
	return mean + math.Sqrt(variance)*mathext.NormalQuantile(max(p, 1e-300))
}
