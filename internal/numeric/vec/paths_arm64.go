//go:build !purego

package vec

// Paths lists the paths that this processor can run, slowest first. Go itself
// needs NEON on arm64.
func Paths() []Path { return []Path{Go, NEON} }

func vectorUniforms(u []float64, state uint64) bool {
	if pathFor(len(u)) != NEON {
		return false
	}
	uniformsNEON(&u[0], state, len(u))
	return true
}
