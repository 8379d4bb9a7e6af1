//go:build !purego

package vec

import "golang.org/x/sys/cpu"

// Paths lists the paths that this processor can run, slowest first.
func Paths() []Path {
	switch {
	case !cpu.X86.HasAVX2 || !cpu.X86.HasFMA:
		return []Path{Go}
	case !cpu.X86.HasAVX512F || !cpu.X86.HasAVX512DQ || !cpu.X86.HasAVX512VL:
		return []Path{Go, AVX2}
	}
	return []Path{Go, AVX2, AVX512}
}

func vectorUniforms(u []float64, state uint64) bool {
	if pathFor(len(u)) != AVX512 {
		return false
	}
	uniformsAVX512(&u[0], state, len(u))
	return true
}
