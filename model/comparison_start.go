package model

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// The likelihoods of bkw, gkw and gb1 have several maxima, far apart. Their
// starts are a grid over the parameters that shape the tails, and at each node
// the other parameters match the centre and spread of the data.

// regress returns a u whose first predictor is the least-squares fit of a
// function of y, and the root mean square of its residuals.
func (m *regression) regress(of func(y float64) float64) (u []float64, spread float64) {
	main := m.parts[0]
	u, target := m.guessBoundary(), vec.Column(len(main.y))
	for i, y := range main.y {
		target[i] = of(y)
	}
	main.predictors[0].project(u, target, main)
	columns := main.newPredictorColumns()
	for row := 0; row < len(main.y); row += chunk {
		residual := columns[0].values[:min(chunk, len(main.y)-row)]
		main.predict(columns, u, row, len(residual))
		vec.Sub(residual, residual, target[row:])
		vec.Mul(residual, residual, residual)
		spread += vec.Dot(residual, main.weight[row:])
	}
	return u, max(math.Sqrt(spread/main.total), 1e-150)
}

// flipAt returns the t of 1 − p, given that of p. It is its own inverse.
func flipAt(t float64) float64 {
	switch x := math.Exp(t); {
	case x > 40:
		return -x
	case t < -40:
		return math.Log(-t)
	case x > 1:
		return math.Log(-math.Log1p(-math.Exp(-x)))
	default:
		return math.Log(-math.Log(-math.Expm1(-x)))
	}
}

// guessKumaraswamy uses that log(−log y) + log α has one law in every row.
func guessKumaraswamy(m *regression) [][]float64 {
	main := m.parts[0]
	// Each node holds log γ, logit(δ/10) and log λ.
	grid := [][3]float64{{0, vanishing, 0}}
	if shapes := len(main.predictors) - 2; shapes > 0 {
		grid = nil
		for _, logLambda := range []float64{0, -1.5, 5, 10}[:1+3*(shapes-2)] {
			for _, logGamma := range []float64{-5, -3.5, -1.5, 0.5, 3} {
				grid = append(grid, [3]float64{logGamma, -2.5, logLambda}, [3]float64{logGamma, 2.5, logLambda})
			}
		}
	}
	fitted, spread := m.regress(func(y float64) float64 { return -logLog(y) })
	var starts [][]float64
	for _, node := range grid {
		// −log vˡ is near a gamma variate, whose mean and variance are known.
		gamma, shape := math.Exp(node[0]), 1+prior.TenLogistic.Natural(node[1])
		mean := digammaGap(gamma, shape)
		variance := digammaGap(gamma, shape) - digammaGap(gamma*1.001, shape)
		width := math.Sqrt(variance/(0.001*gamma)) / mean
		centre := math.Log(mean) - width*width/3 - node[2]
		// at returns log(−log y) + log α for an outcome so many widths from the centre.
		at := func(widths, logBeta float64) float64 { return flipAt(flipAt(centre+widths*width) - logBeta) }
		lo, hi := -4.0, 20.0 // of asinh log β: the spread falls as β grows
		for range 40 {
			if mid := (lo + hi) / 2; at(1, math.Sinh(mid))-at(-1, math.Sinh(mid)) > 2*spread {
				lo = mid
			} else {
				hi = mid
			}
		}
		u, logBeta := slices.Clone(fitted), math.Sinh(lo)
		first := main.predictors[0]
		floats.AddScaled(first.of(u), at(0, logBeta), first.unit)
		copy(u[main.predictors[1].from:main.to], append([]float64{logBeta}, node[:]...))
		starts = append(starts, u)
	}
	return starts
}

// guessGB1 takes τ and the centre of logit x from a grid, and fits the rest by
// least squares.
func guessGB1(m *regression) [][]float64 {
	main := m.parts[0]
	first, sigma := main.predictors[0], main.predictors[1]
	logTaus, centres := []float64{0}, []float64{math.NaN()}
	if len(main.predictors) == 4 {
		logTaus, centres = []float64{-3, -1, 0, 1, 2.5}, []float64{-2, 0, 2}
	}
	var starts [][]float64
	for _, logTau := range logTaus {
		withoutNu := func(y float64) float64 {
			x := -special.Log(y) * math.Exp(logTau)
			return -x - math.Log(-math.Expm1(-x))
		}
		u, spread := m.regress(withoutNu)
		level := floats.Dot(first.unit, first.of(u))
		for _, centre := range centres {
			logNu := 0.0
			if len(main.predictors) == 4 {
				logNu = level - centre
			}
			// The variance of logit x is near 1/a + 1/a² + 1/b + 1/b² for shapes
			// a = ms and b = (1 − m)s, and a wide law's logit m is nearer 0 than its mean.
			shrink := 1 / math.Sqrt(1+0.35*spread*spread)
			mu, nu := special.Logistic((level - logNu) * shrink)
			s := max(1/(mu*nu*spread*spread), 1/(min(mu, nu)*spread))
			u, _ := m.regress(func(y float64) float64 {
				mean, _ := special.Logistic((withoutNu(y) - logNu) * shrink)
				return m.link.Eta(special.Inside(mean))
			})
			copy(u[sigma.from:main.to], []float64{logit(special.Inside(1 / math.Sqrt(1+s))), logNu, logTau})
			starts = append(starts, u)
		}
	}
	return starts
}
