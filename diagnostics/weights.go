package diagnostics

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// PSISWeights returns the weights behind [PSIS]: one for each draw, chain after
// chain, adding up to 1. A mean with these weights estimates the posterior mean
// without the data row. The errors are those of PSIS.
func PSISWeights(loglik [][]float64) ([]float64, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	lo, hi, err := w.loadLogLik(loglik)
	if err != nil {
		return nil, err
	}
	ratios, likelihood := make([]float64, len(w.draws)), resize(&w.likelihood, len(w.draws))
	for i, v := range w.draws {
		ratios[i], likelihood[i] = math.Exp(lo-v), math.Exp(v-hi)
	}
	w.smoothTail(ratios, w.tailLength(len(loglik[0])), lo)
	floats.Scale(1/floats.Sum(ratios), ratios)
	return ratios, nil
}

// smoothTail replaces the m largest ratios by the quantiles of a generalised
// Pareto distribution, if one can be fitted to them.
func (w *workspace) smoothTail(ratios []float64, m int, lo float64) {
	w.sorted = append(w.sorted[:0], w.draws...)
	order.Select(w.sorted, m)
	cutoff := w.sorted[m]
	var tail []int
	for i, v := range w.draws {
		if v <= cutoff {
			tail = append(tail, i)
		}
	}
	slices.SortStableFunc(tail, func(i, j int) int { return cmp.Compare(w.draws[j], w.draws[i]) })
	tail = tail[len(tail)-m:] // by ascending ratio

	excess := resize(&w.tail, m)
	for j, i := range tail {
		excess[j] = -ratios[i] * math.Expm1(w.draws[i]-cutoff)
	}
	k, sigma := w.fitPareto(excess)
	if math.IsInf(k, 1) {
		return
	}
	for j, i := range tail {
		ratios[i] = min(math.Exp(lo-cutoff)+paretoQuantile((float64(j)+0.5)/float64(m), k, sigma), 1)
	}
}
