package engine

import "github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"

// Law is what every latent.Law also offers. Its arguments are θ on the free
// scales of Tails. A law that is neither Smooth nor TwoPoint has W = 1.
type Law interface {
	// Title spells out the name of the law's family.
	Title() string
	// Tails describes the law's parameters.
	Tails() []Tail
	// Centre returns a typical log W and its derivatives. The data determine
	// log φ less this centre far better than they do log φ.
	Centre(free [2]float64) (value float64, slope [2]float64)
}

// Tail is one parameter of a mixing law.
type Tail struct {
	Name  string
	Scale prior.Scale // from the free scale, which has the linear predictor, to the natural one
	Prior string      // the default, as a user would write it
	// Starts are free values to start a search from: a mild mixture first, then heavier ones.
	Starts []float64
	// Typical is the natural value that simulations use by default.
	Typical float64
	// Meaning says to a reader what the parameter is, and FreeMeaning what its
	// linear predictor is.
	Meaning, FreeMeaning string
}

// Smooth is a law with a density. With v = log W − Anchor, the log density of
// v is Norm + Tilt·v + Kappa·G(v), where the penalty G is concave, has no
// parameter and behaves like −v²/2 near 0. Written so, nothing cancels as
// θ → 0 and Kappa grows without bound.
type Smooth interface {
	Law
	Shape(logTheta float64) Shape
	Tilt() float64
	// Penalty sets g to G(v).
	Penalty(g, v []float64)
	// PenaltyAt is Penalty for one value.
	PenaltyAt(v float64) float64
	// Place approximates the law of v given a row whose log-likelihood is about
	// a·v − b·eᵛ, by its mode c, its scale sigma and a skewness in [−0.9, 0].
	Place(c, sigma, skew, a, b, kappa []float64)
	// Carry maps e, if it is standard normal, to nearly that law, and sets log dv/de. The
	// map is increasing.
	Carry(v, logSlope, e, a, b, kappa []float64)
}

// Shouldered is a Smooth law whose Place needs an a of at least ½, as a density gives it.
type Shouldered interface {
	// PlaceWide also takes the smaller a of a wide interval. Its skewness is within ±0.9.
	PlaceWide(c, sigma, skew, a, b, kappa []float64)
}

// Shape holds what a Smooth law needs of θ, and the derivatives by log θ.
type Shape struct {
	Anchor, Norm, Kappa    float64
	DAnchor, DNorm, DKappa float64
}

// TwoPoint is a law under which W is 1 or a smaller value.
type TwoPoint interface {
	Law
	Split(free [2]float64) Split
}

// Split holds what a TwoPoint law needs of θ.
type Split struct {
	One, Other       float64 // the chances of W = 1 and of the other value
	LogOne, LogOther float64
	W, LogW          float64 // the other value
	DLogW            float64 // the derivative of LogW by the second free parameter
}
