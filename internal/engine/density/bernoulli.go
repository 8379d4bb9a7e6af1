package density

import "github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"

// bernoulli is the core of a logistic regression whose responses are −1 and 1.
type bernoulli struct{ zeros, margin, hit, miss []float64 }

// NewBernoulli returns the core of a logistic regression.
func NewBernoulli() Core {
	b := new(bernoulli)
	Allocate(&b.zeros, &b.margin, &b.hit, &b.miss)
	return b
}

func (b *bernoulli) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n := len(value)
	vec.Mul(b.margin[:n], r.Y, predictors[0].Values)
	vec.Sub(value, b.zeros, b.margin)
	vec.LogSum(value, b.hit, b.miss, b.zeros, value)
	vec.Sub(value, b.zeros, value)
	if scores != nil {
		vec.Mul(scores[0][:n], r.Y, b.miss)
	}
}
