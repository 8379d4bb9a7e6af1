package estimate

import (
	"math"
	"slices"
	"strings"

	"github.com/bsmmcmc/bsmmcmc/internal/engine"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/family"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
	"github.com/bsmmcmc/bsmmcmc/internal/numeric/prior"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

// Central returns the central interval that holds a share of all the chains' draws.
func Central(chains [][]float64, level float64) (lower, upper float64) {
	// Rounding makes 0.9 give exactly the quantiles 0.05 and 0.95.
	tail := math.Round((1-level)/2*1e15) / 1e15
	q := order.Quantiles(slices.Concat(chains...), tail, 1-tail)
	return q[0], q[1]
}

// FitAt returns a copy of a record's fit with intervals of another coverage. Like
// the stored ones, they are symmetric on the scale of each linear predictor.
func FitAt(r *runs.Record, level float64) *runs.Fit {
	fit := *r.Fit
	if fit.Estimates = slices.Clone(fit.Estimates); level == fit.Level {
		return &fit
	}
	fit.Level = level
	for i := range fit.Estimates {
		e := &fit.Estimates[i]
		scale := scaleOf(r.Family, e.Name)
		free := scale.Free(e.Estimate)
		half := e.SE / scale.Slope(free) * math.Sqrt2 * math.Erfinv(level)
		e.Lower, e.Upper = scale.Natural(free-half), scale.Natural(free+half)
		if math.IsInf(e.Upper, 0) {
			e.Upper = math.NaN()
		}
	}
	return &fit
}

// scaleOf returns the map from a parameter's linear predictor to its reported value.
func scaleOf(familyName, parameter string) prior.Scale {
	switch {
	case strings.HasPrefix(parameter, "sd_"):
		return prior.Exp
	case strings.HasPrefix(parameter, "cor_"):
		return prior.Tanh
	case parameter == engine.Zoi, parameter == engine.Coi:
		return family.Inflation(parameter).Scale
	}
	if f, err := family.Lookup(familyName); err == nil {
		for _, slot := range f.Slots {
			if slot.Name == parameter {
				return slot.Scale
			}
		}
	}
	return prior.Identity
}
