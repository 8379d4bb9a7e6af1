package mle

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
)

// search looks for the best regular maximum of one model.
type search struct {
	model      *engine.Fitting
	likelihood engine.Objective
	q          engine.EM // nil unless the family has an EM
	byEM       bool
	team       *team.Team
	// unit is what one row counts for: 1, unless the weights average less.
	unit float64
	// tolerance is the gain in log-likelihood that is not worth a step.
	tolerance float64
	// metric, unless it is empty, spares a climb from measuring its own.
	metric metric

	nested  *search
	endings []*ending
	best    *ending // nil if there is no regular maximum
	// betaLogLik is the log-likelihood of a mixture's beta limit, or −Inf.
	betaLogLik float64
}

func newSearch(m *engine.Fitting, byEM bool, t *team.Team) *search {
	s := &search{model: m, likelihood: m.NewLikelihood(t), team: t, betaLogLik: math.Inf(-1)}
	s.unit = min(1, m.N/float64(m.Rows))
	// A sum of N terms is not known more closely than this.
	s.tolerance = max(1e-10*s.unit, 1e-14*m.N)
	if m.NewEM != nil {
		s.q, s.byEM = m.NewEM(t), byEM
	}
	return s
}

func (s *search) run(ctx context.Context) {
	if z := make([]float64, len(s.model.Layout)); len(z) == 0 { // beta regression with offsets alone
		s.best = &ending{Peak: newton.Peak{Z: z, Value: s.likelihood.Value(z, nil)}, support: s.model.Support(z)}
		return
	}
	var nested []float64
	if smaller := s.model.Nested(); smaller != nil {
		s.nested = newSearch(smaller, false, s.team)
		s.nested.unit, s.nested.tolerance = s.unit, s.tolerance
		if s.nested.run(ctx); s.nested.best != nil {
			nested = s.nested.best.Z
		}
	}
	// A formula for theta that has no intercept may keep the mixture from its limit.
	if nested != nil && s.model.Mixture && s.equal(s.likelihood.Value(s.model.Embed(nested), nil), s.nested.best.Value) {
		s.betaLogLik = s.nested.best.Value
	}
	if (nested != nil || !s.model.Mixture) && s.followPilot(ctx) {
		return
	}
	first, spare := s.model.Starts(nested)
	if s.ridged() {
		first = s.screen(ctx, first)
	}
	s.climbAll(ctx, first, s.byEM)
	if !s.found() && s.sawSpike() && nested != nil {
		s.profile(ctx, nested)
	}
	if s.best == nil || s.best.outcome == reduced {
		s.climbAll(ctx, spare, s.byEM)
	}
	// The two methods take different paths, and only one may pass a weak maximum.
	if s.q != nil && !s.found() {
		s.climbAll(ctx, slices.Concat(first, spare), !s.byEM)
	}
	if nested == nil {
		return
	}
	if s.ridged() && (s.best == nil || s.best.Value < s.nested.best.Value) {
		s.climb(ctx, s.model.Embed(nested), false)
	}
	// Beta data have chance clusters, on which every start may end.
	slight := func(e *ending) bool { return e.Converged && e.Value < s.betaLogLik+s.chanceGain() }
	if s.best == nil && slices.ContainsFunc(s.endings, slight) {
		s.record(&ending{outcome: reduced})
	}
}

// ridged reports whether the model is one of the comparison models with many
// shape parameters, whose maxima often lie at the end of a long ridge.
func (s *search) ridged() bool { return s.nested != nil && !s.model.Mixture }

// found reports whether the search has a regular maximum.
func (s *search) found() bool { return s.best != nil && s.best.outcome == regular }

// equal reports whether two log-likelihoods are as good as equal.
func (s *search) equal(a, b float64) bool {
	return math.Abs(a-b) <= s.negligibleGain()
}

// Of many wide starts, only the finalists are followed to the end, after a trial
// on at most trialRows rows.
const (
	finalists = 4
	trialRows = 1000
)

// budget scales an effort from most on small data down to least on large, where
// a ridge to infinity would otherwise take minutes to follow for little gain.
func (s *search) budget(least, most int) int {
	return max(least, min(most, most*5000/s.model.Rows))
}

