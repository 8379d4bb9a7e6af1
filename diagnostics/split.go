package diagnostics

import "fmt"

// The fewest draws a chain from which each diagnostic can be computed.
const (
	minDrawsRhat = 4
	minDrawsESS  = 6
)

// splitChains turns chains of n draws, laid end to end, into twice as many of
// n/2 draws, in place. A chain of odd length loses its middle draw.
func splitChains(x []float64, n int) []float64 {
	if n%2 == 0 {
		return x
	}
	halves := x[:0]
	for ; len(x) > 0; x = x[n:] {
		halves = append(halves, x[:n/2]...)
		halves = append(halves, x[n/2+1:n]...)
	}
	return halves
}

// undiagnosable says why finite chains have no convergence diagnostics, if so.
func undiagnosable(chains [][]float64, lo, hi float64) string {
	if reason := raggedReason(chains); reason != "" {
		return reason
	}
	n := len(chains[0])
	if n < minDrawsRhat {
		return tooShortReason(n)
	}
	if lo == hi {
		return "every draw has the same value"
	}
	for c, chain := range chains {
		if isConstant(chain) {
			return fmt.Sprintf("chain %d is stuck at one value", c+1)
		}
	}
	for _, chain := range chains {
		if !isConstant(chain[:n/2]) || !isConstant(chain[n-n/2:]) {
			return ""
		}
	}
	return "each half of every chain is stuck at one value"
}

func tooShortReason(n int) string {
	return fmt.Sprintf("too few draws: R-hat needs %d a chain and effective sample sizes need %d, not %d",
		minDrawsRhat, minDrawsESS, n)
}
