package model

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// stretch is a chunk of rows as a scheme sees it.
type stretch struct {
	response
	predictors []column
	state      [2][]float64
	uniforms   [2][]float64 // fresh for each update
	// notes is what target leaves for update and weights at the same parameters.
	notes [2][]float64
}

// scheme is one way to hold W in a chain's state.
type scheme interface {
	// width returns the numbers of columns of state and of notes. A scheme
	// without state is never updated.
	width() (state, notes int)
	start(n int, s *stretch)
	// target sets each row's log target, given its state.
	target(value []float64, s *stretch)
	// update is one step on each row's state. It sets the new log targets.
	update(value []float64, s *stretch)
	// weights follows any update, and sets each row's W.
	weights(w []float64, s *stretch)
}

func newScheme(c core, plain bool) scheme {
	switch c := c.(type) {
	case *smoothCore:
		if plain {
			return &plainScheme{c}
		}
		return &carriedScheme{c}
	case *twoPointCore:
		if plain {
			return labelScheme{c}
		}
		return summedScheme{unitScheme{c}, c}
	}
	return unitScheme{c}
}

// unitScheme has no state: W is 1.
type unitScheme struct{ core core }

func (unitScheme) width() (state, notes int)       { return 0, 0 }
func (unitScheme) update([]float64, *stretch)      {}
func (unitScheme) start(int, *stretch)             {}
func (unitScheme) weights(w []float64, _ *stretch) { vec.Fill(w, 1) }

func (u unitScheme) target(value []float64, s *stretch) {
	u.core.evaluate(value, nil, s.response, s.predictors)
}

// summedScheme sums a two-point W out of the target, and draws it exactly
// whenever it is wanted.
type summedScheme struct {
	unitScheme
	c *twoPointCore
}

func (summedScheme) width() (state, notes int) { return 0, 2 }

func (t summedScheme) target(value []float64, s *stretch) {
	t.unitScheme.target(value, s)
	copy(s.notes[0], t.c.share)
	copy(s.notes[1], t.c.w)
}

func (summedScheme) weights(w []float64, s *stretch) {
	vec.Fill(w, 1)
	vec.IfLess(w, s.uniforms[0], s.notes[0], w, s.notes[1])
}

// labelScheme holds a two-point W fixed while the parameters move. Its state
// is 0 where W is 1, and 1 elsewhere.
type labelScheme struct{ c *twoPointCore }

func (labelScheme) width() (state, notes int) { return 1, 0 }

func (l labelScheme) start(n int, s *stretch) {
	l.c.components(n, nil, s.response, s.predictors)
	for i := range n {
		if l.c.narrow[i] < l.c.wide[i] {
			s.state[0][i] = 1
		}
	}
}

func (l labelScheme) choose(out []float64, s *stretch, narrow, wide []float64) {
	for i, label := range s.state[0] {
		out[i] = narrow[i]
		if label == 1 {
			out[i] = wide[i]
		}
	}
}

func (l labelScheme) target(value []float64, s *stretch) {
	l.c.components(len(value), nil, s.response, s.predictors)
	l.choose(value, s, l.c.narrow, l.c.wide)
}

func (l labelScheme) update(value []float64, s *stretch) {
	l.c.evaluate(value, nil, s.response, s.predictors)
	for i := range value {
		s.state[0][i] = 0
		if s.uniforms[0][i] >= l.c.share[i] {
			s.state[0][i] = 1
		}
	}
	l.choose(value, s, l.c.narrow, l.c.wide)
}

func (l labelScheme) weights(w []float64, s *stretch) {
	vec.Fill(w, 1)
	l.choose(w, s, w, l.c.w)
}

// carriedScheme holds e, which is log W standardised by its approximate law
// given y. When the parameters move that law moves, and W goes with it. The
// second column of state is the log density of e under its proposal.
type carriedScheme struct{ c *smoothCore }

// logisticScale makes the logistic proposal for e close to a standard normal,
// while its tails stay heavier than those of any law's e.
const logisticScale = 0.6

func (*carriedScheme) width() (state, notes int) { return 2, 1 }

func (*carriedScheme) start(_ int, s *stretch) { vec.Fill(s.state[1], math.Log(0.25)) }

func (k *carriedScheme) target(value []float64, s *stretch) {
	k.c.prepare(len(value), s.response, s.predictors, false)
	k.c.place(len(value), s.predictors)
	k.c.carried(value, s.state[0])
	copy(s.notes[0], value)
}

func (k *carriedScheme) update(value []float64, s *stretch) {
	n, c := len(value), k.c
	e, logQ, proposed := c.step[:n], c.top, c.term[:n] // the quadrature's columns are idle
	c.prepare(n, s.response, s.predictors, false)
	c.place(n, s.predictors)
	vec.Logit(e, logQ, s.uniforms[0], logisticScale)
	c.carried(proposed, e)
	vec.Accept(s.state[0], s.notes[0], s.state[1], e, proposed, logQ, s.uniforms[1])
	copy(value, s.notes[0])
}

func (k *carriedScheme) weights(w []float64, s *stretch) {
	c := k.c
	vec.Transport(w, c.node, s.state[0], c.centre, c.sigma, c.skew)
	vec.Add(w, w, c.anchor)
	vec.Exp(w, w)
}

// plainScheme holds log W itself, and moves it by a random walk.
type plainScheme struct{ c *smoothCore }

func (*plainScheme) width() (state, notes int) { return 1, 0 }

func (p *plainScheme) start(n int, s *stretch) {
	c := p.c
	c.prepare(n, s.response, s.predictors, false)
	c.place(n, s.predictors)
	// From the modes alone θ would collapse toward 0, so the rows start spread out.
	vec.Uniforms(s.uniforms[0][:n], 0, 0)
	vec.Logit(c.step[:n], c.top, s.uniforms[0], logisticScale)
	vec.Add(s.state[0], c.centre, c.anchor)
	vec.Accumulate(s.state[0], c.sigma, c.step)
}

func (p *plainScheme) at(value, logW []float64) {
	vec.Sub(p.c.v[:len(value)], logW, p.c.anchor)
	p.c.joint(value, nil, nil, p.c.v)
}

func (p *plainScheme) target(value []float64, s *stretch) {
	p.c.prepare(len(value), s.response, s.predictors, false)
	p.at(value, s.state[0])
}

func (p *plainScheme) update(value []float64, s *stretch) {
	n, c := len(value), p.c
	next, unused, proposed := c.step[:n], c.top[:n], c.term[:n]
	p.target(value, s)
	// A symmetric step, about 2.4 times as wide as log W given y. Its width
	// depends on θ alone, so that this sampler does not lean on place.
	vec.Logit(next, unused, s.uniforms[0], 1.3)
	for i := range next {
		next[i] = s.state[0][i] + next[i]/math.Sqrt(c.kappa[i]+0.5)
	}
	p.at(proposed, next)
	vec.Accept(s.state[0], value, unused, next, proposed, unused, s.uniforms[1])
}

func (*plainScheme) weights(w []float64, s *stretch) { vec.Exp(w, s.state[0]) }
