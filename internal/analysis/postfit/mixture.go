package postfit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
)

// mixture is a finite mixture of beta laws.
type mixture struct {
	parts []component
	total float64
}

type component struct{ weight, a, b float64 }

func (m *mixture) reset() { m.parts, m.total = m.parts[:0], 0 }

func (m *mixture) add(weight, mu, nu, s float64) {
	if !(s > 1e-30) {
		s = 1e-30
	}
	s = min(s, 1e200)
	m.parts = append(m.parts, component{weight, max(mu*s, 1e-300), max(nu*s, 1e-300)})
	m.total += weight
}

// finish makes the weights add up to 1, and drops those too small to matter.
func (m *mixture) finish() {
	for k := range m.parts {
		m.parts[k].weight /= m.total
	}
	m.parts = slices.DeleteFunc(m.parts, func(c component) bool { return c.weight < 1e-9 })
}

func (m *mixture) tails(y float64) (below, above float64) {
	below, above, _, _ = m.at(y, 1-y)
	return below, above
}

// at also returns the first two derivatives of below by logit y.
func (m *mixture) at(y, rest float64) (below, above, slope, curvature float64) {
	for _, c := range m.parts {
		under, over, density := special.IncBeta(c.a, c.b, y, rest)
		below += c.weight * under
		above += c.weight * over
		slope += c.weight * density
		curvature += c.weight * density * (c.a*rest - c.b*y)
	}
	return below, above, slope, curvature
}

// Quantile solves for logit y by Halley's method on the log odds of the mass
// below, and bisects whenever a step would leave the bracket.
func (m *mixture) Quantile(p float64) float64 {
	lo, hi := -709.0, 37.0
	t, target := min(max(m.guess(p), lo), hi), math.Log(p/(1-p))
	for round := 0; round < 200 && hi-lo > 1e-14; round++ {
		below, above, slope, curvature := m.at(special.Logistic(t))
		miss := math.Log(below/above) - target
		if miss < 0 {
			lo = t
		} else {
			hi = t
		}
		rate := slope / (below * above)
		step := -miss / rate
		if correction := step * (curvature/slope - rate*(above-below)) / 2; math.Abs(correction) < 0.5 {
			step /= 1 + correction
		}
		if t += step; math.Abs(miss) < 0.01 && lo <= t && t <= hi {
			break // what remains is of third order
		}
		if !(lo < t && t < hi) || round > 8 && round%2 == 1 {
			t = (lo + hi) / 2
		}
	}
	y, _ := special.Logistic(t)
	return special.Inside(y)
}

// guess treats logit y as normal, with about the mean and variance that it has.
func (m *mixture) guess(p float64) float64 {
	var mu, nu, precision float64
	for _, c := range m.parts {
		s := c.a + c.b
		mu, nu, precision = mu+c.weight*c.a/s, nu+c.weight*c.b/s, precision+c.weight/(s+1)
	}
	s := max(1/precision-1, 0.1)
	a, b := max(mu*s, 0.01), max(nu*s, 0.01)
	return math.Log((a+0.5)/(b+0.5)) - 1/a + 1/b + math.Sqrt(1/(a+0.5)+1/(a*a)+1/(b+0.5)+1/(b*b))*mathext.NormalQuantile(p)
}
