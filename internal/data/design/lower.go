package design

import "slices"

// relate adds the Uses and Lower of a term, before its columns are added. The
// lower-order terms are the earlier ones that use none but its own covariates.
func (m *Matrix) relate(variables []*variable, full []bool, width int) {
	var uses []string
	for _, v := range variables {
		uses = append(uses, v.uses...)
	}
	slices.Sort(uses)
	uses = slices.Compact(uses)
	var lower []int
	for j, earlier := range m.Uses {
		if !slices.ContainsFunc(earlier, func(name string) bool { return !slices.Contains(uses, name) }) {
			lower = append(lower, j)
		}
	}
	first, hasPowers := len(m.Uses), slices.ContainsFunc(variables, func(v *variable) bool { return v.powers })
	for j := range width {
		own := slices.Clip(lower)
		for k := 0; hasPowers && k < j; k++ {
			if lowerPower(variables, full, k, j) {
				own = append(own, first+k)
			}
		}
		m.Uses, m.Lower = append(m.Uses, uses), append(m.Lower, own)
	}
}

// lowerPower reports whether column k of a term is its column j with lower powers.
func lowerPower(variables []*variable, full []bool, k, j int) bool {
	for i, v := range variables { // the first varies fastest
		width := v.width(full[i])
		if k%width > j%width || !v.powers && k%width != j%width {
			return false
		}
		k, j = k/width, j/width
	}
	return true
}
