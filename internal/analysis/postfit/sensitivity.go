package postfit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Sensitivity is how far a parameter's posterior moves when the prior, or the likelihood, is
// raised to a power (Kallioinen, Paananen, Bürkner and Vehtari 2023).
type Sensitivity struct {
	Name              string
	Prior, Likelihood float64
	Diagnosis         string
}

// SensitivityLimit is the paper's threshold. It is a move of about 0.3 standard deviations
// when the power is doubled.
const SensitivityLimit = 0.05

// The diagnoses, as R's priorsense words them.
const (
	Insensitive    = "-"
	PriorConflict  = "potential prior-data conflict"
	WeakLikelihood = "potential strong prior / weak likelihood"
)

// Sensitivity takes the log prior density in each of the run's draws, by chain. The likelihood
// has W integrated out. The distribution of the group effects is in neither, as in brms.
func (f *Fitted) Sensitivity(ctx context.Context, lprior [][]float64, opt Options) ([]Sensitivity, error) {
	out, err := f.PriorSensitivity(lprior)
	if err != nil {
		return nil, err
	}
	thin := f.forLOO(opt)
	logLik, err := thin.totalLogLik(ctx, opt)
	if err != nil {
		return nil, err
	}
	byLikelihood := newPowerScaling(logLik)
	for j, p := range f.model.WholeLayout() {
		s := &out[j]
		s.Likelihood, s.Diagnosis = byLikelihood.of(Collect(thin.values[j][:thin.count], p.Scale.Natural)), Insensitive
		if s.Prior >= SensitivityLimit {
			if s.Diagnosis = WeakLikelihood; s.Likelihood >= SensitivityLimit {
				s.Diagnosis = PriorConflict
			}
		}
	}
	return out, nil
}

// PriorSensitivity is the part of Sensitivity that needs no pass over the rows. It sets only Name and Prior.
func (f *Fitted) PriorSensitivity(lprior [][]float64) (out []Sensitivity, _ error) {
	if !f.Posterior() {
		return nil, errors.New("a fit by maximum likelihood has no priors to be sensitive to; make a run with sample")
	}
	if err := f.needData("a sensitivity analysis"); err != nil {
		return nil, err
	}
	if f.count < 100 {
		return nil, errors.New("a sensitivity analysis needs 100 draws or more in all; sample again with more")
	}
	var logPrior []float64
	for _, chain := range lprior {
		for i, length := 0, f.count/f.chains; i < length; i++ {
			logPrior = append(logPrior, chain[i*len(chain)/length])
		}
	}
	byPrior := newPowerScaling(logPrior)
	for j, p := range f.model.WholeLayout() {
		out = append(out, Sensitivity{Name: p.Name, Prior: byPrior.of(Collect(f.values[j][:f.count], p.Scale.Natural))})
	}
	return out, nil
}

// totalLogLik returns the log-likelihood of all rows in each draw.
func (f *Fitted) totalLogLik(ctx context.Context, opt Options) ([]float64, error) {
	// Each span of rows has its own sums, so that their order does not depend on the threads.
	n, chunk := len(f.Data.Y), f.chunkRows()
	span := chunk * (n/chunk/64 + 1)
	sums := columns((n+span-1)/span, f.count)
	err := inChunks(ctx, opt, n, span, func() func(first, last int) error {
		l := f.newLikelihood()
		return func(first, last int) error {
			for from := first; from < last && ctx.Err() == nil; from += chunk {
				l.moveTo(from, min(from+chunk, last))
				for d := range f.count {
					l.evaluate(d)
				}
				for i := l.from; i < l.to; i++ {
					vec.AddScaled(sums[first/span], f.Data.Weight(i), l.byRow[i-from])
				}
			}
			return nil
		}
	})
	for _, part := range sums[1:] {
		vec.Add(sums[0], sums[0], part)
	}
	return sums[0][:f.count], err
}

// powerScaling holds the draws' importance weights under the powers 1 − step and 1 + step.
type powerScaling struct {
	step    float64
	weights [2][]float64
}

func newPowerScaling(logDensity []float64) powerScaling {
	// The step is the paper's, or less where that would make the weights uneven, as with
	// thousands of group effects. They then never need smoothing.
	mean, sd := stat.MeanStdDev(logDensity, nil)
	p := powerScaling{step: min(0.01, 0.1/sd)}
	for k, step := range [2]float64{-p.step, p.step} {
		p.weights[k] = Collect(logDensity, func(value float64) float64 { return math.Exp(step * (value - mean)) })
		floats.Scale(1/floats.Sum(p.weights[k]), p.weights[k])
	}
	return p
}

// of returns the distance that some draws move, for each doubling of the power.
func (p powerScaling) of(draws []float64) float64 {
	up := order.Argsort(draws)
	down := slices.Clone(up)
	slices.Reverse(down)
	sum := 0.0
	for _, weights := range p.weights {
		sum += max(jensenShannon(draws, weights, up), jensenShannon(draws, weights, down))
	}
	return sum / (2 * math.Log2(1+p.step))
}

// jensenShannon returns the cumulative Jensen-Shannon distance (Nguyen and Vreeken 2015) between
// some draws and the same with weights, as a share of its bound. It accumulates in the given order.
func jensenShannon(draws, weights []float64, sorted []int) float64 {
	var q, divergence, bound float64
	for k, d := range sorted[:len(sorted)-1] {
		q += weights[d]
		p, width := float64(k+1)/float64(len(sorted)), math.Abs(draws[sorted[k+1]]-draws[d])
		gap := (p - q) / (p + q)
		divergence += width * (p*math.Log1p(gap) + q*math.Log1p(-gap)) / math.Ln2
		bound += width * (p + q)
	}
	if bound == 0 {
		return 0
	}
	return math.Sqrt(max(divergence, 0) / bound)
}
