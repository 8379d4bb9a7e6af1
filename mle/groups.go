package mle

import (
	"fmt"
	"math"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// ontoBounds returns the best z, with each sd that is as good as 0 and each correlation
// that is as good as ±1 put there. It names the groups concerned.
func (s *search) ontoBounds() (z []float64, singular []string) {
	if s.model.Integral == nil {
		return s.best.Z, nil
	}
	return s.model.Integral.OntoBounds(s.best.Z, func(z []float64) bool {
		// A maximum inside the range is a standard error or so from the bound, if it is that near.
		gap := mat.NewVecDense(len(z), floats.SubTo(make([]float64, len(z)), z, s.best.Z))
		return mat.Inner(gap, s.best.Information, gap) < s.unit && s.likelihood.Value(z, nil) > s.best.Value-s.negligibleGain()
	})
}

// onBound reports whether an sd is 0, or a correlation is ±1 or does not exist.
func (c coefficient) onBound() bool { return c.OfGroups() && c.value-c.value != 0 }

func (s *search) groupWarnings(family string, list []coefficient) []warning.Warning {
	if s.model.Integral == nil {
		return nil
	}
	return append(s.singularWarnings(family, list), s.model.Integral.RoughnessWarnings(s.best.Z, s.best.Value)...)
}

func (s *search) singularWarnings(family string, list []coefficient) []warning.Warning {
	_, singular := s.ontoBounds()
	if singular == nil {
		return nil
	}
	var names, facts []string
	for _, c := range list {
		switch value := c.Scale.Natural(c.value); {
		case !c.onBound():
			continue
		case math.IsNaN(value):
			facts = append(facts, text.Short(c.Name)+" does not exist")
		case value == 0:
			facts = append(facts, text.Short(c.Name)+" is at zero")
		default:
			facts = append(facts, fmt.Sprintf("%s is at %+.0f", text.Short(c.Name), value))
		}
		names = append(names, c.Name)
	}
	what := "one effect of " + text.List(singular) + " is a linear combination of the others"
	if facts != nil {
		what = strings.Join(facts, ", and ") + ", with no standard error"
	}
	return []warning.Warning{warn.Facts{Names: names}.New(warning.SingularFit,
		"the fit of %s is singular: %s. The other estimates stand; a simpler group term fits as well, and `sample` gives an interval", family, what)}
}