// screen climbs part of the way from every start, and returns the best points
// reached, passing over those that seem to be on the way to the same maximum.
func (s *search) screen(ctx context.Context, starts [][]float64) [][]float64 {
	f := s.model.Subsample(max(trialRows, 20*len(starts[0]))).NewLikelihood(s.team)
	var trials []newton.Peak
	for _, start := range starts {
		if m, ok := newMetric(f, start); ok {
			z, _ := bfgs(ctx, f, m, start, 80, func(_ []float64, expectedGain float64) bool { return expectedGain < 1e-5*s.unit })
			trials = append(trials, newton.Peak{Z: z, Value: s.likelihood.Value(z, nil)})
		}
	}
	slices.SortStableFunc(trials, func(a, b newton.Peak) int { return cmp.Compare(b.Value, a.Value) })
	var kept [][]float64
	for _, trial := range trials {
		near := func(z []float64) bool { return floats.Distance(z, trial.Z, math.Inf(1)) < 0.3 }
		if len(kept) < s.budget(1, finalists) && !slices.ContainsFunc(kept, near) {
			kept = append(kept, trial.Z)
		}
	}
	return kept
}

func (s *search) climbAll(ctx context.Context, starts [][]float64, byEM bool) {
	for _, start := range starts {
		s.climb(ctx, start, byEM)
	}
}

// climb follows one start to its end, and records that unless it is known.
func (s *search) climb(ctx context.Context, start []float64, byEM bool) {
	rough := 1e3 * s.tolerance
	if s.nested == nil || s.metric.N > 0 { // then few iterations are needed, and each is cheaper than a Newton step
		rough = s.tolerance / 4
	}
	// A spike has no top, so a climb that is seen on one twice running gives up.
	iterations, sightings := 0, 0
	enough := func(z []float64, gain float64) bool {
		if iterations++; iterations%8 == 0 && s.model.Mixture {
			if sightings++; !s.spiked(s.model.Support(z)) {
				sightings = 0
			}
		}
		return gain < rough || sightings == 2 || s.known(z)
	}
	z, value := start, math.Inf(-1)
	m, ok := s.metric, s.metric.N > 0
	if !ok && !byEM {
		m, ok = newMetric(s.likelihood, start)
	}
	if byEM {
		z, value = em(ctx, s.likelihood, s.q, start, 100, enough)
	} else if ok {
		z, value = bfgs(ctx, s.likelihood, m, start, 50+len(start), enough)
	}
	switch {
	case s.known(z) || ctx.Err() != nil:
	case s.equal(value, s.betaLogLik):
		s.record(&ending{outcome: reduced})
	case sightings == 2 && value > s.nested.best.Value+s.chanceGain():
		s.record(&ending{outcome: spike, Peak: newton.Peak{Z: z, Value: value}})
	default:
		s.record(s.finish(ctx, z))
	}
}

func (s *search) record(e *ending) {
	if e.outcome == reduced {
		e.Value = s.betaLogLik
	}
	s.endings = append(s.endings, e)
	if e.outcome != spike && e.outcome != stalled && (s.best == nil || s.merit(e) > s.merit(s.best)) {
		s.best = e
	}
}

// merit orders endings. One that has converged is worth a little log-likelihood.
func (s *search) merit(e *ending) float64 {
	if e.outcome == receding {
		return e.Value - 0.01*s.unit
	}
	return e.Value
}

// finish takes Newton steps from z until the gradient vanishes or a spike is plain.
func (s *search) finish(ctx context.Context, z []float64) *ending {
	const steps = 10
	rounds := 20
	if s.ridged() {
		rounds = s.budget(2, rounds)
	}
	var e *ending
	for range rounds {
		before := e
		e = s.judge(newton.Climb(ctx, s.likelihood, z, s.tolerance, steps))
		stuck := before != nil && !(e.Value > before.Value+s.tolerance)
		if e.Converged || stuck || e.outcome == reduced || s.spiked(e.support) {
			break
		}
		z = e.Z
	}
	return e
}

// known reports whether z is within a small part of a standard error of a
// regular maximum that another start has found.
func (s *search) known(z []float64) bool {
	return slices.ContainsFunc(s.endings, func(e *ending) bool {
		if e.outcome != regular || floats.Distance(z, e.Z, math.Inf(1)) > 0.1 {
			return false
		}
		gap := mat.NewVecDense(len(z), floats.SubTo(make([]float64, len(z)), z, e.Z))
		return mat.Inner(gap, e.Information, gap) < 0.01*s.unit
	})
}
