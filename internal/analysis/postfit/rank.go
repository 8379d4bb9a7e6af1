package postfit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/diagnostics"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
)

// Comparable says why the predictive densities of two models' data cannot be
// compared, or returns nil.
func Comparable(a, b *design.Data) error {
	aLo, aHi := a.Recipe.Bounds()
	bLo, bHi := b.Recipe.Bounds()
	switch {
	case len(a.Y) != len(b.Y):
		return fmt.Errorf("they have different rows (%d and %d); fit both to the same data, without any row that lacks a value for either model", len(a.Y), len(b.Y))
	case aLo != bLo || aHi != bHi:
		return fmt.Errorf("they have different ranges (%v,%v and %v,%v); give both the same --range", aLo, aHi, bLo, bHi)
	case squeezed(a) != squeezed(b) && !slices.Equal(a.Y, b.Y):
		return errors.New("they treat the bounds differently, and a density of squeezed responses is not one of the responses themselves; give both the same --boundary")
	}
	// Row numbers may differ: one file can hold the complete rows of the other.
	for i, row := range a.Table.Rows {
		switch {
		case weightOf(a, i) != weightOf(b, i):
			return fmt.Errorf("they have different weights, first in row %d; give both the same --weights", row)
		case math.Abs(a.Y[i]-b.Y[i]) <= 1e-12*min(a.Y[i], b.Y[i]):
		case row != b.Table.Rows[i]:
			return fmt.Errorf("they have different rows (only one has row %d); fit both to the same data, without any row that lacks a value for either model", min(row, b.Table.Rows[i]))
		default:
			return fmt.Errorf("they have different responses, first in row %d; fit both to the same response, with the rows in the same order", row)
		}
	}
	return nil
}

func squeezed(d *design.Data) bool { return d.Recipe.Request.Boundary == design.BoundarySqueeze }

func weightOf(d *design.Data, i int) float64 {
	if d.Weights == nil {
		return 1
	}
	return d.Weights[i]
}

// Place is one model's place in a ranking.
type Place struct {
	Model int // its index among those ranked
	// Diff is its elpd less the best model's, and SE the standard error of that
	// paired difference. Both are 0 for the best.
	Diff, SE float64
}

// Rank orders models of Comparable data by elpd, the best first.
func Rank(models []*LOO, weights []float64) []Place {
	places := make([]Place, len(models))
	for k := range places {
		places[k].Model = k
	}
	slices.SortStableFunc(places, func(a, b Place) int { return cmp.Compare(models[b.Model].ELPD, models[a.Model].ELPD) })
	for k := 1; k < len(places); k++ {
		places[k].Diff, places[k].SE = diagnostics.Difference(models[places[k].Model].Points, models[places[0].Model].Points, weights)
	}
	return places
}
