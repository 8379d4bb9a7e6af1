// Package family holds the one list of families. Whatever differs between them,
// from a title to the starting values of a search, is looked up here.
package family

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/density"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/link"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// Default is the family of a model that names none.
const Default = "igb"

// Beta is plain beta regression, which every mixture has as a limit.
const Beta = "beta"

// Law is a law of W, with both its public and its internal methods.
type Law interface {
	latent.Law
	engine.Law
}

// Family is a distribution for the responses inside (0,1).
type Family struct {
	Name, Title string
	// Slots lists its linear predictors, in the order that its core takes them.
	Slots   []Slot
	NewCore func(link.Link) density.Core
	Search  search

	// Law is nil for a comparison model. Smooth or TwoPoint holds the same law, if
	// it is of that kind.
	Law      Law
	Smooth   engine.Smooth
	TwoPoint engine.TwoPoint

	// Subject says what the first linear predictor models, if that is not the mean.
	Subject string
	// OwnLink names the link of a family that cannot take another.
	OwnLink string
}

// Slot is one linear predictor that a model asks for.
type Slot struct {
	Name string
	// Formula is the one of the model's formulas that gives it covariates, such as
	// engine.Theta, or "" if it is always a constant.
	Formula string
	// Scale maps a constant predictor to the parameter reported.
	Scale prior.Scale
	// InterceptPrior is the default prior, and SlopeSD that of a slope's normal
	// prior on a column whose standard deviation is 1.
	InterceptPrior string
	SlopeSD        float64
}

// search says how maximum likelihood explores a family.
type search struct {
	// Nested is the family that is left when the last few predictors are held
	// at the constants embed.
	Nested *Family
	Embed  []float64
	// Mixture says that the family is a mixture, and nested is beta regression.
	Mixture bool
	// First and Spare list constants for those predictors to start from.
	First, Spare [][]float64
	Guess        Guess
}

// Guess names a way to make further starting values from the data alone.
type Guess int

// The ways to guess.
const (
	NoGuess Guess = iota
	GuessKumaraswamy
	GuessLogitNormal
	GuessGB1
)

// Vanishing is the log of 1e-12, which stands for a parameter on its bound.
const Vanishing = -12 * math.Ln10

// all lists the beta scale mixtures, and then the comparison models.
var all = func() (list []*Family) {
	var beta *Family
	for _, name := range latent.Families() { // beta comes first
		law, _ := latent.Lookup(name)
		list = append(list, newMixtureFamily(law.(Law), beta))
		beta = list[0]
	}
	return append(list, comparisonFamilies(beta)...)
}()

// Names lists the beta scale mixtures, and then the comparison models.
func Names() (names []string) {
	for _, f := range all {
		names = append(names, f.Name)
	}
	return names
}

// Lookup returns a family. The empty name means the Default.
func Lookup(name string) (*Family, error) {
	if i := slices.IndexFunc(all, func(f *Family) bool { return f.Name == cmp.Or(name, Default) }); i >= 0 {
		return all[i], nil
	}
	names, hint := Names(), ""
	if near := text.Suggest(name, names); near != "" {
		hint = " (did you mean " + near + "?)"
	}
	mixtures := len(latent.Families())
	return nil, fmt.Errorf("unknown family %s%s; choose %s or, for maximum likelihood only, %s",
		text.Quote(name), hint, strings.Join(names[:mixtures], ", "), strings.Join(names[mixtures:], ", "))
}

// LookupMixture is Lookup for the names that have a law of W.
func LookupMixture(name string) (*Family, error) {
	if _, err := latent.Lookup(name); err != nil {
		return nil, err
	}
	return Lookup(name)
}

// Mixtures names the families that have a law of W, for a message.
func Mixtures() string { return text.Choices(latent.Families()) }

// Describe spells out a family's name, unless it is unknown.
func Describe(name string) string {
	f, err := Lookup(name)
	if err != nil {
		return name
	}
	return f.Name + " (" + f.Title + ")"
}

// Takes reports whether a formula, such as engine.Theta, applies to the family.
func (f *Family) Takes(formula string) bool {
	return slices.ContainsFunc(f.Slots, func(s Slot) bool { return s.Formula == formula })
}

// HasEM reports whether the family can be fitted by the EM algorithm.
func (f *Family) HasEM() bool { return f.TwoPoint != nil }

// NamesWhere names, for a message, the families that pass a test.
func NamesWhere(test func(*Family) bool) string {
	var names []string
	for _, f := range all {
		if test(f) {
			names = append(names, f.Name)
		}
	}
	return text.Choices(names)
}

// Check returns an error about an option unless its value is one of the known names.
func Check(option, name string, known []string) error {
	if slices.Contains(known, name) {
		return nil
	}
	hint := ""
	if slices.Contains(Names(), name) {
		hint = " is a comparison model, for fit and compare only"
	} else if near := text.Suggest(name, known); near != "" {
		hint = " (did you mean " + near + "?)"
	}
	return fmt.Errorf("%s %s%s: give one of %s", option, text.Quote(name), hint, strings.Join(known, ", "))
}

// TypicalTheta returns the parameters of the law of W that simulations use by default.
func (f *Family) TypicalTheta() (theta []float64) {
	for _, tail := range f.Law.Tails() {
		theta = append(theta, tail.Typical)
	}
	return theta
}
