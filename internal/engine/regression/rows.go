package regression

import (
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
)

// RowLikelihood gives the log-likelihood of single rows, from the same parts and
// cores as the likelihood of all the data. It belongs to one goroutine.
type RowLikelihood struct {
	parts   []rowPart
	term    []float64
	ordered bool
}

type rowPart struct {
	*density.Pointwise
	outcome density.Outcome
	// from and to bound its predictors among all the model's.
	from, to  int
	responses density.Response
	enters    []bool
}

// NewRowLikelihood returns a RowLikelihood that has no responses yet.
func (m *Model) NewRowLikelihood() *RowLikelihood {
	r, from := &RowLikelihood{ordered: m.Ordered}, 0
	for _, part := range m.Parts {
		to := from + len(part.Predictors)
		r.parts = append(r.parts, rowPart{Pointwise: density.NewPointwise(part.NewCore(), to-from), outcome: part.Outcome, from: from, to: to})
		from = to
	}
	return r
}

// SetResponses chooses the rows that the other methods evaluate. Their ends are as in
// model.Spec, and may be nil.
func (r *RowLikelihood) SetResponses(y, lower, upper []float64) {
	r.term = slices.Grow(r.term[:0], len(y))[:len(y)]
	for k := range r.parts {
		p := &r.parts[k]
		p.responses.Y, p.enters = p.responses.Y[:0], p.enters[:0]
		for _, value := range y {
			response, enters := p.outcome(value)
			p.responses.Y, p.enters = append(p.responses.Y, response), append(p.enters, enters)
		}
	}
	r.parts[0].responses = density.Observe(y, lower, upper, r.ordered)
}

// Evaluate sets each row's log-likelihood, with W integrated out. predictors has
// a column for each of the model's linear predictors, in the order of z. A column
// of length 1 is a constant.
func (r *RowLikelihood) Evaluate(logLik []float64, predictors [][]float64) {
	clear(logLik)
	for _, p := range r.parts {
		if !slices.Contains(p.enters, true) {
			continue
		}
		p.Evaluate(r.term, nil, nil, p.responses, predictors[p.from:p.to])
		for i, enters := range p.enters {
			if enters {
				logLik[i] += r.term[i]
			}
		}
	}
}

// Weigh sets each row's log-likelihood in the first part, its E[W | y]
// and a two-point law's P(W = 1 | y). For a row on a bound they mean nothing.
func (r *RowLikelihood) Weigh(logDensity, meanW, reference []float64, predictors [][]float64) {
	p := r.parts[0]
	p.Evaluate(logDensity, meanW, reference, p.responses, predictors[:p.to])
}
