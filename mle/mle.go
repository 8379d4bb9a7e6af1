// Package mle fits a model by maximum likelihood.
//
// The likelihood of a mixture is unbounded: the regression can pass through a
// few rows while their precision grows without limit. Fit therefore returns the
// best regular maximum that it finds from several starts, and says in a warning
// when that lies on a bound or when there is none.
package mle

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fitting"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/mixed"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Options control a fit. The zero value gives the defaults.
type Options struct {
	// Method is "bfgs" or, for tpb only, "em". The default is em for tpb
	// without groups, and bfgs for the rest. Either way, Newton steps finish the climb.
	Method string
	// Nodes is the size of the Gauss–Hermite rule that integrates group effects out. With 1
	// that is Laplace's method, the default for beta. A mixture gets 21 if it has a single
	// term with one effect a level; no other model can have more than 1.
	Nodes int
	// Level is the coverage of the intervals; the default is 0.95.
	Level float64
	// Threads bounds the threads that share the rows; the default is all that
	// are available. No result depends on it.
	Threads int
}

// Result is a fit. A value that does not exist is NaN, and a warning says why.
type Result struct {
	Family, Method string
	// Nodes is as in Options, or 0 if the model has no groups.
	Nodes int
	// N is the number of rows, or the sum of their weights. BIC uses it.
	N                float64
	LogLik, AIC, BIC float64
	// Converged reports that the gradient vanishes at the estimates, which may
	// lie on a bound. Without it there are no estimates and no log-likelihood,
	// except where the likelihood was still rising along a ridge to infinity:
	// then they are those at which the search stopped, short of any spike.
	Converged bool
	// Parameters are in the order of the model's.
	Parameters []Estimate
	// Level is the coverage of their intervals.
	Level float64
	// Covariance is the inverse of the observed information, on the scale of
	// the estimates. It is NaN in the row and column of one that has no SE.
	Covariance [][]float64
	// Warnings include those of the model.
	Warnings []string
	// TypedWarnings holds the same, each with its kind and its facts.
	TypedWarnings []warning.Warning
}

// Estimate is what a fit says of one parameter.
type Estimate struct {
	Name      string
	Value, SE float64
	// Lower and Upper are a Wald interval made on the scale of the parameter's
	// linear predictor, such as log φ, and so stay within its range.
	Lower, Upper float64
	// Z is Value/SE and P its two-sided p-value. Only coefficients have them.
	Z, P float64
}

// Fit maximises the likelihood of m, whose priors it ignores. Finding no
// maximum is not an error: see Result.Converged. If ctx ends, so does Fit, with
// the context's error.
func Fit(ctx context.Context, m model.Model, opt Options) (*Result, error) {
	core := regression.Of(m)
	if core == nil {
		return nil, errors.New("there is no model to fit; make one with model.New")
	}
	f, err := opt.fitting(core)
	if err == nil {
		opt, err = opt.complete(m.Family(), f.NewEM != nil)
	}
	if err != nil {
		return nil, err
	}
	// A thread pays only with some thousands of rows to itself.
	t := team.New(min(opt.Threads, f.Rows/2048))
	defer t.Close()
	s := newSearch(f, opt.Method == "em", t)
	s.run(ctx)
	if err := ctx.Err(); err != nil {
		return nil, err
	}

	r := &Result{Family: m.Family(), Method: opt.Method, N: m.N(), Level: opt.Level, LogLik: math.NaN(), TypedWarnings: slices.Clone(core.Warnings)}
	if f.Integral != nil {
		r.Nodes = f.Integral.Nodes()
	}
	r.describe(s)
	r.Warnings = warn.Messages(r.TypedWarnings)
	k := float64(len(r.Parameters))
	r.AIC, r.BIC = 2*k-2*r.LogLik, k*math.Log(r.N)-2*r.LogLik
	return r, nil
}

func (o Options) fitting(core *regression.Model) (*engine.Fitting, error) {
	switch {
	case o.Nodes < 0 || o.Nodes > mixed.MaxNodes:
		return nil, fmt.Errorf("`FitOptions.Nodes` is %d; give a number from 1 to %d", o.Nodes, mixed.MaxNodes)
	case core.Groups == nil && o.Nodes > 0:
		return nil, errors.New("`FitOptions.Nodes` is for group terms, such as (1 | g), and the model has none; leave it out")
	case core.Groups == nil:
		return fitting.New(core), nil
	case o.Method == "em":
		return nil, errors.New("method em cannot take group terms; fit them with bfgs")
	}
	return mixed.NewFitting(core, o.Nodes)
}

func (o Options) complete(name string, hasEM bool) (Options, error) {
	if o.Method == "" && hasEM {
		o.Method = "em"
	}
	o.Method, o.Level, o.Threads = cmp.Or(o.Method, "bfgs"), cmp.Or(o.Level, 0.95), cmp.Or(o.Threads, runtime.GOMAXPROCS(0))
	switch {
	case o.Method != "bfgs" && o.Method != "em":
		return o, fmt.Errorf("unknown method %q; choose bfgs or em", o.Method)
	case o.Method == "em" && !hasEM:
		return o, fmt.Errorf("method em is for family %s only; fit %s with bfgs", family.NamesWhere((*family.Family).HasEM), name)
	case !(0 < o.Level && o.Level < 1):
		return o, fmt.Errorf("the level is %v; it must lie between 0 and 1, such as 0.95", o.Level)
	case o.Threads < 0:
		return o, fmt.Errorf("the number of threads is %d; it must be at least 1", o.Threads)
	}
	return o, nil
}
