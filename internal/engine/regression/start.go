package regression

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Project sets a predictor's u to the least-squares fit of a padded column.
func (p *Predictor) Project(u, target []float64, part *Part) {
	weighted := slices.Clone(target)
	if p.Offset != nil {
		vec.Sub(weighted, weighted, p.Offset)
	}
	vec.Mul(weighted, weighted, part.Weight)
	own := p.Of(u)
	if p.First == 1 {
		own[0] = floats.Sum(weighted) / part.TotalWeight
	}
	for j, q := range p.Columns {
		own[p.First+j] = vec.Dot(weighted, q) / part.TotalWeight
	}
}

// ProjectConstant is project for a column that holds one value.
func (p *Predictor) ProjectConstant(u []float64, value float64, part *Part) {
	clear(p.Of(u))
	if p.Offset != nil {
		p.Project(u, vec.Column(len(part.Y)), part)
	}
	floats.AddScaled(p.Of(u), value, p.Unit)
}

// GuessBoundary returns a u that is 0 but for the overall rates of zoi and coi.
func (m *Model) GuessBoundary() []float64 {
	u := make([]float64, len(m.Layout))
	for _, part := range m.Parts[1:] {
		balance := vec.Dot(part.Y, part.Weight) / part.TotalWeight
		part.Predictors[0].ProjectConstant(u, 2*math.Atanh(balance), part)
	}
	return u
}

// guesses returns two rough u for plain beta regression: least squares on the
// link's scale, and a constant mean, which no extreme response can upset.
func (m *Model) guesses() [2][]float64 {
	main := m.Parts[0]
	mean := main.Predictors[0]
	fitted, flat := m.GuessBoundary(), m.GuessBoundary()
	eta := vec.Column(len(main.Y))
	for i, y := range main.Y {
		eta[i] = m.Link.Eta(y)
	}
	mean.Project(fitted, eta, main)
	mean.ProjectConstant(flat, m.Link.Eta(vec.Dot(main.Y, main.Weight)/main.TotalWeight), main)
	m.guessDispersion(fitted)
	m.guessDispersion(flat)
	m.guessCuts(fitted)
	m.guessCuts(flat)
	return [2][]float64{fitted, flat}
}

// guessDispersion sets log φ from the variance μν·φ/(1 + φ), given u's mean.
func (m *Model) guessDispersion(u []float64) {
	main := m.Parts[0]
	columns := main.NewPredictorColumns()
	var mu, nu, deficit, residual []float64
	density.Allocate(&mu, &nu, &deficit, &residual)
	var squares, variances float64
	for row := 0; row < len(main.Y); row += density.ChunkRows {
		n := min(density.ChunkRows, len(main.Y)-row)
		main.Predict(columns, u, row, n)
		m.Link.Columns(mu[:n], nu[:n], deficit[:n], nil, columns[0].Values[:n])
		vec.Sub(residual[:n], mu, main.Y[row:])
		vec.Mul(residual[:n], residual, residual)
		vec.Mul(mu[:n], mu, nu)
		squares += vec.Dot(residual[:n], main.Weight[row:])
		variances += vec.Dot(mu[:n], main.Weight[row:])
	}
	ratio := min(max(squares/variances, 1e-40), 0.9)
	main.Predictors[1].ProjectConstant(u, math.Log(ratio/(1-ratio)), main)
}

// AsBeta returns the model with W = 1. It keeps the layout of z, in which the
// likelihood then ignores θ.
func (m *Model) AsBeta() *Model {
	plain, main := *m, *m.Parts[0]
	main.NewCore = m.WithCuts(func() density.Core { return density.NewBetaCore(m.Link) })
	plain.Parts = append([]*Part{&main}, m.Parts[1:]...)
	plain.Centred = false
	return &plain
}

// RankGuesses returns the z of the guess that f prefers, and of the other.
func (m *Model) RankGuesses(f *Objective) (best, other []float64) {
	guesses := m.guesses()
	best, other = f.setWhitened(guesses[0]), f.setWhitened(guesses[1])
	if f.Value(other, nil) > f.Value(best, nil) {
		return other, best
	}
	return best, other
}

// Starts returns points from which to search for the posterior's mode, made from
// that of plain beta regression. The mildest mixture comes first.
func (m *Model) Starts(ctx context.Context, t *team.Team) [][]float64 {
	tails := m.Family.Law.Tails()
	f := m.AsBeta().NewObjective(true, t)
	best, _ := m.RankGuesses(f)
	if len(tails) == 0 {
		return [][]float64{best}
	}
	f.Set(newton.Climb(ctx, f, best, 1e-2, 100).Z)

	main, pt := m.Parts[0], m.NewPoint()
	var starts [][]float64
	for i := range tails[0].Starts {
		copy(pt.U, f.U)
		for k, tail := range tails {
			main.Predictors[2+k].ProjectConstant(pt.U, tail.Starts[i], main)
		}
		// A typical row keeps the precision that it has under beta.
		phi := main.Predictors[1]
		floats.AddScaled(phi.Of(pt.U), pt.centre(main.Tails()), phi.Unit)
		starts = append(starts, pt.setWhitened(pt.U))
	}
	return starts
}
