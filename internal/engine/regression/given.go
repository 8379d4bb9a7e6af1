package regression

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// This file has what package mixed needs of a regression, to treat its mean apart.

// Given returns the model without its groups, whose effects are known to add eta to the
// linear predictor of the mean. eta is a padded column of the first part's rows.
func (m *Model) Given(eta []float64) *Model {
	out := m.WithOffset(eta)
	out.Groups, out.GroupLayout, out.GroupPriors, out.Parts[0].Terms = nil, nil, nil, nil
	return out
}

// WithOffset returns the model with such a column added to the offset of its mean.
func (m *Model) WithOffset(eta []float64) *Model {
	out, mean := m.withMean()
	if mean.Offset != nil {
		eta = floats.AddTo(vec.Column(len(eta)), eta, mean.Offset)
	}
	mean.Offset = eta
	return out
}

// WithoutMeanPrior returns the model with no prior on the mean's coefficients, so that
// their z is their u.
func (m *Model) WithoutMeanPrior() *Model {
	out, mean := m.withMean()
	mean.Priors, mean.bounds = nil, nil
	return out
}

// withMean returns a copy of the model whose first part and its mean may be changed.
func (m *Model) withMean() (*Model, *Predictor) {
	out, main := new(*m), new(*m.Parts[0])
	main.Predictors = slices.Clone(main.Predictors)
	main.Predictors[0] = new(*main.Predictors[0])
	out.Parts = append([]*Part{main}, m.Parts[1:]...)
	return out, main.Predictors[0]
}

// LogPriorAt returns the log prior density of the coefficients whose whitened form is u.
func (p *Predictor) LogPriorAt(u, room []float64) (density float64) {
	gamma := room[:copy(room, u)]
	p.solve(gamma)
	for j := range gamma {
		value, _ := p.Priors[j].LogProb(gamma[j])
		density += value
	}
	return density
}

// NormalPrior returns the precision P, by row, and P·mean, of a normal law of u that has
// the median and the central two thirds of each prior.
func (p *Predictor) NormalPrior() (precision, shifted []float64) {
	precision, shifted = make([]float64, p.Dim*p.Dim), make([]float64, p.Dim)
	for j, law := range p.Priors {
		sd, row := (law.Quantile(0.84)-law.Quantile(0.16))/2, make([]float64, p.Dim)
		row[j] = 1 / sd
		p.solveTransposed(row)
		floats.AddScaled(shifted, law.Quantile(0.5)/sd, row)
		for i, value := range row {
			floats.AddScaled(precision[i*p.Dim:][:p.Dim], value, row)
		}
	}
	return precision, shifted
}

// Whiten returns the u of coefficients as Model.Coefficients gives them.
func (m *Model) Whiten(coefficients []float64) []float64 {
	u := slices.Clone(coefficients[:len(m.Layout)])
	for p := range m.Predictors {
		own := p.Of(u)
		if p.First == 1 {
			own[0] += floats.Dot(p.centre, own[1:])
		}
		p.basis.inverse().multiply(own[p.First:])
		p.multiply(own)
	}
	return u
}

// ColumnMoments returns the mean and the sample standard deviation of a column.
func ColumnMoments(x, weights []float64) (mean, sd float64) { return moments(x, weights, largest(x)) }
