package mixed

import (
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/augment"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// state is one chain's effects, coefficients and W.
//
// When φ, θ or a covariance moves, the effects and the coefficients keep their place e in
// the normal law that normalRows gives them, and so follow it. That is nearly the joint
// update of Knorr-Held and Rue (2002), without the need of an accurate approximation.
type state struct {
	p      *posterior
	team   *team.Team
	normal *normalRows
	others []*regression.Pass // for the parts after the first
	// report is the point of the last draw.
	report *regression.Point

	// The chain stands at hyper and rows, and may go to the other two.
	hyper, trialHyper *hyper
	rows, trial       *rowState
	e                 []float64
	latent            [][]float64 // the parameterisation's state of W
	room              []float64

	levels levelMove
	shared sharedMove
	tally  tally

	span, tasks int
	workers     []*stateWorker
	// What the current pass is to do, beyond evaluating trial under the parameters target.
	target             *hyper
	starting, updating bool
	key                uint64
	w                  []float64
}

// hyper holds what follows from φ, θ and the covariances.
type hyper struct {
	z     []float64
	point *regression.Point
	// scale is normalRows's c, and precisions holds the inverse of each group's covariance.
	scale             float64
	roots, precisions [][]float64
	factors           []*factor
	// constant adds the log priors of these parameters, the normalising constant of the
	// effects' prior, and the log Jacobian of the map from e to x.
	constant float64
}

// rowState holds what follows from x as well.
type rowState struct {
	x, value []float64
	cache    [][]float64 // the parameterisation's
}

type stateWorker struct {
	density.Parameterisation
	density.Chunk
	w []float64
}

// NewState starts the effects at their centre given z. Before Approximate, it can only Report.
func (p *posterior) NewState(z []float64, t *team.Team) engine.State {
	s := &state{p: p, team: t, report: p.NewPoint(), room: make([]float64, p.mean().Dim), hyper: &hyper{roots: newSquares(p.Model)}}
	if p.start == nil {
		return s
	}
	for _, part := range p.Parts[1:] {
		s.others = append(s.others, regression.NewPass(part, t.Size()))
	}
	for range t.Size() {
		w := &stateWorker{Parameterisation: density.NewParameterisation(p.latent.NewCore(), false)}
		w.Predictors = p.latent.NewPredictorColumns()
		density.Allocate(&w.w, &w.Uniforms[0], &w.Uniforms[1])
		s.workers = append(s.workers, w)
	}
	s.normal = p.newNormalRows()
	for k, column := range p.start.normal.columns() {
		copy(s.normal.columns()[k], column)
	}
	s.normal.derive(p)
	n, size := len(p.latent.Y), p.Effects()+p.mean().Dim
	width, cached := s.workers[0].Width()
	s.latent, s.e = columns(width, n), make([]float64, size)
	for _, h := range []**hyper{&s.hyper, &s.trialHyper} {
		*h = &hyper{z: make([]float64, len(z)), point: p.NewPoint(), roots: newSquares(p.Model), precisions: newSquares(p.Model)}
		for _, own := range p.patterns {
			(*h).factors = append((*h).factors, own.newFactor())
		}
	}
	for _, r := range []**rowState{&s.rows, &s.trial} {
		*r = &rowState{make([]float64, size), vec.Column(n), columns(cached, n)}
	}
	s.span, s.tasks = p.latent.Span(64)
	s.levels, s.shared, s.tally = newLevelMove(p), newSharedMove(p), newTally(p, len(z))

	copy(s.rows.x, s.normal.centre)
	if s.set(s.hyper, z) {
		if s.carry(s.hyper); !math.IsInf(s.logPriorOfX(s.hyper, s.trial.x), 0) { // a prior may bound a coefficient
			copy(s.rows.x, s.trial.x)
		}
		s.standardise()
	}
	s.starting = true
	s.Try(0, z)
	s.starting = false
	return s
}

// set moves h to z. It fails where the effects' precision cannot be factored.
func (s *state) set(h *hyper, z []float64) bool {
	p, main := s.p, s.p.Parts[0]
	free := h.z[copy(h.z, z)-len(p.GroupLayout):]
	h.point.SetPart(main, z)
	h.scale, h.constant = s.normal.scale(p, z), h.point.LogTarget(main, p.logPrior(free))
	for k, g := range p.Groups {
		p.root(h.roots[k], g, free)
		if triangulate(h.roots[k], g.Width()); nearlySingular(h.roots[k], g.Width()) {
			h.constant = math.Inf(-1)
			return false
		}
		h.constant -= float64(len(g.Levels)) * invertRoot(h.precisions[k], h.roots[k], g.Width())
	}
	for k, f := range h.factors {
		if !f.factorize(&s.normal.products[k], h.scale, h.precisions, p.precision) {
			h.constant = math.Inf(-1)
			return false
		}
		s.setLinear(h, k, s.normal.linear[k])
		h.constant -= f.logLevels
	}
	h.constant -= h.factors[0].logShared
	return h.constant-h.constant == 0
}

// setLinear gives the kth factor a linear term, moved from normalRows's anchor to h.
func (s *state) setLinear(h *hyper, k int, linear []float64) {
	copy(s.shared.linear, linear)
	s.normal.addDrift(s.shared.linear, s.p, k, h.z)
	h.factors[k].setLinear(s.shared.linear, h.scale, s.p.shifted)
}

// nearlySingular reports whether the others explain all but 1e-12 of an effect's variance. The
// effects' prior then has too few digits, and rounding could pass for a high density. LKJ(1)
// gives such a correlation a chance of about 1e-12.
func nearlySingular(root []float64, q int) bool {
	for i := 1; i < q; i++ {
		if row := root[i*q:][:i+1]; !(row[i]*row[i] > 1e-12*dot(row, row)) {
			return true
		}
	}
	return false
}

// invertRoot sets precision to (ΛΛᵀ)⁻¹, and returns log |Λ|. It leaves Λ⁻¹ in root.
func invertRoot(precision, root []float64, q int) float64 {
	determinant := logProduct{product: 1}
	for j := range q { // column by column, so that later ones are still Λ's
		determinant.times(root[j*q+j])
		root[j*q+j] = 1 / root[j*q+j]
		for i := j + 1; i < q; i++ {
			sum := 0.0
			for k := j; k < i; k++ {
				sum += root[i*q+k] * root[k*q+j]
			}
			root[i*q+j] = -sum / root[i*q+i]
		}
	}
	for i := range q {
		for j := range q {
			sum := 0.0
			for k := max(i, j); k < q; k++ {
				sum += root[k*q+i] * root[k*q+j]
			}
			precision[i*q+j] = sum
		}
	}
	return determinant.value()
}

// carry sets the trial's x from e, under h.
func (s *state) carry(h *hyper) {
	h.factors[0].mapShared(s.trial.x, s.e)
	for _, f := range h.factors {
		f.mapLevels(s.trial.x, s.e)
	}
}

// standardise undoes carry, where the chain stands. The first factor has the last word.
func (s *state) standardise() {
	for _, f := range slices.Backward(s.hyper.factors) {
		f.standardise(s.e, s.rows.x)
	}
}

// logPriorOfX leaves out the constants.
func (s *state) logPriorOfX(h *hyper, x []float64) float64 {
	sum := 0.0
	for k, g := range s.p.Groups {
		own, q := x[g.From:][:g.Size()], g.Width()
		if q == 1 {
			sum += h.precisions[k][0] * dot(own, own)
			continue
		}
		for from := 0; from < len(own); from += q {
			sum += quadratic(h.precisions[k], own[from:from+q])
		}
	}
	return s.p.mean().LogPriorAt(x[len(x)-len(s.room):], s.room) - sum/2
}

func quadratic(precision, r []float64) (sum float64) {
	for k, value := range r {
		sum += value * dot(r, precision[k*len(r):])
	}
	return sum
}

func (s *state) logTarget(h *hyper, r *rowState) float64 {
	value := vec.Dot(r.value, s.p.latent.Weight) + s.logPriorOfX(h, r.x) + h.constant
	if value-value != 0 {
		return math.Inf(-1)
	}
	return value
}

// evaluate sets the trial's rows from its x, under h.
func (s *state) evaluate(h *hyper) {
	s.target = h
	s.team.Run(s.tasks, s)
}

// Do implements team.Job.
func (s *state) Do(member, task int) {
	part, w := s.p.latent, s.workers[member]
	for row, end := task*s.span, min((task+1)*s.span, len(part.Y)); row < end; row += density.ChunkRows {
		n := min(density.ChunkRows, end-row)
		w.Response = part.Response.From(row)
		augment.View(&w.State, s.latent, row, n)
		augment.View(&w.Cache, s.rows.cache, row, n)
		if s.updating || s.w != nil {
			vec.Uniforms(w.Uniforms[0][:n], s.key, 2*row)
		}
		if s.updating {
			vec.Uniforms(w.Uniforms[1][:n], s.key, 2*row+n)
			s.predict(w, s.hyper, s.rows, row, n)
			w.Update(s.rows.value[row:row+n], &w.Chunk)
		}
		if s.w != nil {
			w.Weights(w.w[:n], &w.Chunk)
			augment.Scatter(s.w, s.p.Model, part, w.w[:n], row)
		}
		augment.View(&w.Cache, s.trial.cache, row, n)
		s.predict(w, s.target, s.trial, row, n)
		if s.starting {
			w.Start(n, &w.Chunk)
		}
		w.Target(s.trial.value[row:row+n], &w.Chunk)
	}
}

func (s *state) predict(w *stateWorker, h *hyper, r *rowState, row, n int) {
	predictSpread(s.p.latent, w.Predictors, h.point.U, row, n)
	s.p.predict(w.Predictors[0].Values[:n], s.p.latent, r.x, row)
}
