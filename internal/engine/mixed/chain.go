package mixed

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// This file makes a state an engine.GroupState.

func (s *state) Try(index int, z []float64) float64 {
	if index > 0 {
		part := s.p.Parts[index]
		s.report.SetPart(part, z)
		return s.report.LogTarget(part, s.others[index-1].Run(s.team, s.report.U, 0, nil, nil))
	}
	// Where the chain already stands, x must stay as it is to the last bit, since a resumed
	// chain comes here and an unbroken one does not.
	n, h := len(s.p.Layout), s.trialHyper
	still := slices.Equal(z[n:], s.hyper.z[n:]) && !slices.ContainsFunc(s.p.spread, func(place int) bool { return z[place] != s.hyper.z[place] })
	if ok := s.set(h, z); ok && !still {
		s.carry(h)
	} else {
		copy(s.trial.x, s.rows.x)
	}
	s.evaluate(h)
	return s.logTarget(h, s.trial)
}

func (s *state) Keep(index int) {
	if index == 0 {
		s.hyper, s.trialHyper, s.rows, s.trial = s.trialHyper, s.hyper, s.trial, s.rows
	}
}

func (s *state) Refresh(_, trial []float64, current float64, how engine.Update) (atZ, atTrial float64) {
	w := how.W
	if w != nil {
		if s.p.Zero || s.p.One {
			vec.Fill(w, math.NaN())
		}
		copy(w[s.p.Rows:], s.Effects())
	}
	s.key, s.w, s.updating = how.Key, w, len(s.latent) > 0
	atZ, atTrial = current, s.Try(0, trial)
	if s.updating {
		atZ = s.logTarget(s.hyper, s.rows)
	}
	s.w, s.updating = nil, false
	return atZ, atTrial
}

func (s *state) Effects() []float64 { return s.rows.x[:len(s.rows.x)-len(s.room)] }

func (s *state) putCoefficients(z []float64) { copy(s.p.mean().Of(z), s.rows.x[len(s.Effects()):]) }

func (s *state) Report(out, z []float64) (logPrior, logPrecision float64) {
	p, n := s.p, len(s.p.Layout)
	if s.rows != nil {
		s.putCoefficients(z)
	}
	s.report.Set(z[:n])
	s.report.Report(out[:n])
	for k, g := range p.Groups {
		p.root(s.hyper.roots[k], g, z[n:])
		g.Describe(out[n:], s.hyper.roots[k])
	}
	logPrior = p.statedLogPrior(p.recentre(z[n:], -1)) + p.mean().LogPriorAt(p.mean().Of(z), s.room)
	for _, part := range p.Parts {
		density, _ := s.report.LogPrior(part)
		logPrior += density
	}
	return logPrior, s.report.LogPrecision()
}

func (s *state) Columns() [][]float64 {
	if s.rows == nil {
		return nil
	}
	return slices.Concat(s.latent, [][]float64{s.rows.x, s.shared.logSteps, s.tally.count, s.tally.z, s.tally.x, s.tally.squares}, s.normal.columns())
}

func (s *state) Restored(z []float64) {
	s.normal.derive(s.p)
	s.set(s.hyper, z)
}

func (s *state) UpdateEffects(z []float64, rng *rand.Rand, gain float64) float64 {
	p, h := s.p, s.hyper
	several := len(p.patterns) > 1
	var value float64
	for k, f := range h.factors {
		// Each large term takes its turn with the coefficients, given the other large terms.
		// That is the collapsed Gibbs sampler of Papaspiliopoulos, Roberts and Zanella (2020).
		if several {
			s.normal.project(s.shared.linear, p, f.pattern, s.rows.x, s.tally.room)
			s.setLinear(h, k, s.shared.linear)
		}
		f.standardise(s.e, s.rows.x)
		s.moveLevels(f, rng)
		value = s.moveShared(k, rng, gain)
	}
	if several {
		for k, linear := range s.normal.linear {
			s.setLinear(h, k, linear)
		}
		s.shiftNested(rng)
		s.standardise()
		value = s.logTarget(h, s.rows)
	}
	if s.putCoefficients(z); gain > 0 {
		s.tally.add(p, z, s.rows.x, s.normal.centre)
	}
	return value
}

func (s *state) Learn() {
	if z, x, variance, ok := s.tally.finish(s.p, s.normal.centre); ok {
		s.normal.fit(s.p, s.team, z, x, variance)
		s.set(s.hyper, s.hyper.z)
	}
}

// tally adds up the positions of warm-up.
type tally struct {
	// squares sums each row's squared distance in η from the centre of normalRows.
	count, z, x, squares []float64
	room, gap            []float64
}

func newTally(p *posterior, parameters int) tally {
	size := p.Effects() + p.mean().Dim
	t := tally{count: make([]float64, 1), z: make([]float64, parameters), x: make([]float64, size), gap: make([]float64, size)}
	allocate(len(p.Parts[0].Y), &t.squares, &t.room)
	return t
}

// distances sets room to each row's η at x, less that at centre.
func (t *tally) distances(p *posterior, x, centre []float64) {
	p.predict(t.room, p.Parts[0], floats.SubTo(t.gap, x, centre), 0)
	if offset := p.mean().Offset; offset != nil {
		vec.Sub(t.room, t.room, offset)
	}
}

func (t *tally) add(p *posterior, z, x, centre []float64) {
	t.count[0]++
	floats.Add(t.z, z)
	floats.Add(t.x, x)
	t.distances(p, x, centre)
	vec.Accumulate(t.squares, t.room, t.room)
}

// finish returns the means and each row's variance of η, and starts again.
func (t *tally) finish(p *posterior, centre []float64) (z, x, variance []float64, ok bool) {
	const fewest = 10 // for a variance to mean anything
	n := t.count[0]
	if n < fewest {
		return nil, nil, nil, false
	}
	average := func(sums []float64) []float64 {
		defer clear(sums)
		return floats.ScaleTo(make([]float64, len(sums)), 1/n, sums)
	}
	t.count[0], z, x, variance = 0, average(t.z), average(t.x), average(t.squares)
	t.distances(p, x, centre)
	for i, mean := range t.room {
		variance[i] -= mean * mean
	}
	return z, x, variance, true
}
