package postfit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
)

// More than checkRows rows add nothing that a plot of their distribution can show. They
// are picked in runs of checkRun.
const checkRows, checkRun = 20_000, 32

// sampleRows picks about limit of n rows, in random runs of a size, or all if they are no more.
// They are in order, so only the last run can be short.
func sampleRows(n, limit, size int, seed uint64) (rows []int) {
	runs := rand.New(rand.NewPCG(seed, 1)).Perm((n + size - 1) / size)
	runs = runs[:min(len(runs), (limit+size-1)/size)]
	slices.Sort(runs)
	for _, run := range runs {
		for i := run * size; i < min((run+1)*size, n); i++ {
			rows = append(rows, i)
		}
	}
	return rows
}

// CheckedRows lists the fitted rows of Observed and Replicates: all, or a fixed sample if they are many.
func (f *Fitted) CheckedRows() []int { return sampleRows(len(f.Data.Y), checkRows, checkRun, 1) }

// Observed returns the responses of CheckedRows on the scale of Data.Y. A row is there as often as its
// weight says, unless the weights are fractional or add up to too many to simulate.
func (f *Fitted) Observed() (y []float64, repeated bool) {
	repeated = f.repeatsRows()
	record := f.newRecorder()
	for _, i := range f.CheckedRows() {
		copies := 1
		if repeated {
			copies = int(f.Data.Weight(i))
		}
		y = append(y, slices.Repeat([]float64{record(i, f.Data.Y[i])}, copies)...)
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
	out, record, rows := make([][]float64, max(count, 0)), f.newRecorder(), f.CheckedRows()
	err := inChunks(ctx, opt, len(out), 1, func() func(k, _ int) error {
		return func(k, _ int) error {
			draw := (2*k + 1) * f.Draws() / (2 * count)
			out[k] = f.replicate(draw, rows, record, rand.New(rand.NewPCG(opt.Seed, uint64(k))))
			return nil
		}
	})
	if err != nil {
		return nil, err
	}
	return out, nil
}

func (f *Fitted) replicate(draw int, rows []int, record recorder, rng *rand.Rand) []float64 {
	const size = checkRun
	e, m, spread := evaluator{Fitted: f}, f.newMeans(size), columns(len(f.inside)-1, size)
	y, repeats := make([]float64, 0, len(rows)), f.repeatsRows()
	for run := range slices.Chunk(rows, size) {
		from, n := run[0], len(run)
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
