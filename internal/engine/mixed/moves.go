package mixed

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// levelMove is room for an independence proposal in every level of a large term. Given the
// rest the levels are independent, so one pass over the rows serves them all.
type levelMove struct {
	e, uniform, proposed, before, after, spare, deficit []float64 // by effect
	ratio                                               []float64 // by level
	change                                              []float64 // by row
	accepted                                            []bool
	nestings                                            []nesting
}

func newLevelMove(p *posterior) levelMove {
	m := levelMove{e: make([]float64, p.Effects()+p.mean().Dim), change: vec.Column(len(p.latent.Y)), accepted: make([]bool, p.Effects()), nestings: findNestings(p)}
	allocate(p.patterns[0].levels*p.patterns[0].q, &m.proposed, &m.before, &m.after, &m.spare, &m.deficit, &m.ratio)
	m.uniform = vec.Column(2 * len(m.ratio))
	return m
}

const (
	// A logistic proposal of this scale is close to a standard normal, with heavier tails.
	logisticScale = 0.6
	// One move in wideEvery is wideScale times as wide. It reaches the second peak that an
	// effect has when it can follow either of two rows, and take the other as an outlier.
	wideEvery, wideScale = 5, 3
)

func (s *state) moveLevels(f *factor, rng *rand.Rand) {
	m, term := &s.levels, &s.p.latent.Terms[f.groups[0]]
	q, size, scale := f.q, f.levels*f.q, logisticScale
	if s.p.Family.Search.Mixture && rng.IntN(wideEvery) == 0 {
		scale *= wideScale / math.Pow(float64(q), 0.4) // so that about as many are accepted for any q
	}
	n, e := vec.Pad(size), s.e[term.From:][:size]
	vec.Uniforms(m.uniform[:2*n], rng.Uint64(), 0)
	vec.Logit(m.proposed[:n], m.spare, m.uniform, scale)
	copy(m.e[term.From:], m.proposed[:size])
	copy(s.trial.x, s.rows.x)
	f.mapLevels(s.trial.x, m.e)
	s.evaluate(s.hyper)

	ratio, precision := m.ratio[:vec.Pad(f.levels)], s.hyper.precisions[f.groups[0]]
	old, next := s.rows.x[term.From:], s.trial.x[term.From:]
	for j := range f.levels {
		ratio[j] = (quadratic(precision, old[j*q:][:q]) - quadratic(precision, next[j*q:][:q])) / 2
	}
	vec.Sub(m.change, s.trial.value, s.rows.value)
	vec.Mul(m.change, m.change, s.p.latent.Weight)
	for i, level := range term.Level[:len(s.p.latent.Rows)] {
		ratio[level] += m.change[i]
	}
	// The logistic density is p(1 − p), where p is its distribution function.
	floats.ScaleTo(m.spare[:size], 1/scale, e)
	vec.Logistic(m.before[:n], m.after, m.deficit, m.spare)
	vec.Mul(m.before[:n], m.before, m.after)
	vec.Exp(m.after[:len(ratio)], ratio)
	for j := range f.levels {
		odds := m.after[j]
		for k := j * q; k < (j+1)*q; k++ {
			odds *= m.before[k] / (m.uniform[k] * (1 - m.uniform[k]))
		}
		m.accepted[j] = m.uniform[n+j] < odds && ratio[j]-ratio[j] == 0
		for k := j * q; k < (j+1)*q; k++ {
			if m.accepted[j] {
				e[k] = m.proposed[k]
			} else {
				next[k] = old[k]
			}
		}
	}
	for i, level := range term.Level {
		if !m.accepted[level] {
			s.trial.value[i] = s.rows.value[i]
			for k, column := range s.trial.cache {
				column[i] = s.rows.cache[k][i]
			}
		}
	}
	s.rows, s.trial = s.trial, s.rows
}

// sharedMove is room for an autoregressive proposal for the coefficients and the small terms.
type sharedMove struct {
	// logSteps has the step for each pattern. At 0 the proposal is an independent one.
	logSteps, from, to, linear []float64
}

func newSharedMove(p *posterior) sharedMove {
	n := len(p.patterns[0].places)
	return sharedMove{make([]float64, len(p.patterns)), make([]float64, n), make([]float64, n), vec.Column(p.Effects() + p.mean().Dim)}
}

// moveShared carries the kth pattern's large term along, and returns the log target.
func (s *state) moveShared(k int, rng *rand.Rand, gain float64) float64 {
	// A step shortens only if it is accepted less often than target, and then gets more
	// turns. Above independent it keeps none of its position.
	const target, independent, turns = 0.3, 0.9, 3
	m, f := &s.shared, s.hyper.factors[k]
	current := s.logTarget(s.hyper, s.rows)
	for turn := 0; turn < turns && len(f.places) > 0; turn++ {
		step, rho := math.Exp(m.logSteps[k]), 0.0
		if step <= independent {
			rho = math.Sqrt(1 - step*step)
		} else if turn > 0 {
			break
		}
		for i, place := range f.places {
			m.from[i] = s.e[place]
		}
		// The degrees of freedom grow with the dimension, since all coordinates share one scale.
		logRatio := special.StudentStep(m.to, m.from, 10+4*float64(len(m.to)), 1, rho, rng)
		put := func(values []float64) {
			for i, place := range f.places {
				s.e[place] = values[i]
			}
		}
		put(m.to)
		copy(s.trial.x, s.rows.x)
		f.mapShared(s.trial.x, s.e)
		f.mapLevels(s.trial.x, s.e)
		s.evaluate(s.hyper)
		value := s.logTarget(s.hyper, s.trial)
		acceptance := 0.0
		if logRatio += value - current; !math.IsNaN(logRatio) {
			acceptance = math.Exp(min(logRatio, 0))
		}
		if rng.Float64() < acceptance {
			s.rows, s.trial, current = s.trial, s.rows, value
		} else {
			put(m.from)
		}
		m.logSteps[k] = min(max(m.logSteps[k]+gain*(acceptance-target), -20), 0)
	}
	return current
}
