package mixed

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// start is what all chains begin from.
type start struct {
	// beta is the model that was last fitted by Laplace's method, with groups integrated
	// out, and betaMode its z there.
	beta     *regression.Model
	groups   []int
	betaMode []float64

	normal *normalRows
}

// The point only centres a proposal, so a log density within 0.01 of the top will do.
const startTolerance, startSteps = 1e-2, 100

// Approximate fits beta regression by Laplace's method, which is quick and always regular.
// A mixture then gets its φ and θ given a draw of each row's η from that fit.
func (p *posterior) Approximate(ctx context.Context, t *team.Team) ([]float64, *mat.SymDense) {
	beta, n := p.whole.AsBeta(), len(p.Layout)
	z, _ := beta.RankGuesses(beta.NewObjective(true, t))
	for _, g := range p.Groups {
		for k, spread := range g.Spread {
			law := p.GroupPriors[g.SD+k]
			z = append(z, min(max(math.Log(startSD/spread), law.Quantile(0.05)), law.Quantile(0.95)))
		}
	}
	z = append(z, make([]float64, n+len(p.GroupLayout)-len(z))...)
	s, x := &start{}, make([]float64, p.Effects()+p.mean().Dim)
	covariance := mat.NewSymDense(len(z), nil)
	var o *objective
	// Several large terms take turns, each with the others held at their modes.
	for range min(len(p.patterns), 2) {
		for _, own := range slices.Backward(p.patterns) {
			s.beta, s.groups = beta.WithOffset(p.otherLarge(vec.Column(len(p.Parts[0].Y)), own, x)), own.groups
			o = newObjective(s.beta, s.groups, 1, rough{p}, true, t)
			peak := newton.Climb(ctx, o, z, startTolerance, startSteps)
			if math.IsInf(o.Value(peak.Z, nil), 0) || ctx.Err() != nil || !adopt(z, covariance, peak, p.places(own)) {
				return nil, nil
			}
			s.betaMode = peak.Z
			o.effects(x, o.settled, o.roots)
		}
	}
	copy(x[p.Effects():], p.mean().Of(o.u))
	if p.Family.Search.Mixture && !p.fitTails(ctx, t, z, covariance, x, o.variance) {
		return nil, nil
	}
	copy(p.mean().Of(z), x[p.Effects():])
	s.normal = p.newNormalRows()
	s.normal.fit(p, t, z, x, o.variance)
	p.start = s

	// The coefficients are in no block, so the others get their marginal information.
	for j := range p.mean().Dim {
		for i := range z {
			covariance.SetSym(i, j, 0)
		}
		covariance.SetSym(j, j, 1)
	}
	information, ok := inverse(covariance)
	if !ok {
		return nil, nil
	}
	return z, information
}

// places lists those in z that a fit of one pattern's terms determines.
func (p *posterior) places(own *pattern) (places []int) {
	n := len(p.Layout)
	for j := range n {
		places = append(places, j)
	}
	for _, group := range own.groups {
		g := p.Groups[group]
		for k := range g.Effects {
			places = append(places, n+g.SD+k)
		}
		for place := range g.Pairs {
			places = append(places, n+place)
		}
	}
	return places
}

// adopt takes some coordinates of z from a peak, and their covariance from its curvature.
// They are then taken as independent of the rest.
func adopt(z []float64, covariance *mat.SymDense, peak newton.Peak, places []int) bool {
	own, ok := inverse(newton.Concave(peak.Information))
	if !ok {
		return false
	}
	for _, i := range places {
		z[i] = peak.Z[i]
		for j := range z {
			covariance.SetSym(i, j, 0)
		}
	}
	for _, i := range places {
		for _, j := range places {
			covariance.SetSym(i, j, own.At(i, j))
		}
	}
	return true
}

func inverse(a *mat.SymDense) (*mat.SymDense, bool) {
	factor, ok := newton.Factorize(a)
	out := new(mat.SymDense)
	if ok {
		_ = factor.InverseTo(out) // The only error is a warning of a large condition number.
	}
	return out, ok
}

// otherLarge sets eta to what the large terms other than a pattern's add at x.
func (p *posterior) otherLarge(eta []float64, own *pattern, x []float64) []float64 {
	clear(eta)
	for _, other := range p.patterns {
		if other != own {
			other.terms[0].AddOverRows(eta, x, 0)
		}
	}
	return eta
}

// fitTails sets φ and θ in z, and their covariance.
func (p *posterior) fitTails(ctx context.Context, t *team.Team, z []float64, covariance *mat.SymDense, x, variance []float64) bool {
	main, rng := p.Parts[0], rand.New(rand.NewPCG(1, 1))
	eta := vec.Column(len(main.Y))
	for i := range main.Rows {
		eta[i] = rng.NormFloat64() * math.Sqrt(variance[i])
	}
	for k := range main.Terms {
		main.Terms[k].AddOverRows(eta, x, 0)
	}
	given := p.whole.Given(eta)
	f := given.NewPosterior(t)
	var peak newton.Peak
	for _, from := range given.Starts(ctx, t) {
		if peak = newton.Climb(ctx, f, from, startTolerance, startSteps); peak.Converged {
			break
		}
	}
	// The effects take up about this share of what the rows say of their own spread.
	const missing = 0.3
	peak.Information.ScaleSym(1-missing, peak.Information)
	return !math.IsInf(peak.Value, 0) && adopt(z, covariance, peak, p.spread)
}

func (p *posterior) PriorWarnings(ctx context.Context, t *team.Team) []warning.Warning {
	s := p.start
	marginal := func(m *regression.Model) engine.Objective { return newObjective(m, s.groups, 1, rough{p}, true, t) }
	return append(s.beta.PriorWarningsOn(ctx, s.betaMode, marginal), p.farSlopes()...)
}
