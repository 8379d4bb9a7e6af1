package augment

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// state is one chain's latent variables, and the passes over them.
type state struct {
	*regression.Point                   // where the chain stands
	trial             *regression.Point // where it may go
	a                 *augmented
	team              *team.Team
	others            []*regression.Pass // for the parts after the first
	columns           [][]float64
	// kept and tried are the parameterisation's caches at those two points.
	kept, tried [][]float64
	workers     []*stateWorker
	span        int
	// atPoint and atTrial hold each task's sums.
	atPoint, atTrial []float64

	// What the current pass is to do before it evaluates the trial.
	starting, updating bool
	key                uint64
	w                  []float64
	// Every other pass runs backward, so it starts on the rows that the last one left in the cache.
	backward bool
}

// stateWorker is one thread's scratch space.
type stateWorker struct {
	density.Parameterisation
	density.Chunk
	value, w []float64
}

func (a *augmented) NewState(z []float64, t *team.Team) engine.State {
	s := &state{Point: a.NewPoint(), trial: a.NewPoint(), a: a, team: t}
	for _, part := range a.Parts[1:] {
		s.others = append(s.others, regression.NewPass(part, t.Size()))
	}
	for range t.Size() {
		w := &stateWorker{Parameterisation: density.NewParameterisation(a.latent.NewCore(), a.plain)}
		w.Predictors = a.latent.NewPredictorColumns()
		density.Allocate(&w.value, &w.w, &w.Uniforms[0], &w.Uniforms[1])
		s.workers = append(s.workers, w)
	}
	width, cached := s.workers[0].Width()
	for range width {
		s.columns = append(s.columns, vec.Column(len(a.latent.Y)))
	}
	for range cached {
		s.tried, s.kept = append(s.tried, vec.Column(len(a.latent.Y))), append(s.kept, vec.Column(len(a.latent.Y)))
	}
	var tasks int
	s.span, tasks = a.latent.Span(64)
	s.atPoint, s.atTrial = make([]float64, tasks), make([]float64, tasks)
	s.starting = true
	s.Try(0, z)
	s.starting = false
	return s
}

func (s *state) Columns() [][]float64 { return s.columns }

func (s *state) Report(out, z []float64) (logPrior, logPrecision float64) {
	s.Set(z)
	s.Point.Report(out)
	for _, part := range s.a.Parts {
		density, _ := s.LogPrior(part)
		logPrior += density
	}
	return logPrior, s.LogPrecision()
}

func (s *state) Try(index int, z []float64) float64 {
	part := s.a.Parts[index]
	s.trial.SetPart(part, z)
	if index > 0 {
		return s.trial.LogTarget(part, s.others[index-1].Run(s.team, s.trial.U, 0, nil, nil))
	}
	s.backward = !s.backward
	s.team.Run(len(s.atTrial), s)
	return s.trial.LogTarget(part, floats.Sum(s.atTrial))
}

func (s *state) Keep(index int) {
	if index == 0 {
		s.tried, s.kept = s.kept, s.tried
	}
}

func (s *state) Refresh(z, trial []float64, current float64, how engine.Update) (atZ, atTrial float64) {
	if s.a.Zero || s.a.One {
		vec.Fill(how.W, math.NaN())
	}
	if s.key, s.w, s.updating = how.Key, how.W, len(s.columns) > 0 && !how.Skip; s.updating {
		s.SetPart(s.a.Parts[0], z)
	}
	atZ, atTrial = current, s.Try(0, trial)
	if s.updating {
		atZ = s.LogTarget(s.a.Parts[0], floats.Sum(s.atPoint))
	}
	s.w, s.updating = nil, false
	return atZ, atTrial
}

// View points to n rows of each of some columns.
func View(to *[2][]float64, columns [][]float64, row, n int) {
	for k, c := range columns {
		to[k] = c[row : row+n]
	}
}

// Do implements team.Job.
func (s *state) Do(member, task int) {
	if s.backward {
		task = len(s.atTrial) - 1 - task
	}
	part, w := s.a.latent, s.workers[member]
	var atPoint, atTrial float64
	for row, end := task*s.span, min((task+1)*s.span, len(part.Y)); row < end; row += density.ChunkRows {
		n := min(density.ChunkRows, end-row)
		value, weight := w.value[:n], part.WeightsFrom(row)
		w.Response = part.Response.From(row)
		View(&w.State, s.columns, row, n)
		View(&w.Cache, s.kept, row, n)
		if s.updating || s.w != nil {
			vec.Uniforms(w.Uniforms[0][:n], s.key, 2*row)
		}
		if s.updating {
			vec.Uniforms(w.Uniforms[1][:n], s.key, 2*row+n)
			part.Predict(w.Predictors, s.U, row, n)
			w.Update(value, &w.Chunk)
			atPoint += vec.Dot(value, weight)
		}
		if s.w != nil {
			w.Weights(w.w[:n], &w.Chunk)
			Scatter(s.w, s.a.Model, part, w.w[:n], row)
		}

		View(&w.Cache, s.tried, row, n)
		part.Predict(w.Predictors, s.trial.U, row, n)
		if s.starting {
			w.Start(n, &w.Chunk)
		}
		w.Target(value, &w.Chunk)
		atTrial += vec.Dot(value, weight)
	}
	s.atPoint[task], s.atTrial[task] = atPoint, atTrial
}

// Scatter copies a chunk's W to the Spec's rows. Of a row's copies, which are
// exchangeable, the first stands for all.
func Scatter(out []float64, m *regression.Model, latent *regression.Part, w []float64, row int) {
	rows := latent.Rows
	if len(rows) == len(m.Parts[0].Rows) && len(rows) == m.Rows { // no copies, and none on a bound
		copy(out[row:len(rows)], w)
		return
	}
	for i := row; i < min(row+len(w), len(rows)); i++ {
		if i == 0 || rows[i] != rows[i-1] {
			out[rows[i]] = w[i-row]
		}
	}
}
