package simulate

import (
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

func (s Settings) validateGroups() error {
	switch {
	case len(s.Groups) == 0 && len(s.SD) > 0:
		return fmt.Errorf("`SimulateOptions.SD` describes groups, and there are none; add `SimulateOptions.Groups` %d", max(s.Rows/10, 2))
	case len(s.SD) != len(s.Groups):
		return fmt.Errorf("`SimulateOptions.SD` has %s, and `SimulateOptions.Groups` %d; give one standard deviation for each grouping column",
			text.Plural(len(s.SD), "number"), len(s.Groups))
	case slices.ContainsFunc(s.SD, func(sd float64) bool { return !(0 <= sd && sd < 1e100) }):
		return fmt.Errorf("`SimulateOptions.SD` is %v; a standard deviation is a finite number, 0 or more", s.SD)
	case len(s.Groups) > maxCells/s.Rows:
		return fmt.Errorf("%d grouping columns would not fit in memory; ask for at most %d", len(s.Groups), maxCells/s.Rows)
	}
	for _, levels := range s.Groups {
		if levels < 2 || levels >= s.Rows {
			return fmt.Errorf("a grouping column with %s cannot be fitted to %d rows; give `SimulateOptions.Groups` a number from 2 to %d",
				text.Plural(levels, "level"), s.Rows, s.Rows-1)
		}
	}
	return nil
}

// drawGroups shares the rows evenly among the levels of each grouping column, and returns
// each row's sum of intercepts. The first column is sorted, and the others cross it at random.
func (d *Data) drawGroups(s Settings, rng *rand.Rand) (sums []float64) {
	if len(s.Groups) > 0 {
		sums = make([]float64, s.Rows)
	}
	for k, count := range s.Groups {
		levels, effects := make([]int, s.Rows), make([]float64, count)
		for i := range levels {
			levels[i] = 1 + i*count/s.Rows
		}
		if k > 0 {
			rng.Shuffle(s.Rows, func(i, j int) { levels[i], levels[j] = levels[j], levels[i] })
		}
		for j := range effects {
			effects[j] = s.SD[k] * rng.NormFloat64()
		}
		for i, level := range levels {
			sums[i] += effects[level-1]
		}
		d.Groups = append(d.Groups, levels)
	}
	return sums
}
