package link

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// cloglog has μ = 1 − exp(−e^η).
type cloglog struct{}

func (cloglog) Name() string { return "cloglog" }

func (cloglog) Mean(eta float64) (mu, nu float64) {
	rate := math.Exp(eta)
	return -math.Expm1(-rate), math.Exp(-rate)
}

func (cloglog) Eta(mu float64) float64 { return special.Log(-math.Log1p(-mu)) }

func (cloglog) Derivative(eta float64) float64 {
	if eta > 10 { // underflows, and +Inf would give NaN
		return 0
	}
	return math.Exp(eta - math.Exp(eta))
}

func (cloglog) Columns(mu, nu, deficit, slope, eta []float64) {
	gumbel(mu, nu, deficit, slope, eta, 1)
}

// loglog has μ = exp(−e^−η): cloglog with both axes reversed.
type loglog struct{}

func (loglog) Name() string { return "loglog" }

func (loglog) Mean(eta float64) (mu, nu float64) {
	nu, mu = cloglog{}.Mean(-eta)
	return mu, nu
}

func (loglog) Eta(mu float64) float64 { return -math.Log(-special.Log(mu)) }

func (loglog) Derivative(eta float64) float64 { return cloglog{}.Derivative(-eta) }

func (loglog) Columns(mu, nu, deficit, slope, eta []float64) {
	gumbel(nu, mu, deficit, slope, eta, -1)
}

// gumbel is cloglog's Columns at sign·eta.
func gumbel(mu, nu, deficit, slope, eta []float64, sign float64) {
	rates := deficit // holds e^η until the last pass
	for i, e := range eta {
		rates[i] = sign * e
	}
	vec.Exp(rates, rates)
	for i, rate := range rates {
		nu[i] = -rate
	}
	vec.Expm1(mu, nu)
	vec.Exp(nu, nu)
	for i, e := range eta {
		var s float64
		switch e *= sign; {
		case e > -depth && rates[i] < depth:
			s = -rates[i] / mu[i]
			mu[i], deficit[i] = -mu[i], 0
		case e < 0:
			mu[i], nu[i], deficit[i], s = Floor, 1, e+depth, 1
		default: // vec.Exp stops short of overflow, so take the rate afresh
			s = math.Exp(e)
			mu[i], nu[i], deficit[i] = 1, Floor, Deficit(-s)
		}
		if slope != nil {
			slope[i] = s
		}
	}
}
