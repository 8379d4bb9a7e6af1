package density

import "math"

// memo remembers what a law made of recent values of θ. Where θ is constant or
// follows a factor, nearly every row finds its value there.
type memo[T any] [64]struct {
	free   [2]float64
	value  T
	filled bool
}

// find returns the place for θ's value, which the caller must fill unless it is known.
func (m *memo[T]) find(free [2]float64) (value *T, known bool) {
	const golden = 0x9e3779b97f4a7c15
	entry := &m[(math.Float64bits(free[0])*golden+math.Float64bits(free[1]))*golden>>58]
	known = entry.filled && entry.free == free
	entry.free, entry.filled = free, true
	return &entry.value, known
}
