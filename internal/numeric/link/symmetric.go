package link

import (
	"math"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// logit has μ = 1/(1 + e^−η).
type logit struct{}

func (logit) Name() string { return "logit" }

func (logit) Mean(eta float64) (mu, nu float64) {
	e := math.Exp(-math.Abs(eta))
	return bySign(eta, e/(1+e))
}

func (logit) Eta(mu float64) float64 {
	if 0.25 < mu && mu < 0.75 {
		return 2 * math.Atanh(2*mu-1)
	}
	return special.Log(mu / (1 - mu))
}

func (l logit) Derivative(eta float64) float64 {
	mu, nu := l.Mean(eta)
	return mu * nu
}

func (logit) Columns(mu, nu, deficit, slope, eta []float64) {
	vec.Logistic(mu, nu, deficit, eta)
	if len(slope) > 0 {
		vec.Fill(slope, 1)
	}
}

// probit has μ = Φ(η), the standard normal CDF.
type probit struct{}

const sqrt2Pi = math.Sqrt2 * math.SqrtPi

func (probit) Name() string { return "probit" }

func (probit) Mean(eta float64) (mu, nu float64) {
	return bySign(eta, math.Erfc(math.Abs(eta)/math.Sqrt2)/2)
}

func (probit) Eta(mu float64) float64 {
	if !(0 <= mu && mu <= 1) {
		return math.NaN()
	}
	return mathext.NormalQuantile(mu)
}

func (probit) Derivative(eta float64) float64 { return math.Exp(-0.5*eta*eta) / sqrt2Pi }

func (l probit) Columns(mu, nu, deficit, slope, eta []float64) {
	if slope != nil {
		for i, e := range eta {
			slope[i] = -0.5 * e * e
		}
		vec.Exp(slope, slope)
	}
	for i, e := range eta {
		x := math.Abs(e)
		if x < 30 {
			mu[i], nu[i] = l.Mean(e)
			deficit[i] = 0
			if slope != nil {
				slope[i] /= sqrt2Pi * mu[i] * nu[i]
			}
			continue
		}
		hazard := normalHazard(x)
		log := -0.5*x*x - math.Log(sqrt2Pi*hazard)
		mu[i], nu[i] = bySign(e, max(math.Exp(log), Floor))
		deficit[i] = Deficit(log)
		if slope != nil {
			slope[i] = hazard
		}
	}
}

// normalHazard returns the normal density over its upper tail, for x ≥ 30, by
// Laplace's continued fraction.
func normalHazard(x float64) float64 {
	hazard := x
	for k := 8.0; k > 0; k-- {
		hazard = x + k/hazard
	}
	return hazard
}

// cauchit has μ = ½ + atan(η)/π, the Cauchy CDF.
type cauchit struct{}

func (cauchit) Name() string { return "cauchit" }

func (cauchit) Mean(eta float64) (mu, nu float64) {
	return bySign(eta, math.Atan(1/math.Abs(eta))/math.Pi)
}

func (cauchit) Eta(mu float64) float64 {
	switch {
	case !(0 <= mu && mu <= 1):
		return math.NaN()
	case mu < 0.25:
		return -1 / math.Tan(math.Pi*mu)
	case mu > 0.75:
		return 1 / math.Tan(math.Pi*(1-mu))
	}
	return math.Tan(math.Pi * (mu - 0.5))
}

func (cauchit) Derivative(eta float64) float64 { return 1 / (math.Pi * (1 + eta*eta)) }

func (l cauchit) Columns(mu, nu, deficit, slope, eta []float64) {
	for i, e := range eta {
		var s float64
		if x := math.Abs(e); x < 1e100 {
			mu[i], nu[i] = l.Mean(e)
			deficit[i], s = 0, l.Derivative(e)/(mu[i]*nu[i])
		} else { // the tail is 1/πx
			mu[i], nu[i] = bySign(e, max(1/math.Pi/x, Floor))
			deficit[i], s = Deficit(-math.Log(x)-math.Log(math.Pi)), 1/x
		}
		if slope != nil {
			slope[i] = s
		}
	}
}
