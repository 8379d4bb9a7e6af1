package estimate

import (
	"cmp"
	"math"
	"runtime"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/memory"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// This file estimates the peak memory of each step, beyond what is held when it begins.
// The factors count the columns and matrices that the step allocates, rounded up.
// TestEstimatesFollowTheHeap holds them against measurements.

// shape has the sizes that memory grows with.
type shape struct {
	rows, parameters float64
	// columns counts those of one copy of the model's data, and predictors its linear predictors.
	columns, predictors float64
	// exact counts the rows that have a density, if some do not. Checks for a spike copy them.
	exact float64
	// terms counts the group terms, slopes the effects that a row has, and effects all of them.
	// largest and width are the effects of the largest term: in all, and for each level.
	terms, slopes, effects, largest, width float64
	// mean counts the mean's coefficients.
	mean float64
}

// shapeOf returns the shape of the model that a family has on some data.
func shapeOf(d *design.Data, name string) shape {
	s := shape{rows: float64(len(d.Y)), mean: float64(len(d.Mean.Columns) + 1)}
	// A part of the likelihood has the response, two of its transforms, weights and row numbers.
	const perPart = 4.5
	add := func(m *design.Matrix) {
		s.predictors++
		if s.parameters++; m != nil {
			s.parameters += float64(len(m.Columns))
			s.columns += float64(len(m.Columns) + min(len(m.Offset), 1))
		}
	}
	if f, err := family.Lookup(name); err == nil {
		for _, slot := range f.Slots {
			if slot.Formula == "" {
				add(nil)
			} else {
				add(d.Of(slot.Formula))
			}
		}
	}
	s.columns += perPart
	switch onBound := float64(d.Zeros + d.Ones); {
	case onBound > 0 && d.Recipe.Request.Boundary == design.BoundaryOrdered:
		add(nil)
		add(nil)
		s.columns, s.exact = s.columns+1, s.rows-onBound
	case onBound > 0 && d.Recipe.Request.Boundary == design.BoundaryInflate:
		add(d.Zoi)
		add(d.Coi)
		s.columns += perPart
	}
	if d.Lower != nil {
		s.columns, s.exact = s.columns+2, 0
		for i, y := range d.Lower {
			if y == d.Upper[i] {
				s.exact++
			}
		}
	}
	for k, g := range d.Mean.Groups {
		width := float64(len(g.Names))
		size := width * float64(d.Recipe.Groups[k].Count)
		s.terms, s.slopes, s.effects = s.terms+1, s.slopes+width, s.effects+size
		s.columns, s.parameters = s.columns+width, s.parameters+width*(width+1)/2
		if size > s.largest {
			s.largest, s.width = size, width
		}
	}
	return s
}

// building is for model.New. Beside the data it has a few columns of scratch space, and
// two triangles for each predictor.
func (s shape) building() float64 {
	return memory.Number * (s.rows*(s.columns+3) + s.parameters*s.parameters)
}

// climbing is for the search for a mode that keeps so many square matrices of parameters.
// shared counts the effects that are not block diagonal.
func (s shape) climbing(matrices, shared float64) float64 {
	square := s.parameters * s.parameters
	// A pass over the rows has a Hessian for each task: see regression.NewPass.
	tasks := min(max(8<<20/square, 2), 64, math.Ceil(s.rows/512))
	// Two searches are alive at once, such as those of a mixture and of its beta limit.
	numbers := (matrices+2*tasks)*square + 4*s.rows + s.exact*s.columns
	if s.terms > 0 {
		numbers += 2 * s.integrating(shared)
	}
	return memory.Number * numbers
}

// integrating counts the numbers with which Laplace's method or quadrature integrates the effects out.
func (s shape) integrating(shared float64) float64 {
	// Each row joins one level of the largest term to its effects in the others.
	border := min(s.largest*shared, s.rows*s.width*(s.slopes-s.width))
	return s.rows*(12+4*s.predictors+2*s.slopes) + 10*s.effects + 3*(s.largest*s.width+border+shared*shared)
}

// maxShared is the most effects outside the largest term that maximum likelihood takes.
const maxShared = 1500

// fitting is for maximum likelihood, which keeps the information and its axes at the end
// of each climb, and climbs on a subsample first. EM has a few columns of its own.
func (s shape) fitting() float64 {
	subsample := 0.0
	if pilot := max(4096, 100*s.parameters); s.terms == 0 && s.rows >= 4*pilot {
		subsample = pilot
	}
	return s.climbing(30, min(s.effects-s.largest, maxShared)) + memory.Number*(subsample*s.columns+4*s.rows)
}

// analysingFit is for postfit.FromEstimates, which holds two points for each direction in
// which the estimates or the effects vary, twice over.
func (s shape) analysingFit() float64 {
	directions, numbers := s.parameters, 0.0
	if s.terms > 0 {
		shared := min(s.effects-s.largest, maxShared)
		directions += shared + min(s.largest, s.width*min(256, max(1e7/s.effects/s.width, 16)))
		numbers = s.integrating(shared) / 2
	}
	return memory.Number * (numbers + (4*directions+32)*(s.parameters+s.effects))
}

// analysingDraws is for postfit.FromDraws, which copies the draws. Those of the effects
// are first read from the store.
func (s shape) analysingDraws(chains, draws float64) float64 {
	if s.effects == 0 {
		return memory.Number * s.parameters * chains * draws
	}
	kept := min(draws, max(maxEffectValues/s.effects/chains, 10))
	return memory.Number * (s.parameters + s.effects) * (chains*(2*kept+3) + 32)
}

// copies returns the number of rows that have a W, if weights make that more than the model's.
func copies(m *regression.Model, plain bool) float64 {
	// The sampler refuses more than this.
	const most = 20_000_000
	main := m.Parts[0]
	if m.Family.Smooth == nil && (m.Family.TwoPoint == nil || !plain) || main.TotalWeight <= float64(len(main.Rows)) || main.TotalWeight > most {
		return 0
	}
	return main.TotalWeight
}

// copying is for the data of so many copies. A model with groups makes them twice.
func (s shape) copying(copies float64) float64 {
	return memory.Number * copies * (s.columns + 1) * (1 + min(s.terms, 1))
}

// sampling is the memory of a posterior's chains, in parts that have different remedies.
type sampling struct {
	// start is freed before the chains take theirs.
	start, copies, chains, draws float64
}

func (s sampling) total() float64 { return s.copies + max(s.start, s.chains+s.draws) }

// sampling is for sampler.Run and for writing its results. held says that the store is
// in memory, and saved is how many numbers it keeps of each draw.
func (s shape) sampling(m *regression.Model, opt sampler.Options, held bool, saved float64) sampling {
	chains, draws := float64(len(opt.Numbers)), float64(opt.Draws)
	atOnce := min(chains, float64(cmp.Or(opt.Threads, math.MaxInt)), float64(runtime.GOMAXPROCS(0)))
	copied := copies(m, opt.Plain)
	// A row with a W has a state and two caches of two columns, and each row has W and its two sums.
	latent, state, caches := max(copied, s.rows), 0.0, 0.0
	switch {
	case m.Family.Smooth != nil:
		state, caches = 2, 4
	case m.Family.TwoPoint != nil:
		caches = 4
	}
	// The transport map has two triangles, and warm-up keeps some hundreds of positions.
	square := s.parameters * s.parameters
	checkpoint := 2*s.rows + state*latent + 2*square + 500*s.parameters
	chain := checkpoint + s.rows + caches*latent
	// The other terms of up to 100 effects move together with the largest: see package mixed.
	shared := min(s.effects-s.largest, 100)
	if s.terms > 0 {
		normal := 2*s.rows + s.effects*(3+s.terms*s.predictors)
		border := min(s.effects*(shared+s.mean), s.effects*s.mean*2+s.rows*s.slopes*s.slopes)
		checkpoint += normal
		chain += normal + 3*latent + 12*s.effects + 3*(s.effects*s.width+border+s.terms*(shared+s.mean)*(shared+s.mean))
	}
	// A chain has a buffer for each of its streams, and scratch columns of one chunk of rows.
	const fixed = 40_000
	// A checkpoint's matrices are written as text. The results have two more columns, and
	// the check for ties has three.
	numbers := chains*(chain+fixed) + atOnce*(checkpoint+10*square) + 5*s.rows + s.exact*s.columns + 20*s.effects

	// The draws are copied into one table, with their keys. The diagnostics of one parameter
	// take several columns more, and so does the Fourier transform of one chain.
	values := draws * (chains*(2*(s.parameters+3)+20) + 12)
	if held {
		numbers, values = numbers+chains*checkpoint, values+chains*draws*(saved+3)
	}
	return sampling{
		start: s.climbing(12, shared), copies: s.copying(copied),
		chains: memory.Number * numbers, draws: memory.Number * values,
	}
}

// rawBytes returns the memory of a table and its designs, each column of which counts once.
func rawBytes(d *design.Data) float64 {
	seen := map[*float64]bool{&d.Y[0]: true}
	for _, c := range d.Table.Columns {
		if len(c.Num) > 0 {
			seen[&c.Num[0]] = true
		}
	}
	for _, m := range []*design.Matrix{d.Mean, d.Phi, d.Theta, d.Zoi, d.Coi} {
		for _, column := range cmp.Or(m, &design.Matrix{}).Columns {
			seen[&column[0]] = true
		}
	}
	return memory.Number * float64(len(seen)) * float64(len(d.Y))
}
