package mixed

import (
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/augment"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/ties"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// maxSmall bounds the effects of the terms that move together with the coefficients. Their
// factor costs the cube of it, and a joint proposal is accepted less often as it grows.
const maxSmall = 100

// posterior implements engine.Augmented and engine.Grouped. Its z is that of the model
// followed by the free coordinates of Group.Root, but with u for the mean's coefficients.
// A term with a slope that is off centre has those of its centred effects.
type posterior struct {
	// whole has every prior, and Model all but the mean's.
	*regression.Model
	whole *regression.Model
	// fixed is the target that whole would have without its groups.
	fixed  *engine.Target
	latent *regression.Part
	// patterns has one for each large term, with all the small ones and the coefficients.
	patterns []*pattern
	// precision and shifted describe a normal law near the prior of the coefficients.
	precision, shifted []float64
	// spread lists the places in z of φ, any cuts, and θ.
	spread []int
	// centred marks that some group's coordinates are not its prior's.
	centred bool

	start *start // set by Approximate
}

// NewTarget returns the posterior of a regression with groups.
func NewTarget(m *regression.Model, plain bool) (*engine.Target, error) {
	if plain {
		return nil, errors.New("the plain sampler cannot take group terms; leave out `SampleOptions.Plain`")
	}
	fixed, err := augment.NewTarget(m, false)
	if err != nil {
		return nil, err
	}
	p := &posterior{Model: m.WithoutMeanPrior(), whole: m, fixed: fixed}
	if p.latent, err = augment.LatentPart(m, false); err != nil {
		return nil, err
	}
	p.precision, p.shifted = m.Parts[0].Predictors[0].NormalPrior()
	p.centred = slices.ContainsFunc(m.Groups, func(g *regression.Group) bool { return centredSlopes(g) > 0 })
	groups := bySize(m)
	large := len(groups)
	for small := 0; large > 1 && small+m.Groups[groups[large-1]].Size() <= maxSmall; large-- {
		small += m.Groups[groups[large-1]].Size()
	}
	for _, g := range groups[:large] {
		own := newPattern(m, m.Parts[0], append([]int{g}, groups[large:]...), true)
		own.makeDense()
		p.patterns = append(p.patterns, own)
	}

	target := *fixed
	target.Parameters, target.Effects, target.Parts = len(m.Layout)+len(m.GroupLayout), m.Effects(), slices.Clone(fixed.Parts)
	target.Marginal, target.Grouped, target.Augmented, target.ConstantW = nil, p, p, false
	main := &target.Parts[0]
	main.Mean, main.Dispersion = nil, slices.Concat(main.Dispersion, main.Mean[p.mean().Dim:])
	p.spread = slices.Concat(main.Dispersion, main.Tail)
	for j := range m.GroupLayout {
		main.Dispersion = append(main.Dispersion, len(m.Layout)+j)
	}
	return &target, nil
}

// mean returns the predictor of the mean, with its priors.
func (p *posterior) mean() *regression.Predictor { return p.whole.Parts[0].Predictors[0] }

// predict sets eta to the mean's linear predictor at x, in the rows of a part from row on.
func (p *posterior) predict(eta []float64, part *regression.Part, x []float64, row int) {
	mean := part.Predictors[0]
	mean.OverRows(eta, x[len(x)-mean.Dim:], row)
	for t := range part.Terms {
		part.Terms[t].AddOverRows(eta, x, row)
	}
}

func (p *posterior) DrawPrior(rng *rand.Rand, z, w []float64) {
	n := len(p.Layout)
	p.fixed.Augmented.DrawPrior(rng, z[:n], w)
	pt := p.whole.NewPoint()
	pt.Set(z[:n])
	copy(p.mean().Of(z), p.mean().Of(pt.U))
	for j, law := range p.GroupPriors {
		z[n+j] = law.Quantile(special.Inside(rng.Float64()))
	}
	for g, root := range newSquares(p.Model) {
		group := p.Groups[g]
		q := group.Width()
		group.Root(root, z[n:])
		for own := range slices.Chunk(w[p.Rows+group.From:][:group.Size()], q) {
			for k := range own {
				own[k] = rng.NormFloat64()
			}
			for k := q - 1; k >= 0; k-- {
				own[k] = dot(own[:k+1], root[k*q:])
			}
		}
	}
	copy(z[n:], p.recentre(z[n:], 1))
}

func (p *posterior) SpikeWarnings(positions [][]float64, maxLogPrecision float64) (warnings []warning.Warning) {
	n, main := len(p.Layout), p.Parts[0]
	if ties.Find(p.Model) == nil {
		return nil
	}
	for _, position := range positions {
		eta := vec.Column(len(main.Y))
		for t := range main.Terms {
			main.Terms[t].AddOverRows(eta, position[n+len(p.GroupLayout):], 0)
		}
		if warnings = augment.SpikeWarnings(p.Given(eta), [][]float64{position[:n]}, maxLogPrecision); warn.Has(warnings, warning.Spike) {
			break
		}
	}
	return warnings
}
