package fitting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// The likelihoods of bkw, gkw and gb1 have several maxima, far apart. Their
// starts are a grid over the parameters that shape the tails, and at each node
// the other parameters match the centre and spread of the data.

var guessers = map[family.Guess]func(*regression.Model) [][]float64{
	family.GuessKumaraswamy: guessKumaraswamy, family.GuessLogitNormal: guessLogitNormal, family.GuessGB1: guessGB1,
}

// regress returns a u whose first predictor is the least-squares fit of a
// function of y, and the root mean square of its residuals.
func regress(m *regression.Model, of func(y float64) float64) (u []float64, spread float64) {
	main := m.Parts[0]
	u, target := m.GuessBoundary(), vec.Column(len(main.Y))
	for i, y := range main.Y {
		target[i] = of(y)
	}
	main.Predictors[0].Project(u, target, main)
	columns := main.NewPredictorColumns()
	for row := 0; row < len(main.Y); row += density.ChunkRows {
		residual := columns[0].Values[:min(density.ChunkRows, len(main.Y)-row)]
		main.Predict(columns, u, row, len(residual))
		vec.Sub(residual, residual, target[row:])
		vec.Mul(residual, residual, residual)
		spread += vec.Dot(residual, main.Weight[row:])
	}
	return u, max(math.Sqrt(spread/main.TotalWeight), 1e-150)
}

// complementAt returns the t of 1 − p, given that of p. It is its own inverse.
func complementAt(t float64) float64 {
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
func guessKumaraswamy(m *regression.Model) [][]float64 {
	main := m.Parts[0]
	// Each node holds log γ, logit(δ/10) and log λ.
	grid := [][3]float64{{0, family.Vanishing, 0}}
	if shapes := len(main.Predictors) - 2; shapes > 0 {
		grid = nil
		for _, logLambda := range []float64{0, -1.5, 5, 10}[:1+3*(shapes-2)] {
			for _, logGamma := range []float64{-5, -3.5, -1.5, 0.5, 3} {
				grid = append(grid, [3]float64{logGamma, -2.5, logLambda}, [3]float64{logGamma, 2.5, logLambda})
			}
		}
	}
	fitted, spread := regress(m, func(y float64) float64 { return -density.LogLog(y) })
	var starts [][]float64
	for _, node := range grid {
		// −log vˡ is near a gamma variate, whose mean and variance are known.
		gamma, shape := math.Exp(node[0]), 1+prior.TenLogistic.Natural(node[1])
		mean := density.DigammaGap(gamma, shape)
		variance := density.DigammaGap(gamma, shape) - density.DigammaGap(gamma*1.001, shape)
		width := math.Sqrt(variance/(0.001*gamma)) / mean
		centre := math.Log(mean) - width*width/3 - node[2]
		// at returns log(−log y) + log α for an outcome so many widths from the centre.
		at := func(widths, logBeta float64) float64 {
			return complementAt(complementAt(centre+widths*width) - logBeta)
		}
		lo, hi := -4.0, 20.0 // of asinh log β: the spread falls as β grows
		for range 40 {
			if mid := (lo + hi) / 2; at(1, math.Sinh(mid))-at(-1, math.Sinh(mid)) > 2*spread {
				lo = mid
			} else {
				hi = mid
			}
		}
		u, logBeta := slices.Clone(fitted), math.Sinh(lo)
		first := main.Predictors[0]
		floats.AddScaled(first.Of(u), at(0, logBeta), first.Unit)
		copy(u[main.Predictors[1].From:main.To], append([]float64{logBeta}, node[:]...))
		starts = append(starts, u)
	}
	return starts
}

// guessGB1 takes τ and the centre of logit x from a grid, and fits the rest by
// least squares.
func guessGB1(m *regression.Model) [][]float64 {
	main := m.Parts[0]
	first, sigma := main.Predictors[0], main.Predictors[1]
	logTaus, centres := []float64{0}, []float64{math.NaN()}
	if len(main.Predictors) == 4 {
		logTaus, centres = []float64{-3, -1, 0, 1, 2.5}, []float64{-2, 0, 2}
	}
	var starts [][]float64
	for _, logTau := range logTaus {
		withoutNu := func(y float64) float64 {
			x := -special.Log(y) * math.Exp(logTau)
			return -x - math.Log(-math.Expm1(-x))
		}
		u, spread := regress(m, withoutNu)
		level := floats.Dot(first.Unit, first.Of(u))
		for _, centre := range centres {
			logNu := 0.0
			if len(main.Predictors) == 4 {
				logNu = level - centre
			}
			// The variance of logit x is near 1/a + 1/a² + 1/b + 1/b² for shapes
			// a = ms and b = (1 − m)s, and a wide law's logit m is nearer 0 than its mean.
			shrink := 1 / math.Sqrt(1+0.35*spread*spread)
			mu, nu := special.Logistic((level - logNu) * shrink)
			s := max(1/(mu*nu*spread*spread), 1/(min(mu, nu)*spread))
			u, _ := regress(m, func(y float64) float64 {
				mean, _ := special.Logistic((withoutNu(y) - logNu) * shrink)
				return m.Link.Eta(special.Inside(mean))
			})
			copy(u[sigma.From:main.To], []float64{density.Logit(special.Inside(1 / math.Sqrt(1+s))), logNu, logTau})
			starts = append(starts, u)
		}
	}
	return starts
}

// guessLogitNormal returns the maximum itself: least squares on logit y.
func guessLogitNormal(m *regression.Model) [][]float64 {
	u, spread := regress(m, density.Logit)
	u[m.Parts[0].Predictors[1].From] = math.Log(spread)
	return [][]float64{u}
}
