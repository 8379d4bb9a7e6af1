package density

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Chunk is a chunk of rows as a Parameterisation sees it.
type Chunk struct {
	Response
	Predictors []Column
	State      [2][]float64
	Uniforms   [2][]float64 // fresh for each update
	// Cache is what Target leaves for Update and Weights at the same parameters.
	Cache [2][]float64
}

// Parameterisation is one way to hold W in a chain's state: centred or non-centred
// (Papaspiliopoulos, Roberts and Sköld 2007), or collapsed (Liu 1994).
type Parameterisation interface {
	// Width returns the numbers of columns of state and of Cache. One
	// without state is never updated.
	Width() (state, cached int)
	Start(n int, s *Chunk)
	// Target sets each row's log target, given its state.
	Target(value []float64, s *Chunk)
	// Update is one step on each row's state. It sets the new log targets.
	Update(value []float64, s *Chunk)
	// Weights sets each row's W.
	Weights(w []float64, s *Chunk)
}

// NewParameterisation returns the one that suits a core. With plain it is centred.
func NewParameterisation(c Core, plain bool) Parameterisation {
	switch c := c.(type) {
	case *ordered:
		return withCuts{NewParameterisation(c.inside, plain), c}
	case *smoothCore:
		if plain {
			return &centred{c}
		}
		return &nonCentred{c}
	case *twoPointCore:
		if plain {
			return centredTwoPoint{c}
		}
		return collapsed{noLatent{c}, c}
	}
	return noLatent{c}
}

// noLatent has no state: W is 1.
type noLatent struct{ core Core }

func (noLatent) Width() (state, cached int)    { return 0, 0 }
func (noLatent) Update([]float64, *Chunk)      {}
func (noLatent) Start(int, *Chunk)             {}
func (noLatent) Weights(w []float64, _ *Chunk) { vec.Fill(w, 1) }

func (u noLatent) Target(value []float64, s *Chunk) {
	u.core.Evaluate(value, nil, s.Response, s.Predictors)
}

// collapsed sums a two-point W out of the target, and draws it exactly
// whenever it is wanted.
type collapsed struct {
	noLatent
	c *twoPointCore
}

func (collapsed) Width() (state, cached int) { return 0, 2 }

func (t collapsed) Target(value []float64, s *Chunk) {
	t.noLatent.Target(value, s)
	copy(s.Cache[0], t.c.share)
	copy(s.Cache[1], t.c.w)
}

func (collapsed) Weights(w []float64, s *Chunk) {
	vec.Fill(w, 1)
	vec.IfLess(w, s.Uniforms[0], s.Cache[0], w, s.Cache[1])
}

// centredTwoPoint holds a two-point W fixed while the parameters move. Its state
// is 0 where W is 1, and 1 elsewhere.
type centredTwoPoint struct{ c *twoPointCore }

func (centredTwoPoint) Width() (state, cached int) { return 1, 0 }

func (l centredTwoPoint) Start(n int, s *Chunk) {
	l.c.components(n, nil, s.Response, s.Predictors)
	for i := range n {
		if l.c.narrow[i] < l.c.wide[i] {
			s.State[0][i] = 1
		}
	}
}

func (l centredTwoPoint) choose(out []float64, s *Chunk, narrow, wide []float64) {
	for i, label := range s.State[0] {
		out[i] = narrow[i]
		if label == 1 {
			out[i] = wide[i]
		}
	}
}

func (l centredTwoPoint) Target(value []float64, s *Chunk) {
	l.c.components(len(value), nil, s.Response, s.Predictors)
	l.choose(value, s, l.c.narrow, l.c.wide)
}

func (l centredTwoPoint) Update(value []float64, s *Chunk) {
	l.c.Evaluate(value, nil, s.Response, s.Predictors)
	for i := range value {
		s.State[0][i] = 0
		if s.Uniforms[0][i] >= l.c.share[i] {
			s.State[0][i] = 1
		}
	}
	l.choose(value, s, l.c.narrow, l.c.wide)
}

func (l centredTwoPoint) Weights(w []float64, s *Chunk) {
	vec.Fill(w, 1)
	l.choose(w, s, w, l.c.w)
}

// nonCentred holds e, which is log W standardised by its approximate law
// given y. When the parameters move that law moves, and W goes with it. The
// second column of state is the log density of e under its proposal. The cache holds each
// row's log target and its log W.
type nonCentred struct{ c *smoothCore }

// logisticScale makes the logistic proposal for e close to a standard normal,
// while its tails stay heavier than those of any law's e.
const logisticScale = 0.6

func (*nonCentred) Width() (state, cached int) { return 2, 2 }

func (*nonCentred) Start(_ int, s *Chunk) { vec.Fill(s.State[1], math.Log(0.25)) }

func (k *nonCentred) Target(value []float64, s *Chunk) {
	k.c.carried(value, s.Cache[1], s.State[0], s.Response, s.Predictors)
	copy(s.Cache[0], value)
}

func (k *nonCentred) Update(value []float64, s *Chunk) {
	n, c := len(value), k.c
	e, logQ, proposed, logW := c.step[:n], c.top, c.term[:n], c.sum[:n] // the quadrature's columns are idle
	vec.Logit(e, logQ, s.Uniforms[0], logisticScale)
	c.carried(proposed, logW, e, s.Response, s.Predictors)
	vec.Accept(s.State[0], s.Cache[0], s.State[1], s.Cache[1], e, proposed, logQ, logW, s.Uniforms[1])
	copy(value, s.Cache[0])
}

func (*nonCentred) Weights(w []float64, s *Chunk) { vec.Exp(w, s.Cache[1]) }

// centred holds log W itself, and moves it by a random walk.
type centred struct{ c *smoothCore }

func (*centred) Width() (state, cached int) { return 1, 0 }

func (p *centred) Start(n int, s *Chunk) {
	c := p.c
	c.prepare(n, s.Response, s.Predictors, false)
	c.place(n, s.Predictors)
	// From the modes alone θ would collapse toward 0, so the rows start spread out.
	vec.Uniforms(s.Uniforms[0][:n], 0, 0)
	vec.Logit(c.step[:n], c.top, s.Uniforms[0], logisticScale)
	vec.Add(s.State[0], c.centre, c.anchor)
	vec.Accumulate(s.State[0], c.sigma, c.step)
}

func (p *centred) at(value, logW []float64) {
	vec.Sub(p.c.v[:len(value)], logW, p.c.anchor)
	p.c.joint(value, nil, nil, p.c.v)
}

func (p *centred) Target(value []float64, s *Chunk) {
	p.c.prepare(len(value), s.Response, s.Predictors, false)
	p.at(value, s.State[0])
}

func (p *centred) Update(value []float64, s *Chunk) {
	n, c := len(value), p.c
	next, unused, proposed := c.step[:n], c.top[:n], c.term[:n]
	p.Target(value, s)
	// A symmetric step, about 2.4 times as wide as log W given y. Its width
	// depends on θ alone, so that this sampler does not lean on place.
	vec.Logit(next, unused, s.Uniforms[0], 1.3)
	for i := range next {
		next[i] = s.State[0][i] + next[i]/math.Sqrt(c.kappa[i]+0.5)
	}
	p.at(proposed, next)
	vec.Accept(s.State[0], value, unused, unused, next, proposed, unused, unused, s.Uniforms[1])
}

func (*centred) Weights(w []float64, s *Chunk) { vec.Exp(w, s.State[0]) }
