package model

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/newton"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/team"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// project sets a predictor's u to the least-squares fit of a padded column.
func (p *predictor) project(u, target []float64, part *part) {
	weighted := slices.Clone(target)
	if p.offset != nil {
		vec.Sub(weighted, weighted, p.offset)
	}
	vec.Mul(weighted, weighted, part.weight)
	own := p.of(u)
	if p.first == 1 {
		own[0] = floats.Sum(weighted) / part.total
	}
	for j, q := range p.q {
		own[p.first+j] = vec.Dot(weighted, q) / part.total
	}
}

// projectConstant is project for a column that holds one value.
func (p *predictor) projectConstant(u []float64, value float64, part *part) {
	clear(p.of(u))
	if p.offset != nil {
		p.project(u, vec.Column(len(part.y)), part)
	}
	floats.AddScaled(p.of(u), value, p.unit)
}

// guessBoundary returns a u that is 0 but for the overall rates of zoi and coi.
func (m *regression) guessBoundary() []float64 {
	u := make([]float64, len(m.layout))
	for _, part := range m.parts[1:] {
		balance := vec.Dot(part.y, part.weight) / part.total
		part.predictors[0].projectConstant(u, 2*math.Atanh(balance), part)
	}
	return u
}

// guesses returns two rough u for plain beta regression: least squares on the
// link's scale, and a constant mean, which no extreme response can upset.
func (m *regression) guesses() [2][]float64 {
	main := m.parts[0]
	mean := main.predictors[0]
	fitted, flat := m.guessBoundary(), m.guessBoundary()
	eta := vec.Column(len(main.y))
	for i, y := range main.y {
		eta[i] = m.link.Eta(y)
	}
	mean.project(fitted, eta, main)
	mean.projectConstant(flat, m.link.Eta(vec.Dot(main.y, main.weight)/main.total), main)
	m.guessDispersion(fitted)
	m.guessDispersion(flat)
	return [2][]float64{fitted, flat}
}

// guessDispersion sets log φ from the variance μν·φ/(1 + φ), given u's mean.
func (m *regression) guessDispersion(u []float64) {
	main := m.parts[0]
	columns, c := main.newPredictorColumns(), newBetaCore(m.link)
	var squares, variances float64
	for row := 0; row < len(main.y); row += chunk {
		n := min(chunk, len(main.y)-row)
		main.predict(columns, u, row, n)
		m.link.Columns(c.mu[:n], c.nu[:n], c.deficit[:n], nil, columns[0].values[:n])
		vec.Sub(c.d[:n], c.mu, main.y[row:])
		vec.Mul(c.d[:n], c.d, c.d)
		vec.Mul(c.mu[:n], c.mu, c.nu)
		squares += vec.Dot(c.d[:n], main.weight[row:])
		variances += vec.Dot(c.mu[:n], main.weight[row:])
	}
	ratio := min(max(squares/variances, 1e-40), 0.9)
	main.predictors[1].projectConstant(u, math.Log(ratio/(1-ratio)), main)
}

// asBeta returns the model with W = 1. It keeps the layout of z, in which the
// likelihood then ignores θ.
func (m *regression) asBeta() *regression {
	plain, main := *m, *m.parts[0]
	main.newCore = func() core { return newBetaCore(m.link) }
	plain.parts = append([]*part{&main}, m.parts[1:]...)
	plain.levelled = false
	return &plain
}

// rankGuesses returns the z of the guess that f prefers, and of the other.
func (m *regression) rankGuesses(f *objective) (best, other []float64) {
	guesses := m.guesses()
	best, other = f.setWhitened(guesses[0]), f.setWhitened(guesses[1])
	if f.Value(other, nil) > f.Value(best, nil) {
		return other, best
	}
	return best, other
}

func (m *regression) Starts(ctx context.Context, withPrior bool, t *team.Team) [][]float64 {
	tails := m.family.law.(engine.Law).Tails()
	f := m.asBeta().newObjective(withPrior, t)
	best, _ := m.rankGuesses(f)
	if len(tails) == 0 {
		return [][]float64{best}
	}
	f.set(newton.Climb(ctx, f, best, 1e-2, 100).Z)

	main, pt := m.parts[0], m.newPoint()
	var starts [][]float64
	for i := range tails[0].Starts {
		copy(pt.u, f.u)
		for k, tail := range tails {
			main.predictors[2+k].projectConstant(pt.u, tail.Starts[i], main)
		}
		// A typical row keeps the precision that it has under beta.
		phi := main.predictors[1]
		floats.AddScaled(phi.of(pt.u), pt.centre(main.predictors[2:]), phi.unit)
		starts = append(starts, pt.setWhitened(pt.u))
	}
	return starts
}
