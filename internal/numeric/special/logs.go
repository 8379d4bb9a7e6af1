// Package special holds the special functions of the beta distribution that
// gonum has only for moderate shapes: the incomplete and complete beta
// functions, and draws. A mixture needs them at every scale.
package special

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

const (
	smallestNormal = 0x1p-1022
	halfLog2Pi     = 0.91893853320467274178
)

// Log is math.Log, but right for subnormal x, where that on amd64 stops at −709.
func Log(x float64) float64 {
	if x < smallestNormal {
		return math.Log(x*0x1p60) - 60*math.Ln2
	}
	return math.Log(x)
}

// Logistic returns 1/(1 + e⁻ᵗ) and its complement, each accurate where it is small.
func Logistic(t float64) (x, rest float64) {
	small := math.Exp(-math.Abs(t))
	big := 1 / (1 + small)
	if t < 0 {
		return small * big, big
	}
	return big, small * big
}

// Inside returns the number nearest to x that is normal, positive and below 1.
func Inside(x float64) float64 { return min(max(x, smallestNormal), 1-0x1p-53) }

// LogBeta returns log B(a, b) for positive a and b. Unlike a sum of three
// log-gammas, it does not cancel when one shape is far above the other.
func LogBeta(a, b float64) float64 {
	a, b = min(a, b), max(a, b)
	logShare := -math.Log1p(a / b) // of b in a + b
	return (a-0.5)*(Log(a)-Log(b)+logShare) + b*logShare - 0.5*(logShare+Log(a+b)) +
		halfLog2Pi + remainder(a) + remainder(b) - remainder(a+b)
}

// remainder returns log Γ(x) − (x − ½) log x + x − ½ log 2π for any x > 0.
func remainder(x float64) float64 {
	switch {
	case x > 1e5:
		return 1 / (12 * x)
	case x < 1e-20:
		return -0.5*Log(x) - halfLog2Pi
	}
	r, _ := vec.StirlingAt(x)
	return r
}

// logShortfall returns e − log(1 + e) for |e| ≤ 0.3, without cancellation.
func logShortfall(e float64) float64 {
	// log(1 + e) = 2 atanh s, and e − 2s = e·s.
	s := e / (2 + e)
	u := s * s
	series := 1.0/3 + u*(1.0/5+u*(1.0/7+u*(1.0/9+u*(1.0/11+u*(1.0/13+u*(1.0/15+u*(1.0/17+u*(1.0/19+u/21))))))))
	return s * (e - 2*u*series)
}

// logRising returns log Γ(z + a) − log Γ(z) for z ≥ 1 and 0 < a ≤ 1, with an
// error proportional to a.
func logRising(z, a float64) float64 {
	excess := 0.0 // Π(1 + a/z) − 1 over the steps of the recurrence
	for ; z < 10; z++ {
		excess += a / z * (1 + excess)
	}
	// The difference of two Stirling series, by uᵐ − vᵐ = (u − v)·Σ uʲvᵐ⁻¹⁻ʲ.
	u, v := 1/(z+a), 1/z
	series, sum, power := 0.0, 1.0, v
	for _, c := range [...]float64{1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360, 1.0 / 156} {
		series += c * sum
		sum = u*u*sum + power*(u+v)
		power *= v * v
	}
	// (z − ½) log(1 + a/z) − a, over a.
	e := a * v
	lead := -0.5 * v
	if e > 1e-17 {
		lead -= (1 - 0.5*v) * logShortfall(e) / e
	}
	return a*(math.Log(z+a)+lead-u*v*series) - math.Log1p(excess)
}
