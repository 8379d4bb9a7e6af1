package special

import (
	"math"
	"math/rand/v2"
)

// DrawBeta returns a beta variate with positive, finite shapes a and b. It is
// strictly inside (0,1): a draw that is nearer to a bound than Inside allows,
// as most are for tiny shapes, is moved to that limit.
func DrawBeta(rng *rand.Rand, a, b float64) float64 {
	// A gamma variate of shape a < 1 is one of shape a + 1 times exp(−E/a).
	// The exponents are combined first, as either factor alone may underflow.
	least, exponent := min(a, b), 0.0
	if a < 1 {
		exponent -= rng.ExpFloat64() * (least / a)
		a++
	}
	if b < 1 {
		exponent += rng.ExpFloat64() * (least / b)
		b++
	}
	first, second := drawGamma(rng, a), drawGamma(rng, b)
	if exponent == 0 {
		return Inside(first / (first + second))
	}
	x, _ := Logistic(math.Log(first/second) + exponent/least)
	return Inside(x)
}

// drawGamma is the method of Marsaglia and Tsang (2000) for a shape of at least
// 1, with its test rearranged so that it does not cancel for huge shapes.
func drawGamma(rng *rand.Rand, shape float64) float64 {
	d := shape - 1.0/3
	c := 1 / (3 * math.Sqrt(d))
	for {
		z := rng.NormFloat64()
		w := c * z
		if w <= -1 {
			continue
		}
		v, u := (1+w)*(1+w)*(1+w), rng.Float64()
		if u < 1-0.0331*z*z*z*z {
			return d * v
		}
		e := w * (3 + w*(3+w)) // v − 1
		shortfall := logShortfall(e)
		if math.Abs(e) > 0.3 {
			shortfall = e - math.Log(v)
		}
		if math.Log(u) < 0.5*z*z-d*shortfall {
			return d * v
		}
	}
}

// RandomSeed returns a seed that is short enough to retype, and an integer in
// every language's JSON.
func RandomSeed() uint64 { return 1 + rand.Uint64N(1<<31-1) }
