package family

import (
	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
)

// comparisonFamilies lists the models that are not beta scale mixtures, and are
// fitted only to be ranked against them.
func comparisonFamilies(beta *Family) []*Family {
	location := Slot{Name: engine.Mean, Formula: engine.Mean}
	shape := func(name string, scale prior.Scale) Slot { return Slot{Name: name, Scale: scale} }

	br := &Family{
		Name: "br", Title: "beta rectangular", Subject: "the mean of the beta component", NewCore: density.NewRectangularCore,
		Slots: []Slot{
			location,
			{Name: engine.Phi, Formula: engine.Phi, Scale: prior.Exp},
			{Name: engine.Theta, Formula: engine.Theta, Scale: prior.Logistic},
		},
		Search: search{
			Nested: beta, Mixture: true, Embed: []float64{Vanishing},
			First: [][]float64{{-4}, {-2}, {-0.5}}, Spare: [][]float64{{-7}},
		},
	}

	kumaraswamy := func(name, title string, shapes int, s search) *Family {
		slots := []Slot{location, shape("beta", prior.Exp), shape("gamma", prior.Exp), shape("delta", prior.TenLogistic), shape("lambda", prior.Exp)}
		s.Guess = GuessKumaraswamy
		return &Family{Name: name, Title: title, Subject: "log(alpha)", OwnLink: "log", NewCore: density.NewKumaraswamyCore, Slots: slots[:1+shapes], Search: s}
	}
	kw := kumaraswamy("kw", "Kumaraswamy", 1, search{})
	bkw := kumaraswamy("bkw", "beta-Kumaraswamy", 3, search{Nested: kw, Embed: []float64{0, Vanishing}, First: [][]float64{{0, -4}}})
	gkw := kumaraswamy("gkw", "generalised Kumaraswamy", 4, search{Nested: bkw, Embed: []float64{0}, First: [][]float64{{0}}})

	logitn := &Family{
		Name: "logitn", Title: "logit-normal", Subject: "the mean of logit(y)", OwnLink: "logit", NewCore: density.NewLogitNormalCore,
		Slots: []Slot{location, shape("sigma", prior.Exp)}, Search: search{Guess: GuessLogitNormal},
	}

	// With ν = τ = 1, gb1 is beta regression in gb1's own parameters.
	plainGB1 := &Family{Name: "gb1", NewCore: density.NewGB1Core, Search: search{Guess: GuessGB1}}
	gb1 := &Family{
		Name: "gb1", Title: "generalised beta", Subject: "the location m", NewCore: density.NewGB1Core,
		Slots:  []Slot{location, shape("sigma", prior.Logistic), shape("nu", prior.Exp), shape("tau", prior.Exp)},
		Search: search{Nested: plainGB1, Embed: []float64{0, 0}, First: [][]float64{{0, 0}}, Guess: GuessGB1},
	}
	return []*Family{br, kw, bkw, gkw, logitn, gb1}
}
