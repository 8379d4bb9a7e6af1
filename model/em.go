package model

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// expectation implements engine.EM for tpb, whose missing data say which
// component each row is from.
type expectation struct {
	*objective
	// share and rest are each row's chances of W = 1 and of the other value.
	share, rest []float64
	// expecting makes a pass set them, where otherwise it reads them.
	expecting bool
}

func (f fitting) NewEM(t *team.Team) engine.EM {
	law, ok := f.family.law.(engine.TwoPoint)
	if !ok {
		return nil
	}
	complete, main := *f.regression, *f.parts[0]
	e := &expectation{share: vec.Column(len(main.y)), rest: vec.Column(len(main.y))}
	main.newCore = func() core { return completeCore{newTwoPointCore(law, f.link), e} }
	complete.parts = slices.Clone(f.parts)
	complete.parts[0] = &main
	e.objective = complete.newObjective(false, t)
	return e
}

func (e *expectation) Expect(z []float64) {
	e.expecting = true
	e.Value(z, nil)
	e.expecting = false
}

// completeCore is the log joint density of y and W, averaged over W with the
// chances that the last E-step found.
type completeCore struct {
	*twoPointCore
	e *expectation
}

func (c completeCore) evaluate(value []float64, scores [][]float64, r response, predictors []column) {
	n := len(value)
	row := len(c.e.share) - len(r.y) // a response runs from its chunk to the last row
	share, rest := c.e.share[row:], c.e.rest[row:]
	c.components(n, scores, r, predictors)
	if c.e.expecting {
		vec.LogSum(value, share, rest, c.narrow, c.wide)
		return
	}
	vec.Mul(value, c.narrow, share)
	vec.Accumulate(value, c.wide, rest)
	if scores != nil {
		c.average(n, scores, share, rest)
	}
}

func (c *twoPointCore) shares() []float64 { return c.share }
