// Package fitting prepares a regression for maximum likelihood: its starting
// values, its EM algorithm, and the rows that a fit rests on.
package fitting

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// fitting implements engine.Likelihood and engine.Starter.
type fitting struct{ *regression.Model }

// New returns a regression as maximum likelihood sees it.
func New(m *regression.Model) *engine.Fitting {
	return describe(m.Recast(m.Family, len(m.Parts[0].Predictors)))
}

func describe(m *regression.Model) *engine.Fitting {
	f := fitting{m}
	out := &engine.Fitting{
		Layout: m.Layout, Rows: m.Rows, N: m.TotalWeight, Mixture: m.Family.Search.Mixture, Samplable: m.Family.Law != nil,
		Likelihood: f, Starter: f,
	}
	if m.Family.HasEM() {
		out.NewEM = f.newEM
	}
	return out
}

func (f fitting) Nested() *engine.Fitting {
	s := f.Family.Search
	if s.Nested == nil {
		return nil
	}
	return describe(f.Recast(s.Nested, len(f.Parts[0].Predictors)-len(s.Embed)))
}

func (f fitting) Embed(nested []float64) []float64 {
	return f.widen(nested, f.Family.Search.Embed)
}

// widen returns the z that has the nested model's coefficients, and constants
// for the predictors that it lacks. A nested model's z is its u, so under a
// mixture a typical row keeps the precision that it has under beta.
func (f fitting) widen(nested, constants []float64) []float64 {
	main := f.Parts[0]
	added := main.Predictors[len(main.Predictors)-main.Cuts-len(constants):][:len(constants)]
	z := slices.Insert(slices.Clone(nested), added[0].From, make([]float64, main.To-main.Cuts-added[0].From)...)
	for k, p := range added {
		p.ProjectConstant(z, constants[k], main)
	}
	return z
}

func (f fitting) Starts(nested []float64) (first, spare [][]float64) {
	s := f.Family.Search
	switch {
	case s.Guess != family.NoGuess:
		first = guessers[s.Guess](f.Model)
	case s.Nested == nil:
		best, other := f.RankGuesses(f.NewObjective(false, nil))
		return [][]float64{best}, [][]float64{other}
	}
	if nested != nil {
		for _, constants := range s.First {
			first = append(first, f.widen(nested, constants))
		}
		for _, constants := range s.Spare {
			spare = append(spare, f.widen(nested, constants))
		}
	}
	return first, spare
}

func (f fitting) ProfileGrid(nested []float64) (grid [][]float64, places []int) {
	if f.Family.Smooth == nil {
		return nil, nil
	}
	// The steps widen as the profile flattens, up to a θ far beyond any regular maximum.
	for logTheta := -1.0; logTheta < 20; logTheta += max(0.5, logTheta/4) {
		grid = append(grid, f.widen(nested, []float64{logTheta}))
	}
	for theta, j := f.Parts[0].Predictors[2], 0; j < theta.Dim; j++ {
		places = append(places, theta.From+j)
	}
	return grid, places
}

func (f fitting) Subsample(rows int) *engine.Fitting {
	subsample, main := *f.Model, f.Parts[0]
	rows = min(rows, len(main.Rows))
	kept := make([]int32, rows)
	for i := range kept {
		kept[i] = int32(int64(i) * int64(len(main.Rows)) / int64(rows))
	}
	part := main.Subset(kept, main.Weight)
	vec.Scale(part.Weight, part.Weight, main.TotalWeight/part.TotalWeight)
	part.TotalWeight = main.TotalWeight
	subsample.Rows, subsample.Parts = rows, slices.Clone(f.Parts)
	subsample.Parts[0] = part
	return describe(&subsample)
}
