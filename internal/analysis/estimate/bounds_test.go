package estimate

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/warning"
)

// boundCase describes data with exact zeros. x is skewed and f has a rare level. arm is a
// property of a subject, and kind of an item.
type boundCase struct {
	formula        string
	rows, subjects int
	// base, the slopes and the sds are on the logit of the chance of a bound.
	base, x, arm, sdSubject, sdItem float64
	// ones, if it is not 0, is the logit of the chance that a bound is 1 in the second arm, and
	// of 0 in the first.
	ones float64
}

func (c boundCase) warnings(t *testing.T, rng *rand.Rand) []warning.Warning {
	const items = 10
	happens := func(logit float64) bool { return rng.Float64() < 1/(1+math.Exp(-logit)) }
	effects := make([]float64, c.subjects+items)
	for k := range effects {
		effects[k] = rng.NormFloat64()
	}
	var y, x, arm, kind []float64
	var f, subject, item []string
	for i := range c.rows {
		s, k, z := i*c.subjects/c.rows, i%items, rng.NormFloat64()
		y, x, arm, kind = append(y, 0.1+0.8*rng.Float64()), append(x, math.Exp(z)), append(arm, float64(s%2)), append(kind, float64(k%2))
		f, subject, item = append(f, "abbbbbbbbccccccccccc"[i%20:][:1]), append(subject, fmt.Sprint("s", s)), append(item, fmt.Sprint("i", k))
		if happens(c.base + c.x*z + c.arm*arm[i] + c.sdSubject*effects[items+s] + c.sdItem*effects[k]) {
			if y[i] = 0; c.ones != 0 && happens(c.ones*(2*arm[i]-1)) {
				y[i] = 1
			}
		}
	}
	d, err := design.Build(table.New(
		table.Numbers("y", y), table.Numbers("x", x), table.Numbers("arm", arm), table.Numbers("kind", kind),
		table.Texts("f", f), table.Texts("subject", subject), table.Texts("item", item),
	), design.Request{Formula: c.formula, Boundary: design.BoundaryInflate})
	check(t, err)
	return BoundWarnings(d)
}

func TestBoundWarningsAreRareUnderAConstantChance(t *testing.T) {
	const sets = 1000
	for name, c := range map[string]boundCase{
		"plain":      {formula: "y ~ x + f + arm", rows: 200, subjects: 20, base: -1},
		"few zeros":  {formula: "y ~ x + f", rows: 100, subjects: 20, base: -3.5},
		"both":       {formula: "y ~ x + f", rows: 200, subjects: 20, base: -1, ones: 1e-9},
		"by subject": {formula: "y ~ x + arm + (1 | subject)", rows: 300, subjects: 30, base: -1.5, sdSubject: 1.5},
		"crossed":    {formula: "y ~ arm + kind + (1 | subject) + (1 | item)", rows: 300, subjects: 30, base: -1.5, sdSubject: 1, sdItem: 1.5},
	} {
		rng, alarms := rand.New(rand.NewPCG(1, 2)), 0
		for range sets {
			alarms += min(len(c.warnings(t, rng)), 1)
		}
		// The limit is 1% and two standard errors.
		if t.Logf("%s: %d of %d", name, alarms, sets); float64(alarms) > 0.01*sets+2*math.Sqrt(0.01*sets) {
			t.Errorf("%s: false alarms on %d of %d data sets", name, alarms, sets)
		}
	}
}

func TestBoundWarningsFindAClearTrend(t *testing.T) {
	const sets = 100
	for name, c := range map[string]struct {
		boundCase
		advice string
	}{
		"plain":          {boundCase{formula: "y ~ x + f", rows: 200, subjects: 20, base: -1, x: 1.2}, "`Model.Zoi` '~ x'"},
		"within groups":  {boundCase{formula: "y ~ x + f + (1 | subject)", rows: 300, subjects: 6, base: -1, x: 1.2, sdSubject: 1}, "`Model.Zoi` '~ x'"},
		"between groups": {boundCase{formula: "y ~ x + arm + (1 | subject)", rows: 300, subjects: 30, base: -2, arm: 2, sdSubject: 0.5}, "`Model.Zoi` '~ arm'"},
		"which bound":    {boundCase{formula: "y ~ x + arm", rows: 300, subjects: 30, base: -1, ones: 1.2}, "`Model.Coi` '~ arm'"},
	} {
		rng, found := rand.New(rand.NewPCG(1, 2)), 0
		for range sets {
			if slices.ContainsFunc(c.warnings(t, rng), func(w warning.Warning) bool { return strings.HasSuffix(w.Message, c.advice) }) {
				found++
			}
		}
		if t.Logf("%s: %d of %d", name, found, sets); found < sets*9/10 {
			t.Errorf("%s: found in %d of %d data sets", name, found, sets)
		}
	}
}
