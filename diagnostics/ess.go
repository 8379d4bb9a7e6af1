package diagnostics

import (
	"math"
	"math/bits"

	"gonum.org/v1/gonum/dsp/fourier"
)

// ESS returns the effective sample size of the mean, from split chains and
// without rank normalisation: ess_basic of R's posterior package. It needs no
// sort, so it suits warm-up. It is NaN for chains that are constant, stuck, not
// finite, of unequal length or shorter than 6 draws; [Summarize] says which.
func ESS(chains [][]float64) float64 {
	w := workspaces.Get().(*workspace)
	defer workspaces.Put(w)
	lo, hi, reason := w.load(chains)
	if reason != "" || undiagnosable(chains, lo, hi) != "" {
		return math.NaN()
	}
	n := len(chains[0])
	standardise(w.draws, w.draws, lo, hi)
	return w.ess(splitChains(w.draws, n), n/2)
}

// directLags is the number of lags that cost about as much, summed one by one,
// as all of them do by FFT.
const directLags = 96

// ess returns the effective sample size of chains of n draws laid end to end,
// or NaN if they are constant or too short. It overwrites x.
func (w *workspace) ess(x []float64, n int) float64 { return w.weightedESS(x, n, 1) }

// weightedESS is ess with a weight on the variance between chains.
func (w *workspace) weightedESS(x []float64, n int, weight float64) float64 {
	if n < minDrawsESS/2 || isConstant(x) {
		return math.NaN()
	}
	size := float64(len(x))
	between := weight * w.centreChains(x, n)
	variance := dot(x, x) / size
	within := variance * float64(n) / float64(n-1)

	var lagSums []float64
	tau := autocorrelationTime(n, func(lag int) float64 {
		if lag == directLags {
			lagSums = w.allLagSums(x, n)
		}
		sum := 0.0
		if lagSums != nil {
			sum = lagSums[lag]
		} else {
			for rest := x; len(rest) > 0; rest = rest[n:] {
				sum += dot(rest, rest[lag:n])
			}
		}
		return 1 - (within-sum/size)/(variance+between)
	})
	// The floor keeps the estimate for antithetic chains from running away.
	return size / max(tau, 1/math.Log10(size))
}

// centreChains subtracts its mean from each chain, and returns the variance of
// those means.
func (w *workspace) centreChains(x []float64, n int) (between float64) {
	means := resize(&w.means, len(x)/n)
	for c := range means {
		chain := x[c*n:][:n]
		m := mean(chain)
		for i := range chain {
			chain[i] -= m
		}
		means[c] = m
	}
	if len(means) > 1 {
		_, between = moments(means)
	}
	return between
}

// autocorrelationTime sums autocorrelations by Geyer's initial monotone
// sequence: in pairs of lags, while the pairs are positive, each capped by the
// one before. It asks rho for lags 1, 2, 3 and so on, in that order.
func autocorrelationTime(n int, rho func(lag int) float64) float64 {
	even, pair := 1.0, 1+rho(1)
	sum, ceiling, lag := 0.0, pair, 0
	for lag < n-5 && pair > 0 {
		ceiling = min(ceiling, pair)
		sum += ceiling
		lag += 2
		even = rho(lag)
		pair = even + rho(lag+1)
	}
	if lag == 0 {
		return 2 // R's cautious answer when no pair can be used
	}
	// The even lag of the pair that ended the sum counts once.
	if pair < 0 {
		even = max(even, 0)
	}
	return 2*sum - 1 + even
}

// allLagSums returns the sum over chains of x[i] x[i+lag], for every lag below n.
func (w *workspace) allLagSums(x []float64, n int) []float64 {
	size := 1 << bits.Len(uint(2*n-1)) // padded so that no lag wraps round
	if w.fft == nil || w.fft.Len() != size {
		w.fft = fourier.NewFFT(size)
	}
	padded, spectrum, power := resize(&w.padded, size), resize(&w.spectrum, size/2+1), resize(&w.power, size/2+1)
	clear(padded)
	clear(power)
	for ; len(x) > 0; x = x[n:] {
		copy(padded, x[:n])
		for i, z := range w.fft.Coefficients(spectrum, padded) {
			power[i] += complex((real(z)*real(z)+imag(z)*imag(z))/float64(size), 0)
		}
	}
	return w.fft.Sequence(resize(&w.lagSums, size), power)[:n]
}
