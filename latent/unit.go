package latent

import (
	"math"
	"math/rand/v2"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
)

// unit is the law of plain beta regression: W = 1.
type unit struct{}

func (unit) Name() string         { return "beta" }
func (unit) Title() string        { return "plain beta regression" }
func (unit) Tails() []engine.Tail { return nil }
func (unit) tails() []engine.Tail { return nil }

func (unit) Centre([2]float64) (float64, [2]float64) { return 0, [2]float64{} }

func (l unit) LogProb(w float64, theta ...float64) float64 {
	switch {
	case Check(l, theta...) != nil:
		return math.NaN()
	case w == 1:
		return 0
	}
	return math.Inf(-1)
}

func (l unit) Rand(_ rand.Source, theta ...float64) float64 {
	if Check(l, theta...) != nil {
		return math.NaN()
	}
	return 1
}
