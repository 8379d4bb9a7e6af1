package model

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// comparison describes a model that is not a beta scale mixture, and is fitted
// only to be ranked against them.
type comparison struct {
	// shapes follow the first linear predictor. Those named phi and theta may
	// have covariates, and the others are constants.
	shapes []shape
	// linked says that the first linear predictor may have any link.
	linked bool
	search search
}

type shape struct {
	name  string
	scale prior.Scale
}

// Families returns the names that Spec.Family takes: the five beta scale
// mixtures, then the six comparison models.
func Families() []string {
	return slices.Concat(latent.Families(), []string{"br", "kw", "bkw", "gkw", "logitn", "gb1"})
}

// plainGB1 is gb1 with ν = τ = 1: beta regression in gb1's own parameters.
const plainGB1 = "gb1 as beta"

// comparisonFamily returns a comparison model, or the zero family.
func comparisonFamily(name string) family {
	shapes := []shape{{"beta", prior.Exp}, {"gamma", prior.Exp}, {"delta", prior.TenLogistic}, {"lambda", prior.Exp}}
	f := family{name: name, newCore: newKumaraswamyCore}
	switch name {
	case "br":
		f.newCore, f.comparison = newRectangularCore, &comparison{
			shapes: []shape{{engine.Phi, prior.Exp}, {"theta", prior.Logistic}}, linked: true,
			search: search{nested: "beta", mixture: true, embed: []float64{vanishing},
				first: [][]float64{{-4}, {-2}, {-0.5}}, spare: [][]float64{{-7}}}}
	case "kw":
		f.comparison = &comparison{shapes: shapes[:1], search: search{guess: guessKumaraswamy}}
	case "bkw":
		f.comparison = &comparison{shapes: shapes[:3], search: search{nested: "kw", embed: []float64{0, vanishing},
			first: [][]float64{{0, -4}}, guess: guessKumaraswamy}}
	case "gkw":
		f.comparison = &comparison{shapes: shapes, search: search{nested: "bkw", embed: []float64{0},
			first: [][]float64{{0}}, guess: guessKumaraswamy}}
	case "logitn":
		f.newCore, f.comparison = newLogitNormalCore, &comparison{
			shapes: []shape{{"sigma", prior.Exp}}, search: search{guess: guessLogitNormal}}
	case plainGB1:
		f.newCore, f.comparison = newGB1Core, &comparison{search: search{guess: guessGB1}}
	case "gb1":
		f.newCore, f.comparison = newGB1Core, &comparison{
			shapes: []shape{{"sigma", prior.Logistic}, {"nu", prior.Exp}, {"tau", prior.Exp}}, linked: true,
			search: search{nested: plainGB1, embed: []float64{0, 0}, first: [][]float64{{0, 0}}, guess: guessGB1}}
	default:
		return family{}
	}
	return f
}

func unknownFamily(name string) error {
	hint := ""
	if near := text.Suggest(name, Families()); near != "" {
		hint = " (did you mean " + near + "?)"
	}
	all, mixtures := Families(), len(latent.Families())
	return fmt.Errorf("unknown family %s%s; choose %s or, for maximum likelihood only, %s",
		text.Quote(name), hint, strings.Join(all[:mixtures], ", "), strings.Join(all[mixtures:], ", "))
}

func (c *comparison) slots(spec Spec) []slot {
	slots := []slot{{name: engine.Mean, design: spec.Mean}}
	for _, s := range c.shapes {
		designs := map[string]Predictor{engine.Phi: spec.Phi, "theta": spec.Theta}
		slots = append(slots, slot{name: s.name, design: designs[s.name], scale: s.scale})
	}
	return slots
}

// checkOptions says what a Spec asks of a comparison model that it cannot do.
func (f family) checkOptions(spec Spec) error {
	c := f.comparison
	if c == nil {
		return nil
	}
	lacks := func(name string) bool {
		return !slices.ContainsFunc(c.shapes, func(s shape) bool { return s.name == name })
	}
	switch usual := link.Names()[0]; {
	case !spec.Phi.constant() && lacks(engine.Phi):
		return fmt.Errorf("family %s cannot take a formula for phi, as it has no phi; drop that formula, or choose another family", f.name)
	case !spec.Theta.constant() && lacks("theta"):
		return fmt.Errorf("family %s cannot take a formula for theta, as it has no theta; drop that formula, or choose another family", f.name)
	case cmp.Or(spec.Link, usual) != usual && !c.linked:
		return fmt.Errorf("family %s cannot take the %s link, as its own is fixed; drop the link, or choose another family", f.name, spec.Link)
	case len(spec.Priors) > 0:
		return fmt.Errorf("family %s is for maximum likelihood only, and takes no priors; drop them, or choose a beta scale mixture", f.name)
	}
	return nil
}
