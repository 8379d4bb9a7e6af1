package model

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/seam"
	"github.com/bsmmcmc/bsmmcmc/internal/team"
	"github.com/bsmmcmc/bsmmcmc/internal/vec"
)

// state is one chain's latent variables, and the passes over them.
type state struct {
	*point
	a       *augmented
	team    *team.Team
	others  []*pass // for the factors after the first
	columns [][]float64
	// tried and kept are the scheme's notes at the last z tried, and at the chain's.
	tried, kept [][]float64
	workers     []*stateWorker
	span        int
	values      []float64 // each task's sum

	// What the current pass is to do.
	action action
	key    uint64
	w      []float64
}

type action int

const (
	initialise action = iota
	evaluate
	refresh
	weigh // only: there is no state to update
)

// stateWorker is one thread's scratch space.
type stateWorker struct {
	scheme
	stretch
	value, w []float64
}

func (a *augmented) NewState(z []float64, t *team.Team) seam.State {
	s := &state{point: a.newPoint(), a: a, team: t}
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
	s.values = make([]float64, tasks)
	s.run(initialise, z)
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

// run makes one pass over the latent rows, and returns the first factor's log target.
func (s *state) run(a action, z []float64) float64 {
	s.setPart(s.m.parts[0], z)
	s.action = a
	s.team.Run(len(s.values), s)
	return s.withPrior(floats.Sum(s.values), s.m.parts[0])
}

func (s *state) withPrior(value float64, part *part) float64 {
	density, jacobian := s.logPrior(part)
	if value += density + jacobian; value-value != 0 {
		return math.Inf(-1)
	}
	return value
}

func (s *state) Try(factor int, z []float64) float64 {
	if factor == 0 {
		return s.run(evaluate, z)
	}
	p := s.others[factor-1]
	s.setPart(p.part, z)
	return s.withPrior(p.run(s.team, s.u, 0, nil, nil), p.part)
}

func (s *state) Keep(factor int) {
	if factor == 0 {
		s.tried, s.kept = s.kept, s.tried
	}
}

func (s *state) Refresh(z []float64, current float64, key uint64, w []float64) float64 {
	if s.m.zero || s.m.one {
		vec.Fill(w, math.NaN())
	}
	s.key, s.w = key, w
	if len(s.columns) > 0 {
		return s.run(refresh, z)
	}
	if w != nil {
		s.action = weigh
		s.team.Run(len(s.values), s)
	}
	return current
}

// Do implements team.Job.
func (s *state) Do(member, task int) {
	part, w, notes := s.a.latent, s.workers[member], s.kept
	if s.action == evaluate {
		notes = s.tried
	}
	value := 0.0
	for row, end := task*s.span, min((task+1)*s.span, len(part.y)); row < end; row += chunk {
		n := min(chunk, end-row)
		for k, c := range s.columns {
			w.state[k] = c[row : row+n]
		}
		for k, c := range notes {
			w.notes[k] = c[row : row+n]
		}
		if s.action != weigh {
			part.predict(w.predictors, s.u, row, n)
			w.response = part.response.from(row)
		}
		switch s.action {
		case initialise:
			w.start(n, &w.stretch)
		case evaluate:
			w.target(w.value[:n], &w.stretch)
		case refresh, weigh:
			vec.Uniforms(w.uniforms[0][:n], s.key, 2*row)
			vec.Uniforms(w.uniforms[1][:n], s.key, 2*row+n)
			w.update(w.value[:n], &w.stretch)
			if s.w != nil {
				w.weights(w.w[:n], &w.stretch)
				s.scatter(w.w[:n], row)
			}
		}
		value += vec.Dot(w.value[:n], part.weight[row:])
	}
	s.values[task] = value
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
