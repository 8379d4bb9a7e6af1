package postfit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
)

// PIT is the empirical distribution of the leave-one-out probability integral transform:
// the chance of a response below a row's own, by the posterior without that row. Under
// a true model it is close to uniform. A response on a bound, or in an interval, takes
// a random place within its mass.
type PIT struct {
	// Rows is the number of fitted rows that were used.
	Rows int
	// ECDF holds the share of rows at or below each of At, which runs from 0 to 1.
	At, ECDF []float64
	// With the chance Options.Level, the ECDF of a uniform sample stays between Lower and
	// Upper at all of At together.
	Lower, Upper []float64
}

// Uniform reports whether the ECDF stays within its band.
func (p *PIT) Uniform() bool {
	const rounding = 1e-9
	for k, share := range p.ECDF {
		if share < p.Lower[k]-rounding || share > p.Upper[k]+rounding {
			return false
		}
	}
	return true
}

const (
	// With pitRows rows the band is about ±0.02, and a smaller misfit hardly matters.
	// They are picked in runs of pitRun, which fill the vector kernel.
	pitRows, pitRun = 4000, 16
	// The Monte Carlo error of pitDraws draws is small beside the band.
	pitDraws = 2000
	// pitSteps is as fine a grid as a plot can show.
	pitSteps = 100
)

// PIT checks the calibration of a posterior, on a random sample of rows if they are many.
func (f *Fitted) PIT(ctx context.Context, opt Options) (*PIT, error) {
	if !f.Posterior() {
		return nil, errors.New("LOO-PIT needs posterior draws, and this run is a maximum likelihood fit; make a run with sample")
	}
	if err := f.needData("LOO-PIT"); err != nil {
		return nil, err
	}
	rows, places, err := f.Thin(pitDraws).leftOutPlaces(ctx, opt)
	if err != nil {
		return nil, err
	}
	weights := Collect(rows, f.Data.Weight)
	total := floats.Sum(weights)
	size := total
	if !f.wholeWeights() || len(rows) < len(f.Data.Y) {
		size *= total / floats.Dot(weights, weights) // Kish's effective sample size
	}
	steps := int(min(max(size, 2), pitSteps))
	out := &PIT{Rows: len(rows), At: floats.Span(make([]float64, steps+1), 0, 1), ECDF: make([]float64, steps+1)}
	rng := rand.New(rand.NewPCG(opt.Seed, 2))
	for j, p := range places {
		u := rng.Float64()
		for k := 1; k < steps; k++ {
			out.ECDF[k] += weights[j] / total * p.shareUpTo(out.At[k], math.Ceil(weights[j]), u)
		}
	}
	out.ECDF[steps] = 1
	out.Lower, out.Upper = uniformBand(size, steps, opt.level())
	return out, nil
}

// shareUpTo returns the share of a row's copies that lie at or below z. They are evenly
// spaced through the mass at the response, from a start set by the uniform number u.
func (p place) shareUpTo(z, copies, u float64) float64 {
	switch {
	case z >= p.below+p.at:
		return 1
	case z <= p.below:
		return 0
	}
	return math.Floor(copies*(z-p.below)/p.at+u) / copies
}

// leftOutPlaces picks the rows, and finds the place of each when it is left out.
func (f *Fitted) leftOutPlaces(ctx context.Context, opt Options) (rows []int, places []place, err error) {
	n, size := len(f.Data.Y), f.chunkRows()
	if n > pitRows {
		size = min(size, pitRun)
	}
	rows = sampleRows(n, pitRows, size, opt.Seed)
	places = make([]place, len(rows))
	err = inChunks(ctx, opt, len(rows), size, func() func(from, to int) error {
		l, r := f.newLikelihood(), f.newRow(&f.Data.Matrices)
		return func(from, to int) error {
			l.moveTo(rows[from], rows[to-1]+1)
			for d := range f.count {
				l.evaluate(d)
			}
			for j, i := range rows[from:to] {
				weights, err := diagnostics.PSISWeights(l.byChain(j))
				if err != nil {
					return fmt.Errorf("row %d: %w; sample again with more draws", f.Data.Table.Rows[i], err)
				}
				r.load(i)
				lower, upper := f.Data.Ends(i)
				places[from+j] = r.weightedPlace(lower, upper, weights)
			}
			return nil
		}
	})
	return rows, places, err
}

// weightedPlace is place for draws whose weights add up to 1. It overwrites them.
func (r *row) weightedPlace(lower, upper float64, weights []float64) place {
	var zero, one float64
	if r.pointMasses() {
		for d, w := range weights {
			zero += w * r.pZoi[d] * r.coiRest[d]
			one += w * r.pZoi[d] * r.pCoi[d]
			weights[d] *= r.interior[d]
		}
	}
	return r.placeAmong(lower, upper, zero, one, weights)
}
