package diagnostics

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

// Point holds the predictive accuracy of a model for one data row.
type Point struct {
	// ELPD is the log predictive density of the row when it is left out, and
	// PLoo is how much higher that is when the row is kept in.
	ELPD, PLoo float64
	// ParetoK is the shape of the tail of the importance ratios. ELPD is not to
	// be trusted above [ParetoThreshold]. It is +Inf where no tail can be fitted,
	// as when many of the largest ratios are equal; ELPD then uses raw ratios.
	ParetoK float64
	// ELPDWAIC and PWAIC are WAIC's counterparts of ELPD and PLoo.
	ELPDWAIC, PWAIC float64
}

// minDrawsPSIS is the fewest draws whose top fifth makes a tail of five.
const minDrawsPSIS = 21

// PSIS estimates one data row's leave-one-out predictive density, by
// Pareto-smoothed importance sampling, from draws of its log-likelihood indexed
// [chain][iteration]. It allows for autocorrelation as R's loo does when given
// relative_eff of the likelihood.
//
// The error says why, and every figure is NaN, if the draws are not finite,
// constant, stuck in any chain, in chains of unequal length, or fewer than 21
// in all or 4 a chain.
func PSIS(loglik [][]float64) (Point, error) {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	lo, hi, err := w.loadLogLik(loglik)
	if err != nil {
		nan := math.NaN()
		return Point{nan, nan, nan, nan, nan}, err
	}

	// These are the only exponentials of all draws: the ratios are their reciprocals.
	likelihood := resize(&w.likelihood, len(w.draws))
	for i, v := range w.draws {
		likelihood[i] = math.Exp(v - hi)
	}
	lpd := hi + math.Log(mean(likelihood))

	var p Point
	p.ELPD, p.ParetoK = w.leaveOut(w.tailLength(len(loglik[0])), lo, hi)
	_, p.PWAIC = moments(w.draws)
	p.PLoo, p.ELPDWAIC = lpd-p.ELPD, lpd-p.PWAIC
	return p, nil
}

// loadLogLik is load, with an error if the draws do not support PSIS.
func (w *workspace) loadLogLik(loglik [][]float64) (lo, hi float64, err error) {
	lo, hi, reason := w.load(loglik)
	if reason == "" {
		reason = unsmoothable(loglik, lo, hi)
	}
	if reason != "" {
		err = errors.New("the log-likelihood cannot be cross-validated: " + reason)
	}
	return lo, hi, err
}

// unsmoothable says why finite chains do not support PSIS, if so.
func unsmoothable(chains [][]float64, lo, hi float64) string {
	if reason := raggedReason(chains); reason != "" {
		return reason
	}
	if n := len(chains[0]); n < minDrawsRhat || n*len(chains) < minDrawsPSIS {
		return fmt.Sprintf("too few draws: %d in all and %d a chain are needed, not %d and %d",
			minDrawsPSIS, minDrawsRhat, n*len(chains), n)
	}
	return undiagnosable(chains, lo, hi)
}

// tailLength returns how many of the largest ratios to smooth, for chains of n
// draws: more when w.likelihood is autocorrelated. As in loo, chains are not split.
func (w *workspace) tailLength(n int) int {
	size := float64(len(w.likelihood))
	w.series = append(w.series[:0], w.likelihood...)
	// loo 2.5.1 scales autocovariances by its FFT's length over n. That moves the
	// tail by a draw now and then, which is harmless but shows in k, so follow it.
	efficiency := w.weightedESS(w.series, n, float64(n)/float64(nextSmooth(n))) / size
	if math.IsNaN(efficiency) {
		efficiency = 1 // the likelihood varies by less than its rounding
	}
	return int(math.Ceil(min(0.2*size, 3*math.Sqrt(size/efficiency))))
}

// nextSmooth returns the first number from n ≥ 1 up with no prime factor above 5.
func nextSmooth(n int) int {
	for ; ; n++ {
		rest := n
		for _, prime := range [...]int{2, 3, 5} {
			for rest%prime == 0 {
				rest /= prime
			}
		}
		if rest == 1 {
			return n
		}
	}
}

// leaveOut returns the importance-weighted log mean of the likelihood, after
// smoothing the m largest ratios, and the shape of their tail. A draw's raw
// ratio is exp(lo - loglik), so the largest is 1.
func (w *workspace) leaveOut(m int, lo, hi float64) (elpd, k float64) {
	w.sorted = append(w.sorted[:0], w.draws...)
	order.Select(w.sorted, m)
	cutoff, lowest := w.sorted[m], w.sorted[:m]
	slices.Sort(lowest)
	slices.Reverse(lowest) // by ascending ratio

	threshold := math.Exp(lo - cutoff)
	excess := resize(&w.tail, m)
	for j, v := range lowest {
		excess[j] = -math.Exp(lo-v) * math.Expm1(v-cutoff)
	}
	k, sigma := w.fitPareto(excess)
	body := len(w.draws) - m
	weight := w.sumRatios(body, cutoff, lo, hi)

	// A raw ratio times its likelihood is exp(lo), whatever the draw.
	if math.IsInf(k, 1) {
		weight += float64(m) * (threshold + mean(excess))
		return lo + math.Log(float64(len(w.draws))/weight), k
	}
	// A smoothed one differs from that by a factor, which can overflow: keep its log.
	logFactors, largest := excess, 0.0
	for j, v := range lowest {
		ratio := min(threshold+paretoQuantile((float64(j)+0.5)/float64(m), k, sigma), 1)
		weight += ratio
		logFactors[j] = math.Log(ratio) + (v - lo)
		largest = max(largest, logFactors[j])
	}
	sum := float64(body) * math.Exp(-largest)
	for _, f := range logFactors {
		sum += math.Exp(f - largest)
	}
	return lo + largest + math.Log(sum/weight), k
}

// maxReciprocalSpan is the widest range of log-likelihoods over which the sum
// of reciprocals of w.likelihood stays finite with room to spare.
const maxReciprocalSpan = 600

// sumRatios adds the count smallest raw ratios, which end at that of cutoff.
func (w *workspace) sumRatios(count int, cutoff, lo, hi float64) float64 {
	sum, reciprocal := 0.0, hi-lo < maxReciprocalSpan
	for i, v := range w.draws {
		switch {
		case v <= cutoff:
			continue
		case reciprocal:
			sum += 1 / w.likelihood[i]
		default:
			sum += math.Exp(lo - v)
		}
		count--
	}
	if reciprocal {
		sum *= math.Exp(lo - hi)
	}
	return sum + float64(count)*math.Exp(lo-cutoff)
}
