package prior

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// Scale is an increasing map from an unconstrained t to a parameter's natural
// value x.
type Scale int

// The scales.
const (
	Identity    Scale = iota // x = t
	Exp                      // x = eᵗ
	Logistic                 // x = 1/(1 + e⁻ᵗ)
	OnePlusExp               // x = 1 + eᵗ
	TenLogistic              // x = 10/(1 + e⁻ᵗ); no prior stands on it
	Tanh                     // x = tanh t; no prior stands on it
	Log                      // x = log t, for a positive t; no prior stands on it
)

// Natural returns x.
func (s Scale) Natural(t float64) float64 {
	switch s {
	case Exp:
		return math.Exp(t)
	case Logistic:
		x, _, _ := logistic(t)
		return x
	case OnePlusExp:
		return 1 + math.Exp(t)
	case TenLogistic:
		return 10 * Logistic.Natural(t)
	case Tanh:
		return math.Tanh(t)
	case Log:
		return math.Log(t)
	}
	return t
}

// Free returns t. It is infinite at the ends of Range and NaN beyond them.
func (s Scale) Free(x float64) float64 {
	switch s {
	case Exp:
		return special.Log(x)
	case Logistic:
		return special.Log(x / (1 - x))
	case OnePlusExp:
		return math.Log(x - 1)
	case TenLogistic:
		return Logistic.Free(x / 10)
	case Tanh:
		return math.Atanh(x)
	case Log:
		return math.Exp(x)
	}
	return x
}

// Slope returns dx/dt.
func (s Scale) Slope(t float64) float64 {
	switch s {
	case Identity:
		return 1
	case Logistic:
		x, rest, _ := logistic(t)
		return x * rest
	case TenLogistic:
		return 10 * Logistic.Slope(t)
	case Log:
		return 1 / t
	case Tanh:
		return 4 * Logistic.Slope(2*t)
	}
	return math.Exp(t)
}

// Range returns the ends of the interval that x covers.
func (s Scale) Range() (lo, hi float64) {
	switch s {
	case Exp:
		return 0, math.Inf(1)
	case Logistic:
		return 0, 1
	case OnePlusExp:
		return 1, math.Inf(1)
	case TenLogistic:
		return 0, 10
	case Tanh:
		return -1, 1
	}
	return math.Inf(-1), math.Inf(1)
}

// logistic returns 1/(1 + e⁻ᵗ), its complement, and e^−|t|.
func logistic(t float64) (p, q, small float64) {
	small = math.Exp(-math.Abs(t))
	big := 1 / (1 + small)
	if t < 0 {
		return small * big, big, small
	}
	return big, small * big, small
}

// point is a natural value in the forms that densities need, each taken from
// t itself so that it survives where x rounds to an end of its range. A name
// that starts with d is a derivative by t.
type point struct {
	x, dx                     float64
	logX, dLogX               float64
	logRest, dLogRest         float64 // of 1 − x
	logJacobian, dLogJacobian float64 // of dx/dt
}

// locate fills p for a law of kind k. Logs that the law does not use may be
// left out.
func (s Scale) locate(p *point, t float64, k kind) {
	switch s {
	case Identity:
		p.x, p.dx = t, 1
		if k != normal && k != studentT {
			p.logX, p.dLogX = special.Log(t), 1/t
		}
		if k == beta {
			p.logRest, p.dLogRest = math.Log1p(-t), -1/(1-t)
		}
	case Exp:
		x := math.Exp(t)
		p.x, p.dx, p.logX, p.dLogX = x, x, t, 1
		p.logJacobian, p.dLogJacobian = t, 1
		if k == beta {
			rest := -math.Expm1(t)
			p.logRest, p.dLogRest = special.Log(rest), -x/rest
		}
	case Logistic:
		x, rest, small := logistic(t)
		shared := math.Log1p(small)
		p.x, p.dx = x, x*rest
		p.logX, p.dLogX = min(t, 0)-shared, rest
		p.logRest, p.dLogRest = min(-t, 0)-shared, -x
		p.logJacobian, p.dLogJacobian = p.logX+p.logRest, rest-x
	case OnePlusExp:
		share, _, small := logistic(t)
		p.dx = math.Exp(t)
		p.x, p.logX, p.dLogX = 1+p.dx, max(t, 0)+math.Log1p(small), share
		p.logJacobian, p.dLogJacobian = t, 1
	}
}
