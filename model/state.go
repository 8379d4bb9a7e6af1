package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// state is one chain's latent variables, and the passes over them.
type state struct {
	*point         // where the chain stands
	trial   *point // where it may go
	a       *augmented
	team    *team.Team
	others  []*pass // for the factors after the first
	columns [][]float64
	// kept and tried are the scheme's notes at those two points.
	kept, tried [][]float64
	workers     []*stateWorker
	span        int
	// atPoint and atTrial hold each task's sums.
	atPoint, atTrial []float64

	// What the current pass is to do before it evaluates the trial.
	starting, updating bool
	key                uint64
	w                  []float64
}

// stateWorker is one thread's scratch space.
type stateWorker struct {
	scheme
	stretch
	value, w []float64
}

func (a *augmented) NewState(z []float64, t *team.Team) engine.State {
	s := &state{point: a.newPoint(), trial: a.newPoint(), a: a, team: t}
	for _, part := range a.parts[1:] {
		s.others = append(s.others, newPass(part, t.Size()))
	}
	for range t.Size() {
		w := &stateWorker{scheme: newScheme(a.latent.newCore(), a.plain)}
		w.predictors = a.latent.newPredictorColumns()
		allocate(&w.value, &w.w, &w.uniforms[0], &w.uniforms[1])
		s.workers = append(s.workers, w)
	}
	width, notes := s.workers[0].width()
	for range width {
		s.columns = append(s.columns, vec.Column(len(a.latent.y)))
	}
	for range notes {
		s.tried, s.kept = append(s.tried, vec.Column(len(a.latent.y))), append(s.kept, vec.Column(len(a.latent.y)))
	}
	var tasks int
	s.span, tasks = a.latent.span(64)
	s.atPoint, s.atTrial = make([]float64, tasks), make([]float64, tasks)
	s.starting = true
	s.Try(0, z)
	s.starting = false
	return s
}

func (s *state) Columns() [][]float64 { return s.columns }

func (s *state) Report(out, z []float64) (logPrior float64) {
	s.set(z)
	s.report(out)
	for _, part := range s.m.parts {
		density, _ := s.logPrior(part)
		logPrior += density
	}
	return logPrior
}

// logTarget adds a part's log prior to its log-likelihood.
func (pt *point) logTarget(part *part, value float64) float64 {
	density, jacobian := pt.logPrior(part)
	if value += density + jacobian; value-value != 0 {
		return math.Inf(-1)
	}
	return value
}

func (s *state) Try(factor int, z []float64) float64 {
	part := s.m.parts[factor]
	s.trial.setPart(part, z)
	if factor > 0 {
		return s.trial.logTarget(part, s.others[factor-1].run(s.team, s.trial.u, 0, nil, nil))
	}
	s.team.Run(len(s.atTrial), s)
	return s.trial.logTarget(part, floats.Sum(s.atTrial))
}

func (s *state) Keep(factor int) {
	if factor == 0 {
		s.tried, s.kept = s.kept, s.tried
	}
}

func (s *state) Refresh(z, trial []float64, current float64, key uint64, w []float64) (atZ, atTrial float64) {
	if s.m.zero || s.m.one {
		vec.Fill(w, math.NaN())
	}
	if s.key, s.w, s.updating = key, w, len(s.columns) > 0; s.updating {
		s.setPart(s.m.parts[0], z)
	}
	atZ, atTrial = current, s.Try(0, trial)
	if s.updating {
		atZ = s.logTarget(s.m.parts[0], floats.Sum(s.atPoint))
	}
	s.w, s.updating = nil, false
	return atZ, atTrial
}

// view points to n rows of each of some columns.
func view(to *[2][]float64, columns [][]float64, row, n int) {
	for k, c := range columns {
		to[k] = c[row : row+n]
	}
}

// Do implements team.Job.
func (s *state) Do(member, task int) {
	part, w := s.a.latent, s.workers[member]
	var atPoint, atTrial float64
	for row, end := task*s.span, min((task+1)*s.span, len(part.y)); row < end; row += chunk {
		n := min(chunk, end-row)
		value, weight := w.value[:n], part.weightsFrom(row)
		w.response = part.response.from(row)
		view(&w.state, s.columns, row, n)
		view(&w.notes, s.kept, row, n)
		if s.updating || s.w != nil {
			vec.Uniforms(w.uniforms[0][:n], s.key, 2*row)
		}
		if s.updating {
			vec.Uniforms(w.uniforms[1][:n], s.key, 2*row+n)
			part.predict(w.predictors, s.u, row, n)
			w.update(value, &w.stretch)
			atPoint += vec.Dot(value, weight)
		}
		if s.w != nil {
			w.weights(w.w[:n], &w.stretch)
			s.scatter(w.w[:n], row)
		}

		view(&w.notes, s.tried, row, n)
		part.predict(w.predictors, s.trial.u, row, n)
		if s.starting {
			w.start(n, &w.stretch)
		}
		w.target(value, &w.stretch)
		atTrial += vec.Dot(value, weight)
	}
	s.atPoint[task], s.atTrial[task] = atPoint, atTrial
}

// scatter copies a chunk's W to the Spec's rows. Of a row's copies, which are
// exchangeable, the first stands for all.
func (s *state) scatter(w []float64, row int) {
	rows := s.a.latent.rows
	if s.a.latent == s.m.parts[0] && len(rows) == s.m.rows { // no copies, and none on a bound
		copy(s.w[row:len(rows)], w)
		return
	}
	for i := row; i < min(row+len(w), len(rows)); i++ {
		if i == 0 || rows[i] != rows[i-1] {
			s.w[rows[i]] = w[i-row]
		}
	}
}
