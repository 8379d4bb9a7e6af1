package density

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/vec"
)

// Responsibilities are the missing data of a two-point mixture, as an E-step
// leaves them.
type Responsibilities struct {
	// Share and Rest are each row's chances of W = 1 and of the other value.
	Share, Rest []float64
	// Updating makes a pass over the rows set them, where otherwise it reads them.
	Updating bool
}

// completeCore is the log joint density of y and W, averaged over W with the
// chances that the last E-step found.
type completeCore struct {
	*twoPointCore
	chances *Responsibilities
}

// NewComplete returns the core of EM's expected complete-data log-likelihood.
func NewComplete(law engine.TwoPoint, l link.Link, chances *Responsibilities) Core {
	return completeCore{newTwoPointCore(law, l), chances}
}

func (c completeCore) Evaluate(value []float64, scores [][]float64, r Response, predictors []Column) {
	n := len(value)
	row := len(c.chances.Share) - len(r.Y) // a response runs from its chunk to the last row
	share, rest := c.chances.Share[row:], c.chances.Rest[row:]
	c.components(n, scores, r, predictors)
	if c.chances.Updating {
		vec.LogSum(value, share, rest, c.narrow, c.wide)
		return
	}
	vec.Mul(value, c.narrow, share)
	vec.Accumulate(value, c.wide, rest)
	if scores != nil {
		c.average(n, scores, share, rest)
	}
}
