package special

import "math"

const (
	tolerance = 1e-15

	// The uniform expansion serves where ab/(a + b) is above largeShape and x
	// is within about four standard deviations of the mean. There the continued
	// fraction would need more terms the larger the shapes.
	largeShape = 100
	nearMean   = 8

	// Below smallShape, 1 − I is of the order of a and must not be found by
	// subtraction.
	smallShape = 0.1
)

// IncBeta returns the mass of the beta law with shapes a and b below and above
// x, each to a relative error near 1e-12 however small it is, and the density
// of logit x, which is xᵃyᵇ/B(a, b). y is 1 − x; the smaller of the two is
// taken as exact. All three results are NaN unless the shapes are positive with
// a finite sum, and x and y are non-negative.
func IncBeta(a, b, x, y float64) (below, above, density float64) {
	switch {
	case !(a > 0 && b > 0 && a+b <= math.MaxFloat64 && x >= 0 && y >= 0):
		return math.NaN(), math.NaN(), math.NaN()
	case x == 0:
		return 0, 1, 0
	case y == 0:
		return 1, 0, 0
	}
	// Every method wants x below (a + 1)/(a + b + 2). Near that point, for huge
	// shapes, only lambda is accurate enough to say which side x is on.
	var lambda float64
	if x <= y {
		lambda = shortOfMean(a, b, x)
	} else {
		lambda = -shortOfMean(b, a, y)
	}
	if lambda < x-y {
		above, below, density = leftOfMean(b, a, y, x, -lambda)
		return below, above, density
	}
	return leftOfMean(a, b, x, y, lambda)
}

// shortOfMean returns λ = a − (a + b)·x, without the rounding of the sum or of
// the product.
func shortOfMean(a, b, x float64) float64 {
	s := a + b
	lost := min(a, b) - (s - max(a, b))
	return math.FMA(-s, x, a) - lost*x
}

func leftOfMean(a, b, x, y, lambda float64) (below, above, density float64) {
	// xᵃyᵇ/B(a, b) = √(n/2π)·exp(r(s) − r(a) − r(b) − drop), with n = ab/s.
	s := a + b
	n := min(a, b) * (max(a, b) / s)
	drop := divergence(a, s, x, -lambda) + divergence(b, s, y, lambda)
	stirling := remainder(s) - remainder(a) - remainder(b)
	density = math.Sqrt(n) * math.Exp(stirling-drop-halfLog2Pi)
	switch {
	case a < smallShape:
		log := min(logSeries(a, b, x), 0)
		return math.Exp(log), -math.Expm1(log), density
	case n > largeShape && drop < nearMean:
		below = math.Exp(stirling) * uniform(a/s, b/s, n, math.Copysign(math.Sqrt(2*drop), lambda))
	case density > 0:
		below = density / fraction(a, b, x, y, lambda)
	}
	return below, 1 - below, density
}

// Divergence returns D = μ log(μ/x) + ν log(ν/y), with ν = 1 − μ and y = 1 − x,
// accurate also where x is near μ. Beyond x, a beta law with mean μ and
// precision s has a tail that falls like exp(−s·D).
func Divergence(mu, x, y float64) float64 {
	gap := x - mu
	if x > y {
		gap = (1 - mu) - y
	}
	return divergence(mu, 1, x, gap) + divergence(1-mu, 1, y, -gap)
}

// divergence returns a·(e − log(1 + e)), where 1 + e = x·s/a and excess = a·e.
func divergence(a, s, x, excess float64) float64 {
	if math.Abs(excess) < 0.3*a {
		return a * logShortfall(excess/a)
	}
	if ratio := x * (s / a); smallestNormal < ratio && ratio < math.MaxFloat64 {
		return excess - a*math.Log(ratio)
	}
	return excess - a*(Log(x)+Log(s)-Log(a))
}

// logSeries returns the log of the lower tail by the power series
//
//	I = xᵃ/(a·B(a, b)) · (1 + a·Σ (1 − b)ₖ xᵏ/(k!·(a + k))),
//
// with an error proportional to a. It needs a < smallShape, so that x < 0.53
// and b·x < 1.1, and the terms fall at least geometrically.
func logSeries(a, b, x float64) float64 {
	sum, term := 0.0, 1.0
	for k := 1.0; math.Abs(term) > tolerance; k++ {
		term *= (k - b) * x / k
		sum += term / (a + k)
	}
	return a*Log(x) + logRising(1+b, a) - logRising(1, a) - math.Log1p(a/b) + math.Log1p(a*sum)
}

// fraction returns xᵃyᵇ/B(a, b) over the lower tail, by the continued fraction
// of DiDonato and Morris (1992). Being written in λ, it does not cancel for
// large shapes. It needs about a hundred terms at most; should it not converge,
// the result is NaN.
func fraction(a, b, x, y, lambda float64) float64 {
	// value = p/q; the convergent before it is kept, scaled so that q = 1.
	value := a / (a + 1) * (lambda + 1)
	p, q := 1.0, 0.0
	inverse := 1 / (a + 1) // of a + 2m − 1
	for m := 1.0; m < 1000; m++ {
		next := 1 / (a + (2*m + 1))
		shared := (b - m) * x * inverse * m
		numerator := shared * ((a + (m - 1)) * inverse) * ((a + b + (m - 1)) * x)
		denominator := m + shared + (a+m)*next*(lambda+1+m*(1+y))
		scale := 1 / (denominator + numerator*q)
		change := numerator * scale * (p - q*value)
		p, q, inverse = value*scale, scale, next
		value += change
		if math.Abs(change) <= tolerance*value {
			return value
		}
	}
	return math.NaN()
}

// uniform returns the lower tail, but for Stirling's remainders, by Temme's
// uniform expansion. p and q are the mean and its complement, and x lies z
// normal deviates below p. With x = p + pq·u, and pq·ζ²/2 the divergence of x
// from p, the tail is
//
//	√(n/2π) ∫ exp(−nζ²/2)·(ζ/u) dζ, up to ζ = −z/√n.
//
// The Taylor series of u follows from u·u′ = ζ·(1 + (q − p)u − pq·u²), and that
// of ζ/u is integrated term by term.
func uniform(p, q, n, z float64) float64 {
	const terms = 20
	// The coefficients of ζᵏ in u/ζ, its square and its reciprocal.
	u, square, f := [terms]float64{1}, [terms]float64{1}, [terms]float64{1}

	// moment is ∫ tᵏ φ(t) dt from z upward, and edge is zᵏφ(z).
	edge := math.Exp(-0.5*z*z - halfLog2Pi)
	before, moment := math.Erfc(z/math.Sqrt2)/2, edge
	sum, power, step := before, 1.0, -1/math.Sqrt(n)
	for k := 1; k < terms; k++ {
		square[k] = (q - p) * u[k-1]
		if k > 1 {
			square[k] -= p * q * square[k-2]
		}
		square[k] *= 2 / float64(k+2)
		cross, known := 0.0, 0.0
		for j := 1; j < k; j++ {
			cross += u[j] * u[k-j]
			known += u[j] * f[k-j]
		}
		u[k] = (square[k] - cross) / 2
		f[k] = -u[k] - known

		power *= step
		sum += f[k] * power * moment
		// One coefficient can vanish, but not two in a row.
		if (math.Abs(f[k])+math.Abs(f[k-1]))*math.Abs(power)*moment < tolerance*sum {
			break
		}
		edge *= z
		before, moment = moment, edge+float64(k)*before
	}
	return sum
}
