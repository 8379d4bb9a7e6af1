package postfit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// Observed returns the responses on the scale of Data.Y. A row is there as often as its
// weight says, unless the weights are fractional or add up to too many to simulate.
func (f *Fitted) Observed() (y []float64, repeated bool) {
	repeated = f.repeatsRows()
	record := f.newRecorder()
	for i, value := range f.Data.Y {
		copies := 1
		if repeated {
			copies = int(f.Data.Weight(i))
		}
		y = append(y, slices.Repeat([]float64{record(i, value)}, copies)...)
	}
	return y, repeated
}

func (f *Fitted) repeatsRows() bool {
	return f.Data.Weights != nil && f.wholeWeights() && f.Data.TotalWeight() <= 200_000
}

func (f *Fitted) wholeWeights() bool {
	return !slices.ContainsFunc(f.Data.Weights, func(w float64) bool { return w != math.Round(w) })
}

// Replicates simulates count data sets at the fitted rows' covariates, each from
// another draw, or all from the estimates of a fit. They are on the scale of
// Data.Y, are rounded as the data were, and match Observed value for value.
func (f *Fitted) Replicates(ctx context.Context, count int, opt Options) ([][]float64, error) {
	out, record := make([][]float64, max(count, 0)), f.newRecorder()
	err := inChunks(ctx, opt, len(out), 1, func() func(k, _ int) error {
		return func(k, _ int) error {
			draw := (2*k + 1) * f.Draws() / (2 * count)
			out[k] = f.replicate(draw, record, rand.New(rand.NewPCG(opt.Seed, uint64(k))))
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (f *Fitted) replicate(draw int, record recorder, rng *rand.Rand) []float64 {
	const size = 256
	e, m, spread := evaluator{Fitted: f}, f.newMeans(size), columns(len(f.inside)-1, size)
	y, repeats := make([]float64, 0, len(f.Data.Y)), f.repeatsRows()
	for from := 0; from < len(f.Data.Y); from += size {
		n := min(size, len(f.Data.Y)-from)
		for k, p := range f.meanPredictors() {
			e.overRows(m.eta[k][:n], p, &f.Data.Matrices, draw, from)
		}
		for k, p := range f.inside[1:] {
			e.overRows(spread[k][:n], p, &f.Data.Matrices, draw, from)
		}
		m.update(f, n, false)
		for i := range n {
			for k := 0.0; k == 0 || repeats && k < f.Data.Weight(from+i); k++ {
				y = append(y, record(from+i, f.response(m, spread, i, rng)))
			}
		}
	}
	return y
}

// response draws that of place i in some means. spread holds log φ and the law's free parameters.
func (f *Fitted) response(m *means, spread [][]float64, i int, rng *rand.Rand) float64 {
	switch {
	case !f.pointMasses() || rng.Float64() >= m.pZoi[i]:
		var free [2]float64
		for k, column := range spread[1:] {
			free[k] = column[i]
		}
		return f.newDist(m.mu[i], spread[0][i], free).Rand(rng)
	case rng.Float64() < m.pCoi[i]:
		return 1
	}
	return 0
}

// forEveryRow returns f with the draws that are worth using for a figure of each
// fitted row. The more rows there are, the less a draw differs from the next.
func (f *Fitted) forEveryRow() *Fitted {
	return f.point().Thin(max(500, 20_000_000/len(f.Data.Y)))
}
