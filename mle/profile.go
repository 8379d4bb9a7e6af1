package mle

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
)

// Where the tails of the data are heavier than a smooth law can make them, θ
// grows without bound, and each row's density comes to a point at its mean.
// Every climb then ends on some rows' spike, although nearly all of its gain
// over beta is real. So the search follows the profile likelihood of θ upward, for
// as long as the fit rests on enough rows.

// fixedAt is a likelihood in which some places of z do not move.
type fixedAt struct {
	engine.Objective
	places []int
}

func (h fixedAt) Curvature(z, gradient []float64, information *mat.SymDense) float64 {
	value := h.Objective.Curvature(z, gradient, information)
	for _, i := range h.places {
		for j := range z {
			information.SetSym(i, j, 0)
		}
		information.SetSym(i, i, 1)
		gradient[i] = 0
	}
	return value
}

// profile raises θ along a grid, and refits the rest. It finds either a regular
// maximum that the starts overshot or, if that is far better than beta, the last
// point short of a spike.
func (s *search) profile(ctx context.Context, nested []float64) {
	grid, places := s.model.ProfileGrid(nested)
	var top *ending
	for _, z := range grid {
		if top != nil {
			node := z
			z = slices.Clone(top.Z)
			for _, i := range places {
				z[i] = node[i]
			}
		}
		e := &ending{outcome: receding, Peak: newton.Climb(ctx, fixedAt{s.likelihood, places}, z, 1e4*s.tolerance, 30)}
		if e.support = s.model.Support(e.Z); !e.Converged || s.spiked(e.support) || e.support.Tied > most {
			break
		}
		if top != nil && e.Value < top.Value {
			break
		}
		top = e
	}
	if top == nil {
		return
	}
	if s.climb(ctx, top.Z, false); !s.found() && top.Value > s.nested.best.Value+s.chanceGain() {
		s.record(top)
	}
}
