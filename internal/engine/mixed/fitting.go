package mixed

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/fitting"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// maxShared bounds the effects outside the largest term, for maximum likelihood. The
// determinant costs their cube: about a second for each step at this many.
const maxShared = 1500

// MixtureNodes is the default size of the quadrature rule for a mixture. A level's effect is
// skewed there, and may have two peaks.
const MixtureNodes = 21

// MaxNodes bounds the size of the rule. The outer weights of a larger one underflow.
const MaxNodes = 199

// TakesQuadrature reports whether a model has a single term with one effect a level.
func TakesQuadrature(m *regression.Model) bool { return len(m.Groups) == 1 && m.Groups[0].Width() == 1 }

// cholesky is the coordinates of maximum likelihood: the entries of a lower triangular Λ,
// for columns that are standardised, and centred where they are correlated with an
// intercept. An sd of 0 and a correlation of ±1 are ordinary points there.
type cholesky struct{}

func (cholesky) logPrior([]float64) float64 { return 0 }

func (cholesky) root(out []float64, g *regression.Group, free []float64) {
	q := g.Width()
	clear(out)
	for k, spread := range g.Spread {
		out[k*q+k] = free[g.SD+k] / spread
	}
	for place, p := range g.Pairs {
		out[p.Row*q+p.Column] = free[place] / g.Spread[p.Row]
	}
	for _, p := range g.Pairs {
		if p.Column == p.First && g.Mean[p.First] == 1 && g.Spread[p.First] == 1 {
			floats.AddScaled(out[p.First*q:][:q], -g.Mean[p.Row], out[p.Row*q:][:q])
		}
	}
}

// likelihood implements engine.Likelihood, engine.Starter and engine.Integral.
type likelihood struct {
	*regression.Model
	// fixed is the model without its groups.
	fixed *engine.Fitting
	nodes int
	// probe is made when it is first needed, for questions about one z.
	probe func() *objective
}

// NewFitting returns a regression with groups as maximum likelihood sees it. With 0 nodes
// it chooses their number.
func NewFitting(m *regression.Model, nodes int) (*engine.Fitting, error) {
	switch shared := m.Effects() - m.Groups[bySize(m)[0]].Size(); {
	case nodes > 1 && !TakesQuadrature(m):
		return nil, errors.New("quadrature needs a single group term with one effect a level; leave out `FitOptions.Nodes`, or use `sample`, which is exact")
	case shared > maxShared:
		return nil, fmt.Errorf("the group terms other than the largest have %d effects, and maximum likelihood takes up to %d; use `sample`, which has no such limit", shared, maxShared)
	case nodes == 0 && m.Family.Search.Mixture && TakesQuadrature(m):
		nodes = MixtureNodes
	}
	return describe(m.Recast(m.Family, len(m.Parts[0].Predictors)), max(nodes, 1)), nil
}

func describe(m *regression.Model, nodes int) *engine.Fitting {
	l := &likelihood{Model: m, fixed: fitting.New(m), nodes: nodes}
	l.probe = sync.OnceValue(func() *objective { return l.objective(1, nil) })
	return &engine.Fitting{
		Layout: m.WholeLayout(), Rows: m.Rows, N: m.TotalWeight, Mixture: m.Family.Search.Mixture, Samplable: true,
		Likelihood: l, Starter: l, Integral: l,
	}
}

func (l *likelihood) objective(nodes int, t *team.Team) *objective {
	return newObjective(l.Model, bySize(l.Model), nodes, cholesky{}, false, t)
}

func (l *likelihood) NewLikelihood(t *team.Team) engine.Objective { return l.objective(l.nodes, t) }

func (l *likelihood) Coefficients(out, z []float64) {
	n := len(l.Layout)
	l.Model.Coefficients(out[:n], z[:n])
	for _, g := range l.Groups {
		root := make([]float64, g.Width()*g.Width())
		cholesky{}.root(root, g, z[n:])
		g.Describe(out[n:], root)
	}
	for j, p := range l.GroupLayout {
		out[n+j] = p.Scale.Free(out[n+j])
	}
}

// given returns the model whose effects are known to be at their mode.
func (l *likelihood) given(z []float64) *engine.Fitting {
	return fitting.New(l.Given(l.probe().groupEta(z)))
}

