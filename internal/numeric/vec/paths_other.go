//go:build !(amd64 || arm64) || purego

package vec

// Paths lists the paths that this processor can run, slowest first.
func Paths() []Path { return []Path{Go} }

func vectorUniforms([]float64, uint64) bool { return false }
