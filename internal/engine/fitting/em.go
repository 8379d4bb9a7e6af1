package fitting

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// expectation implements engine.EM for a two-point mixture, whose missing data
// say which component each row is from.
type expectation struct {
	*regression.Objective
	chances density.Responsibilities
}

func (f fitting) newEM(t *team.Team) engine.EM {
	complete, main := *f.Model, *f.Parts[0]
	e := &expectation{chances: density.Responsibilities{Share: vec.Column(len(main.Y)), Rest: vec.Column(len(main.Y))}}
	main.NewCore = f.WithCuts(func() density.Core { return density.NewComplete(f.Family.TwoPoint, f.Link, &e.chances) })
	complete.Parts = slices.Clone(f.Parts)
	complete.Parts[0] = &main
	e.Objective = complete.NewObjective(false, t)
	return e
}

func (e *expectation) Expect(z []float64) {
	e.chances.Updating = true
	e.Value(z, nil)
	e.chances.Updating = false
}
