package postfit

import (
	"context"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// Residuals holds the quantile residuals of Dunn and Smyth (1996), and what they show.
type Residuals struct {
	// Z holds, for each fitted row, the normal deviate with as much mass below it as the
	// predictive law has below the response. Under a true model they are about standard
	// normal. A response on a bound, or in an interval, takes a random place within its mass.
	Z []float64
	// Trends has one entry for the fitted mean, if that varies, and one for each covariate.
	Trends   []*Trend
	Warnings []warning.Warning
}

// place is where a response lies in its predictive law: the masses below it, at it and
// above it. The checks average over the mass at it, as Czado, Gneiting and Held (2009)
// do, so that no warning depends on a seed or on the order of the rows.
type place struct{ below, at, above float64 }

// Residuals computes the residuals, and checks them.
func (f *Fitted) Residuals(ctx context.Context, opt Options) (*Residuals, error) {
	f = f.oneDrawOfEffects().forEveryRow()
	places, means, err := f.placeRows(ctx, opt)
	if err != nil {
		return nil, err
	}
	return f.newResiduals(places, means, opt), nil
}

func (f *Fitted) newResiduals(places []place, means []float64, opt Options) *Residuals {
	out := &Residuals{Z: make([]float64, len(places))}
	vec.Uniforms(out.Z, opt.Seed, 0)
	for i, p := range places {
		out.Z[i] = p.deviate(out.Z[i])
	}
	out.Trends = f.trends(places, means)
	if out.Warnings = f.trendWarnings(out.Trends); out.Warnings == nil {
		out.Warnings = f.misfitWarnings(places)
	}
	return out
}

// placeRows returns each row's place and fitted mean, from every draw.
func (f *Fitted) placeRows(ctx context.Context, opt Options) (places []place, means []float64, _ error) {
	n := len(f.Data.Y)
	places, means = make([]place, n), make([]float64, n)
	return places, means, inChunks(ctx, opt, n, 32, func() func(from, to int) error {
		r := f.newRow(&f.Data.Matrices)
		return func(from, to int) error {
			for i := from; i < to; i++ {
				r.load(i)
				places[i], means[i] = r.place(f.Data.Ends(i)), r.mean()
			}
			return nil
		}
	})
}

func (r *row) place(lower, upper float64) place {
	zero, one := r.masses()
	return r.placeAmong(lower, upper, zero, one, r.interior)
}

// placeAmong takes the chances of the bounds, and each draw's weight between them.
func (r *row) placeAmong(lower, upper, zero, one float64, weights []float64) place {
	return placeGiven(lower, upper, zero, one, func() place { return placeWithin(r.predictive(weights), lower, upper) })
}

// placeGiven asks for the place within (0,1) only if the response is there.
func placeGiven(lower, upper, zero, one float64, within func() place) place {
	switch {
	case upper == 0:
		return place{0, zero, 1 - zero}
	case lower == 1:
		return place{1 - one, one, 0}
	}
	p, inside := within(), 1-zero-one
	return place{zero + inside*p.below, inside * p.at, one + inside*p.above}
}

// deviate returns the normal deviate at a share of the way through the mass.
func (p place) deviate(share float64) float64 {
	below, above := p.below+share*p.at, p.above+(1-share)*p.at
	if below < above {
		return mathext.NormalQuantile(max(below, 1e-300))
	}
	return -mathext.NormalQuantile(max(above, 1e-300))
}

// moments returns the mean of the residual over its mass, and that of its distance from
// a centre. It is held within ±3, so that a few gross outliers make no trend.
func (p place) moments(centre float64) (mean, distance float64) {
	const limit = 3
	nodes := 1.0
	if p.at > 0 {
		nodes = 32
	}
	for k := 0.5; k < nodes; k++ {
		z := clamp(p.deviate(k/nodes), limit)
		mean, distance = mean+z/nodes, distance+math.Abs(z-centre)/nodes
	}
	return mean, distance
}

// information returns the number of independent rows that a unit of weight stands for.
// That is 1 for frequencies, and otherwise follows Kish's effective sample size.
func (f *Fitted) information() float64 {
	if f.wholeWeights() {
		return 1
	}
	return f.Data.TotalWeight() / floats.Dot(f.Data.Weights, f.Data.Weights)
}

// misfitWarnings speaks up if Kolmogorov's distance of the residuals from the normal law
// is both beyond chance and large enough to matter.
func (f *Fitted) misfitWarnings(places []place) []warning.Warning {
	// critical is Kolmogorov's 1% point. A CDF that is off by less than negligible
	// moves the coverage of an interval by a few points at most.
	const critical, negligible, bins = 1.63, 0.02, 512
	var mass [bins]float64
	for i, p := range places {
		first := min(int(p.below*bins), bins-1)
		last := min(int((p.below+p.at)*bins), bins-1)
		for k := first; k <= last && first >= 0; k++ {
			mass[k] += f.Data.Weight(i) / float64(last-first+1)
		}
	}
	total, below, gap := f.Data.TotalWeight(), 0.0, 0.0
	for k, m := range mass {
		below += m / total
		gap = max(gap, math.Abs(below-float64(k+1)/bins))
	}
	if !(gap > max(critical/math.Sqrt(total*f.information()), negligible)) {
		return nil
	}
	return []warning.Warning{warn.Facts{Value: gap}.New(warning.ResidualMisfit,
		"the responses do not follow the model's distribution closely, so prediction intervals may mislead: "+
			"look at the quantile residuals, and try another family or a model for `Model.Phi`")}
}
