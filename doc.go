// Package bsmmcmc fits regressions for responses between 0 and 1 with beta scale
// mixtures, whose heavy tails keep a few atypical rows from bending the fit.
//
// Read a table with [ReadFile], or build one with [NewTable]. State a [Model], and
// give both to [Sample] for the posterior or to [Fit] for maximum likelihood. The
// [Run] that they return has the estimates, and answers the questions that follow.
// Look at [Run.Warnings] before you use its figures.
//
// The zero value of every option is the command line's default, and the same seed
// gives the same draws as the command line. Nothing is written to disk unless you
// name a folder. A figure that does not exist is NaN.
package bsmmcmc

import "github.com/bsmmcmc/bsmmcmc/internal/store/folder"

// Version returns the version of this library, as run folders record it.
func Version() string { return folder.Version() }