func (l *likelihood) Support(z []float64) engine.Support {
	return l.given(z).Support(z[:len(l.Layout)])
}

func (l *likelihood) TieWarnings(z []float64) []warning.Warning {
	return l.given(z).TieWarnings(z[:len(l.Layout)])
}

// Subsample keeps all the rows, since a few of each level are another model.
func (l *likelihood) Subsample(int) *engine.Fitting { return describe(l.Model, l.nodes) }

func (l *likelihood) Nested() *engine.Fitting {
	s := l.Family.Search
	if s.Nested == nil {
		return nil
	}
	return describe(l.Recast(s.Nested, len(l.Parts[0].Predictors)-len(s.Embed)), l.nodes)
}

// split parts a nested model's z into that of its predictors and that of its groups.
func (l *likelihood) split(nested []float64) (predictors, groups []float64) {
	n := len(nested) - len(l.GroupLayout)
	return nested[:n], nested[n:]
}

func (l *likelihood) Embed(nested []float64) []float64 {
	predictors, groups := l.split(nested)
	return append(l.fixed.Embed(predictors), groups...)
}

// startSD is a middling sd of effects on the scale of a link.
const startSD = 0.5

func (l *likelihood) Starts(nested []float64) (first, spare [][]float64) {
	var predictors []float64
	groups := make([]float64, len(l.GroupLayout))
	if nested != nil {
		predictors, _ = l.split(nested)
		copy(groups, nested[len(predictors):])
	}
	for j, p := range l.GroupLayout {
		// The gradient vanishes at an sd of 0, so a climb could never leave it.
		if p.Predictor == engine.SD && math.Abs(groups[j]) < 1e-3 {
			groups[j] = startSD
		}
	}
	first, spare = l.fixed.Starts(predictors)
	for _, starts := range [][][]float64{first, spare} {
		for i := range starts {
			starts[i] = append(starts[i], groups...)
		}
	}
	return first, spare
}

func (*likelihood) ProfileGrid([]float64) (grid [][]float64, places []int) { return nil, nil }

func (l *likelihood) Nodes() int { return l.nodes }

func (l *likelihood) OntoBounds(z []float64, holds func(z []float64) bool) (_ []float64, singular []string) {
	n := len(l.Layout)
	try := func(places ...int) bool {
		trial := slices.Clone(z)
		for _, place := range places {
			trial[n+place] = 0
		}
		if !holds(trial) {
			return false
		}
		z = trial
		return true
	}
	for _, g := range l.Groups {
		found := false
		for k := range g.Effects {
			row := []int{g.SD + k}
			for place, p := range g.Pairs {
				if p.Row == k {
					row = append(row, place)
				}
			}
			found = try(row...) || len(row) > 1 && try(row[0]) || found
		}
		if found {
			singular = append(singular, g.Name)
		}
	}
	return z, singular
}

func (l *likelihood) RoughnessWarnings(z []float64, value float64) []warning.Warning {
	// On fewer rows than this for each effect, the law of an effect has its rows' heavy tails.
	const fewRows = 30
	switch mixture := l.Family.Search.Mixture; {
	case l.nodes > 1:
		// An error of 0.1 in a log-likelihood is 0.2 in AIC, where differences of 2 matter.
		finer := min(2*l.nodes+1, MaxNodes)
		if gap := math.Abs(l.objective(finer, nil).Value(z, nil) - value); gap > 0.1 {
			return []warning.Warning{warn.Facts{Value: gap}.New(warning.RoughIntegral,
				"%d nodes integrate the group effects of %s only roughly: %d move the log-likelihood by %.2g; raise `FitOptions.Nodes`, or use `sample`, which is exact",
				l.nodes, l.Family.Name, finer, gap)}
		}
	case mixture && l.Parts[0].TotalWeight < fewRows*float64(l.Groups[bySize(l.Model)[0]].Size()):
		return []warning.Warning{warn.New(warning.RoughIntegral,
			"the Laplace approximation is likely to be rough for %s, since the tails are heavy and the groups are small; check the estimates with `sample`, which is exact", l.Family.Name)}
	}
	return nil
}
