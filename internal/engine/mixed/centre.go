package mixed

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// The priors are for the intercept where every covariate is 0. If that is far from the data,
// as for a year, the sds and correlations lie on a thin, curved surface. The sampler then
// moves those of the intercept at the covariates' means, and its target has the Jacobian.

// offCentre is the distance of a column's mean from 0, in its standard deviations, beyond
// which it is centred. Nearer than that, the prior's own coordinates mix as well.
const offCentre = 3

// centredSlopes returns how many of a group's first effects share a block with an intercept,
// if one of them is off centre, and otherwise 0.
func centredSlopes(g *regression.Group) int {
	for k := 1; k < g.Blocks[0] && g.Mean[0] == 1 && g.Spread[0] == 1; k++ {
		if math.Abs(g.Mean[k]) > offCentre*g.Spread[k] {
			return g.Blocks[0]
		}
	}
	return 0
}

// root and logPrior make the posterior the covariances of its own coordinates.
func (*posterior) root(out []float64, g *regression.Group, free []float64) {
	g.Root(out, free)
	shiftIntercept(out, g, -1)
}

// shiftIntercept moves a root's intercept from 0 to the means if sign is 1, and back if it is −1.
func shiftIntercept(root []float64, g *regression.Group, sign float64) {
	q := g.Width()
	for k := 1; k < centredSlopes(g); k++ {
		floats.AddScaled(root[:q], sign*g.Mean[k], root[k*q:][:q])
	}
}

func (p *posterior) logPrior(free []float64) float64 {
	if !p.centred {
		return p.statedLogPrior(free)
	}
	stated := p.recentre(free, -1)
	return p.statedLogPrior(stated) + p.logVolume(free) - p.logVolume(stated)
}

// rough is the posterior under a prior that ignores what the correlations of centred effects
// do to the intercepts' sd. The true one has a ridge without a top where that sd is near 0,
// which holds little mass but would draw the search for a mode.
type rough struct{ *posterior }

func (p rough) logPrior(free []float64) float64 {
	stated := slices.Clone(free)
	for _, g := range p.Groups {
		for k := 1; k < centredSlopes(g); k++ {
			stated[g.SD] = math.Log(math.Hypot(math.Exp(stated[g.SD]), g.Mean[k]*math.Exp(free[g.SD+k])))
		}
	}
	return p.statedLogPrior(stated) + p.logVolume(free) - p.logVolume(stated)
}

// statedLogPrior takes the prior's own coordinates.
func (p *posterior) statedLogPrior(free []float64) (density float64) {
	for j, t := range free {
		value, _ := p.GroupPriors[j].LogProb(t)
		density += value
	}
	return density
}

// recentre returns the sampler's coordinates from the prior's if sign is 1, and the reverse if it is −1.
func (p *posterior) recentre(free []float64, sign float64) []float64 {
	if !p.centred {
		return free
	}
	out := slices.Clone(free)
	for _, g := range p.Groups {
		if q := g.Width(); centredSlopes(g) > 0 {
			root := make([]float64, q*q)
			g.Root(root, free)
			shiftIntercept(root, g, sign)
			triangulate(root, q)
			g.Free(out, root)
		}
	}
	return out
}

// logVolume is the log Jacobian of the map from free to the covariances, but for a constant.
// Shifting an intercept keeps the volume of a set of covariances.
func (p *posterior) logVolume(free []float64) (sum float64) {
	for _, g := range p.Groups {
		size := centredSlopes(g)
		sum += float64(size+1) * floats.Sum(free[g.SD:][:size])
		for place, pair := range g.Pairs {
			if pair.Row < size {
				sum -= float64(size-pair.Column) * math.Log(math.Cosh(free[place]/2))
			}
		}
	}
	return sum
}

// triangulate turns any square root of a covariance into its Cholesky factor, by Givens
// rotations. Forming the covariance would lose half the digits of a correlation near ±1.
func triangulate(root []float64, q int) {
	for i := range q {
		for j := i; j < q; j++ {
			a, b := root[i*q+i], root[i*q+j]
			switch length := math.Hypot(a, b); {
			case j == i && a < 0:
				for k := i; k < q; k++ {
					root[k*q+i] = -root[k*q+i]
				}
			case j > i && b != 0:
				for k := i; k < q; k++ {
					x, y := root[k*q+i], root[k*q+j]
					root[k*q+i], root[k*q+j] = (a*x+b*y)/length, (a*y-b*x)/length
				}
				root[i*q+j] = 0
			}
		}
	}
}

// farSlopes warns of slopes that the prior of an intercept holds back.
func (p *posterior) farSlopes() (warnings []warning.Warning) {
	// At this distance, slopes that move η by 0.5 over one sd of their column give the
	// intercepts an sd of 5, which is twice the scale of their default prior.
	const far = 10
	for _, g := range p.Groups {
		for k := 1; k < g.Width() && g.Mean[0] == 1 && g.Spread[0] == 1; k++ {
			if name := g.Effects[k]; math.Abs(g.Mean[k]) > far*g.Spread[k] {
				unit := math.Pow(10, math.Floor(math.Log10(g.Spread[k])))
				warnings = append(warnings, warn.Name(name).New(warning.UncentredSlope,
					"the intercepts of %s are at %s = 0, far from the data, so their prior can shrink the spread of the slopes; centre it in the group term, as in I(%s %+.10g)",
					text.Quote(g.Name), text.Short(name), text.Short(name), -unit*math.Round(g.Mean[k]/unit)))
			}
		}
	}
	return warnings
}
