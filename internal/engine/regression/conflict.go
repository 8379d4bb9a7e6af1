package regression

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// PriorWarnings names the coefficients that a default prior moves by more than a
// standard error. It compares the posterior's mode near z with the mode that it has
// without those priors, and takes the standard errors from the second.
//
// The priors of θ, and of a mixture's φ, stay in both: they are what keeps a
// mixture's posterior proper, and are meant to matter.
func (m *Model) PriorWarnings(ctx context.Context, z []float64, t *team.Team) []warning.Warning {
	return m.PriorWarningsOn(ctx, z, func(m *Model) engine.Objective { return m.NewPosterior(t) })
}

// PriorWarningsOn is PriorWarnings for a posterior that may have more coordinates than z.
func (m *Model) PriorWarningsOn(ctx context.Context, z []float64, posterior func(*Model) engine.Objective) []warning.Warning {
	// A gain of 0.005 is a move of a tenth of a standard error. Under the cauchit link
	// the data may want a coefficient in the thousands, so steps have no bound.
	const tolerance, steps = 0.005, 100
	flat, judged := m.withoutDefaults()
	if len(judged) == 0 {
		return nil
	}
	with := newton.Climb(ctx, posterior(m), z, tolerance, steps)
	if !with.Converged { // it is on its way to a spike, which has its own warning
		return nil
	}
	without := newton.ClimbWithin(ctx, posterior(flat), with.Z, tolerance, steps, math.Inf(1))
	shift := mat.NewVecDense(len(z), floats.SubTo(make([]float64, len(z)), without.Z, with.Z))
	// No coefficient moves by more standard errors than the whole vector does.
	if !without.Converged || mat.Inner(shift, without.Information, shift) <= 1 {
		return nil
	}
	errors, ok := m.standardErrors(without)
	if !ok {
		return nil
	}
	held, free := make([]float64, len(z)), make([]float64, len(z))
	m.Coefficients(held, with.Z)
	m.Coefficients(free, without.Z)
	var names []string
	worst, farthest := 0, 1.0
	for _, j := range judged {
		if moved := math.Abs(free[j]-held[j]) / errors[j]; moved > 1 {
			names = append(names, m.Layout[j].Name)
			if moved > farthest {
				worst, farthest = j, moved
			}
		}
	}
	if names == nil {
		return nil
	}
	p := m.Layout[worst]
	return []warning.Warning{warn.Facts{Names: names, Value: farthest}.New(warning.PriorConflict,
		"the default priors outweigh the data for %s: they move %s by %.1f standard errors, from %.4g to about %.4g. "+
			"Centre covariates that are far from zero, or give wider priors with `Model.Priors`, such as '%s'",
		text.List(names), text.Quote(p.Name), farthest, p.Scale.Natural(free[worst]), p.Scale.Natural(held[worst]),
		widerPrior(p, math.Abs(free[worst])+2*errors[worst]))}
}

// widerPrior words a prior that covers coefficients of a given size.
func widerPrior(p engine.Parameter, size float64) string {
	sd := math.Pow10(int(math.Ceil(math.Log10(size))))
	if p.Scale == prior.Exp {
		return fmt.Sprintf("%s=lognormal(0, %g)", text.Clean(p.Name), sd)
	}
	return fmt.Sprintf("%s=normal(0, %g)", text.Clean(p.Name), sd)
}

// withoutDefaults returns the model with next to flat priors in place of the default
// ones that PriorWarnings judges, and their places in z.
func (m *Model) withoutDefaults() (flat *Model, judged []int) {
	flat = new(*m)
	flat.Parts = nil
	for _, part := range m.Parts {
		part = new(*part)
		part.Predictors = slices.Clone(part.Predictors)
		for k, p := range part.Predictors {
			p = new(*p)
			p.Priors, part.Predictors[k] = slices.Clone(p.Priors), p
			for j, isDefault := range p.Default {
				kept := m.Layout[p.From+j].InTail() || j < p.First && p.Slot.Name != engine.Mean && (p.Slot.Name != engine.Phi || m.Family.Search.Mixture)
				if isDefault && !kept {
					// A million is flat on the scale of any link, and keeps separated data finite.
					p.Priors[j], _ = prior.New(prior.Normal(0, 1e6/p.norm(j)), prior.Identity)
					judged = append(judged, p.From+j)
				}
			}
		}
		flat.Parts = append(flat.Parts, part)
	}
	return flat, judged
}

// standardErrors returns those of the coefficients at a mode, by the delta method.
func (m *Model) standardErrors(at newton.Peak) ([]float64, bool) {
	cholesky, ok := newton.Factorize(at.Information)
	if !ok {
		return nil, false
	}
	var axes mat.TriDense // each column is one standard error long
	// The only error is a warning of a large condition number.
	_ = axes.InverseTri(cholesky.RawU())
	const step = 1e-3
	n := len(at.Z)
	errors, centre, moved, z := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
	m.Coefficients(centre, at.Z)
	for k := range n {
		m.Coefficients(moved, floats.AddScaledTo(z, at.Z, step, mat.Col(nil, k, &axes)))
		for j := range errors {
			errors[j] = math.Hypot(errors[j], (moved[j]-centre[j])/step)
		}
	}
	return errors, true
}
