// Package diagnostics judges MCMC output from plain arrays of draws, indexed
// [chain][iteration], and knows nothing of the model that made them.
//
// [Summarize] gives estimates with the rank-normalised split R-hat and the
// effective sample sizes of Vehtari et al. (2021), as R's posterior package
// computes them. [PSIS], [Total] and [Difference] give Pareto-smoothed
// leave-one-out cross-validation and WAIC, as R's loo package does.
//
// Every function leaves its arguments alone and is safe for concurrent use.
package diagnostics
