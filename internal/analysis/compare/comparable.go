package compare

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/text"
	"github.com/bsmmcmc/bsmmcmc/internal/text/warn"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// ComparableRuns says why two runs cannot be ranked together, or returns nil.
func ComparableRuns(a, b *estimate.Run) error {
	err := Comparable(a.Data, b.Data)
	if err == nil && a.Kind != b.Kind {
		err = errors.New("one is a posterior, ranked by elpd, and the other a maximum likelihood fit, ranked by AIC; give runs of one kind")
	}
	if err != nil {
		return fmt.Errorf("cannot compare %s with %s: %w", a.Name(), b.Name(), err)
	}
	return nil
}

// Comparable says why the predictive densities of two models' data cannot be
// compared, or returns nil.
func Comparable(a, b *design.Data) error {
	aLo, aHi := a.Recipe.Bounds()
	bLo, bHi := b.Recipe.Bounds()
	switch {
	case len(a.Y) != len(b.Y):
		return fmt.Errorf("they have different rows (%d and %d); fit both to the same data, without any row that lacks a value for either model", len(a.Y), len(b.Y))
	case aLo != bLo || aHi != bHi:
		return fmt.Errorf("they have different ranges (%v,%v and %v,%v); give both the same `Model.Range`", aLo, aHi, bLo, bHi)
	case squeezed(a) != squeezed(b) && !slices.Equal(a.Y, b.Y):
		return errors.New("they treat the bounds differently, and a density of squeezed responses is not one of the responses themselves; give both the same `Model.Boundary`")
	}
	// Row numbers may differ: one file can hold the complete rows of the other.
	for i, row := range a.Table.Rows {
		aLower, aUpper := a.Ends(i)
		bLower, bUpper := b.Ends(i)
		// Data rounded to one step have a probability for each score, whatever is done at the bounds.
		sameScore := a.Recipe.Request.Rounded > 0 && a.Recipe.Request.Rounded == b.Recipe.Request.Rounded && a.Score(a.Y[i]) == b.Score(b.Y[i])
		switch {
		case a.Weight(i) != b.Weight(i):
			return fmt.Errorf("they have different weights, first in row %d; give both the same `Model.Weights`", row)
		case sameScore:
		case (aLower < aUpper) != (bLower < bUpper) && row == b.Table.Rows[i]:
			return fmt.Errorf("one takes the response of row %d as an interval and the other as exact, and a probability cannot be ranked against a density; "+
				"give both the same `Model.Rounded` or interval()", row)
		case aLower < aUpper && row == b.Table.Rows[i] && math.Abs(aLower-bLower)+math.Abs(aUpper-bUpper) > 1e-9*(aUpper-aLower)+1e-15:
			return fmt.Errorf("they take the response of row %d to lie in different intervals; give both the same responses, and the same `Model.Rounded`", row)
		case math.Abs(aLower-bLower)+math.Abs(aUpper-bUpper) <= 2e-12*min(aLower, bLower)+1e-9*(aUpper-aLower):
		case row != b.Table.Rows[i]:
			return fmt.Errorf("they have different rows (only one has row %d); fit both to the same data, without any row that lacks a value for either model", min(row, b.Table.Rows[i]))
		default:
			return fmt.Errorf("they have different responses, first in row %d; fit both to the same response, with the rows in the same order", row)
		}
	}
	return nil
}

func squeezed(d *design.Data) bool { return d.Recipe.Request.Boundary == design.BoundarySqueeze }

// MethodWarnings says if some fits have their group effects integrated out by Laplace's
// method, and others by quadrature.
func MethodWarnings(entries []*Entry) []warning.Warning {
	var laplace, quadrature []string
	for _, e := range entries {
		switch nodes := e.Fit().Nodes; {
		case nodes == 1:
			laplace = append(laplace, e.Name())
		case nodes > 1:
			quadrature = append(quadrature, e.Name())
		}
	}
	if laplace == nil || quadrature == nil {
		return nil
	}
	return []warning.Warning{warn.Facts{Names: laplace}.New(warning.RoughIntegral,
		"the group effects are integrated out by Laplace's method in %s and by quadrature in %s, which can move AIC by several units; fit them all with the same `FitOptions.Nodes`",
		text.List(laplace), text.List(quadrature))}
}
