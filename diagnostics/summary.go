package diagnostics

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// Summary describes the draws of one quantity. A figure that does not exist is
// NaN, and Reason then says why.
type Summary struct {
	// Mean, SD and the quantiles (R's type 7) pool the draws of all chains.
	Mean, SD, Q5, Median, Q95 float64
	// Rhat is the larger of the rank-normalised split R-hats of the draws and of
	// their distances from the median. Aim for less than 1.01.
	Rhat float64
	// ESSBulk is the effective sample size of the rank-normalised draws.
	ESSBulk float64
	// ESSTail is the smaller of the effective sample sizes of Q5 and Q95.
	ESSTail float64
	// MCSEMean is the Monte Carlo standard error of Mean.
	MCSEMean float64
	// Reason is empty when every figure exists.
	Reason string
}

// Summarize estimates one quantity from its draws, indexed [chain][iteration],
// and diagnoses their convergence.
//
// No draws, or one that is not finite, leave every figure NaN. Chains that
// differ in length, have fewer than 4 draws, or include one that never moves
// get estimates but no diagnostics. Effective sample sizes need 6 draws a chain.
func Summarize(chains [][]float64) Summary {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	nan := math.NaN()
	s := Summary{Mean: nan, SD: nan, Q5: nan, Median: nan, Q95: nan, Rhat: nan, ESSBulk: nan, ESSTail: nan, MCSEMean: nan}
	lo, hi, reason := w.load(chains)
	if reason != "" {
		s.Reason = reason
		return s
	}

	standard := resize(&w.series, len(w.draws))
	scale := standardise(standard, w.draws, lo, hi)
	m, variance := moments(standard)
	s.Mean, s.SD = (w.draws[0]*scale+m)/scale, math.Sqrt(variance)/scale
	ranks := w.rank()
	s.Q5 = order.Quantile(ranks.values, 0.05)
	s.Median = order.Quantile(ranks.values, 0.5)
	s.Q95 = order.Quantile(ranks.values, 0.95)
	if s.Reason = undiagnosable(chains, lo, hi); s.Reason != "" {
		return s
	}

	n := len(chains[0])
	s.MCSEMean = s.SD / math.Sqrt(w.ess(splitChains(standard, n), n/2))
	s.ESSTail = min(w.quantileESS(s.Q5, n), w.quantileESS(s.Q95, n))
	ranks = ranks.split(n)
	foldedRhat := w.rhat(w.normalise(w.fold(ranks, s.Median)), n/2)
	z := w.normalise(ranks)
	s.Rhat = max(w.rhat(z, n/2), foldedRhat)
	s.ESSBulk = w.ess(z, n/2)

	switch {
	case n < minDrawsESS:
		s.Reason = tooShortReason(n)
	case math.IsNaN(s.Rhat):
		s.Reason = "the draws take too few distinct values to compare the spread of the chains"
	case math.IsNaN(s.ESSTail):
		s.Reason = "the draws are too few or too often equal to judge the tails"
	}
	return s
}

// quantileESS returns the effective sample size of the share of w.draws, in
// chains of n, that lie at or below q.
func (w *workspace) quantileESS(q float64, n int) float64 {
	below := resize(&w.series, len(w.draws))
	for i, v := range w.draws {
		below[i] = 0
		if v <= q {
			below[i] = 1
		}
	}
	return w.ess(splitChains(below, n), n/2)
}

// rhat returns the potential scale reduction of chains of n draws laid end to
// end, or NaN if none of them varies.
func (w *workspace) rhat(x []float64, n int) float64 {
	means := resize(&w.means, len(x)/n)
	within, varies := 0.0, false
	for c := range means {
		chain := x[c*n:][:n]
		m, variance := moments(chain)
		means[c] = m
		within += variance / float64(len(means))
		varies = varies || !isConstant(chain)
	}
	if !varies {
		return math.NaN()
	}
	_, between := moments(means)
	return math.Sqrt(between/within + float64(n-1)/float64(n))
}
