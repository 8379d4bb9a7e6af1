package distribution

import (
	"math"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/special"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// distRule takes expectations over the precision s = W/φ of one Dist: exactly
// where W is discrete, and otherwise by the trapezoid rule in log W.
type distRule struct {
	logS   float64 // at W = 1, or at the anchor of a smooth law
	centre float64 // a typical log s

	split engine.Split // of a discrete law

	smooth      engine.Smooth
	shape       engine.Shape
	start, step float64 // the grid, in log W less the anchor
	room        *[6]float64
}

func (d Dist) rule() distRule {
	law := d.law
	var free [2]float64
	for i, tail := range law.Tails() {
		free[i] = tail.Scale.Free(d.theta[i])
	}
	r := distRule{logS: -special.Log(d.phi)}
	centre, _ := law.Centre(free)
	r.centre = r.logS + centre
	switch law := law.(type) {
	case engine.Smooth:
		r.smooth, r.shape, r.room = law, law.Shape(free[0]), new([6]float64)
		r.logS += r.shape.Anchor
	case engine.TwoPoint:
		r.split = law.Split(free)
	}
	return r
}

// aim lays the grid for an integrand that is about sᵖᵒʷᵉʳ·exp(−decay·s).
func (r *distRule) aim(power, decay float64) {
	if r.smooth == nil {
		return
	}
	c := r.room
	c[3], c[4], c[5] = power, math.Exp(min(r.logS+special.Log(decay), 500)), r.shape.Kappa
	r.smooth.Place(c[0:1], c[1:2], c[2:3], c[3:4], c[4:5], c[5:6])
	// A finer step than the likelihood's keeps the steps that a moving grid
	// leaves in a CDF too small to disturb its inverse.
	r.start, r.step = c[0], 0.8*vec.SpacingAt(c[1])
}

// walk calls visit for each node. On a grid it goes outward from the start,
// in each direction until visit reports that its term was negligible.
func (r *distRule) walk(visit func(logS, logWeight float64) (mattered bool)) {
	if r.smooth == nil {
		visit(r.logS, r.split.LogOne)
		if r.split.Other > 0 {
			visit(r.logS+r.split.LogW, r.split.LogOther)
		}
		return
	}
	norm, tilt := r.shape.Norm+math.Log(r.step), r.smooth.Tilt()
	node := func(k float64) bool {
		v := r.start + k*r.step
		return visit(r.logS+v, norm+tilt*v+r.shape.Kappa*r.smooth.PenaltyAt(v))
	}
	for k := 0.0; node(k); {
		k--
	}
	for k := 1.0; node(k); {
		k++
	}
}
