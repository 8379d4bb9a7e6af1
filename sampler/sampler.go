// Package sampler draws from the posterior of a beta scale mixture regression,
// by data augmentation (Tanner and Wong 1987) with adaptive
// Metropolis-within-Gibbs (Roberts and Rosenthal 2009).
//
// A sweep moves the parameters, and then updates each row's latent weight W. W is
// held in a non-centred parameterisation (Papaspiliopoulos, Roberts and Sköld
// 2007), so it is carried along when the parameters move. Proposals go through a
// transport map (Parno and Marzouk 2018). It starts as a Laplace approximation, and
// is refitted by adaptive importance sampling (Cappé et al. 2004) or, where that fits
// poorly, to the draws of warm-up. Warm-up also chooses the thinning; nothing
// adapts after it. A chain's draws depend on the seed and on its own number alone.
//
// No tuning constant affects what the chains converge to, only how fast.
//
// # References
//
//   - Andrieu and Thoms (2008). A tutorial on adaptive MCMC. Statistics and Computing 18.
//   - Cappé, Guillin, Marin and Robert (2004). Population Monte Carlo. Journal of
//     Computational and Graphical Statistics 13.
//   - Cotter, Roberts, Stuart and White (2013). MCMC methods for functions: modifying
//     old algorithms to make them faster. Statistical Science 28.
//   - Gelman and Rubin (1992). Inference from iterative simulation using multiple
//     sequences. Statistical Science 7.
//   - Ionides (2008). Truncated importance sampling. Journal of Computational and
//     Graphical Statistics 17.
//   - James and Stein (1961). Estimation with quadratic loss. Fourth Berkeley Symposium.
//   - Papaspiliopoulos, Roberts and Sköld (2007). A general framework for the
//     parametrization of hierarchical models. Statistical Science 22.
//   - Parno and Marzouk (2018). Transport map accelerated Markov chain Monte Carlo.
//     SIAM/ASA Journal on Uncertainty Quantification 6.
//   - Roberts, Gelman and Gilks (1997). Weak convergence and optimal scaling of random
//     walk Metropolis algorithms. Annals of Applied Probability 7.
//   - Roberts and Rosenthal (2001). Optimal scaling for various Metropolis-Hastings
//     algorithms. Statistical Science 16.
//   - Roberts and Rosenthal (2009). Examples of adaptive MCMC. Journal of Computational
//     and Graphical Statistics 18.
//   - Tanner and Wong (1987). The calculation of posterior distributions by data
//     augmentation. Journal of the American Statistical Association 82.
//   - Tierney (1994). Markov chains for exploring posterior distributions. Annals of
//     Statistics 22.
//   - Tierney and Kadane (1986). Accurate approximations for posterior moments and
//     marginal densities. Journal of the American Statistical Association 81.
package sampler

import (
	"time"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Options controls a run. The zero value gives the defaults, with seed 0.
type Options struct {
	// Chains is the number of chains (4). They are numbered from FirstChain (1).
	Chains, FirstChain int
	// Numbers, if not nil, lists the chains' numbers in place of those two.
	Numbers []int
	// Draws is the number of draws kept from each chain (1000).
	Draws int
	// Warmup is the number of warm-up sweeps. With 0 a chain warms up for as
	// long as it needs, and with a negative number not at all.
	Warmup int
	// Thin is the number of sweeps for each kept draw. With 0 each chain chooses.
	Thin int
	Seed uint64
	// Threads bounds the threads in use (all). It never changes the draws.
	Threads int

	// Plain selects the textbook sampler, which holds W fixed while the
	// parameters move. It mixes slowly, and serves as an independent check.
	Plain bool
	// PriorOnly draws from the prior.
	PriorOnly bool

	// Progress, if set, is called now and then from each chain's goroutine.
	Progress func(Progress)
	// Store, if set, gets the draws and checkpoints, and supplies earlier ones.
	Store Store
	// CheckpointEvery is the time between a chain's checkpoints. By default it is
	// 5 seconds, or longer if that keeps their cost under 1% of the run.
	CheckpointEvery time.Duration
}

// Progress says how far a chain has come.
type Progress struct {
	Chain  int
	Sweeps int  // so far, warm-up included
	Warm   bool // whether warm-up is over
	Draws  int  // kept so far
}

// Store keeps chains, so that a run can be resumed or extended to exactly the
// draws that it would have made unbroken. Calls for different chains may be
// concurrent, and slices are valid only during a call.
type Store interface {
	// Restore returns what the last Save of a chain was given, and the values of
	// the draws that it counted, by column; or a nil state for a new chain. It
	// discards any later draws.
	Restore(chain int) (state []byte, draws [][]float64, err error)
	// Append adds a draw: its values in the order of Columns, and each row's W,
	// which is NaN for a response of exactly 0 or 1. Any group effects follow the W, in the
	// order of EffectNames.
	Append(chain int, values, w []float64) error
	// Save makes the first draws durable, together with the state that follows
	// them. It is called at intervals, when a chain ends, and on cancellation.
	Save(chain int, state []byte, draws int) error
}

// Result is a finished run.
type Result struct {
	// Columns names the values in a draw: see the function Columns.
	Columns []string
	Chains  []Chain
	// Summaries has one entry for each of the model's parameters.
	Summaries []diagnostics.Summary
	// MeanW and SDW describe each row's W, and are NaN for exact 0 and 1.
	MeanW, SDW []float64
	// Warnings holds the model's warnings and the run's.
	Warnings []string
	// TypedWarnings holds the same, each with its kind and its facts.
	TypedWarnings []warning.Warning
}

// Chain is one chain of a Result.
type Chain struct {
	Number int
	// Draws holds the values of each column.
	Draws [][]float64
	// Effects holds each draw's group effects, in the order of EffectNames. If there is a
	// Store, that gets them instead, and must judge their convergence.
	Effects [][]float64
	// Warmup and Thin are the numbers of sweeps, as given or as chosen.
	Warmup, Thin int
	// WarmupTime and SamplingTime add up over all the calls that ran the chain.
	WarmupTime, SamplingTime time.Duration
}

// Column returns the draws of a column, chain by chain, or nil if there is no
// column of that name.
func (r *Result) Column(name string) [][]float64 {
	for j, column := range r.Columns {
		if column == name {
			chains := make([][]float64, len(r.Chains))
			for i, c := range r.Chains {
				chains[i] = c.Draws[j]
			}
			return chains
		}
	}
	return nil
}
