// Package vec is the vector kernel: the arithmetic of the likelihood, done on
// whole columns. Each function has an AVX-512, an AVX2, a NEON and a plain Go
// form, all generated from one description in gen/, and the best that the
// processor has is chosen at start-up.
//
// A function works on as many rows as its first column has; the other columns
// must be at least as long. The vector forms need that length to be a multiple
// of Lanes, and any other length takes the plain Go form. An output may be the
// same column as an input.
package vec

//go:generate go run -C gen . -pkg vec -out ../kernels_amd64.s -stubs ../kernels_amd64.go

import (
	"os"
	"slices"
	"unsafe"
)

// Lanes is the multiple to which columns are padded.
const Lanes = 16

// Path names one form of the kernels.
type Path int

// The paths. AVX2 and AVX512 are for amd64, and NEON is for arm64.
const (
	Go Path = iota
	AVX2
	AVX512
	NEON
)

func (p Path) String() string { return [...]string{"go", "avx2", "avx512", "neon"}[p] }

var current = choose(os.Getenv("BSMMCMC_KERNEL"))

// choose returns the path with the given name if the processor has it, and
// otherwise the fastest.
func choose(name string) Path {
	paths := Paths()
	if i := slices.IndexFunc(paths, func(p Path) bool { return p.String() == name }); i >= 0 {
		return paths[i]
	}
	return paths[len(paths)-1]
}

func pathFor(rows int) Path {
	if rows == 0 || rows%Lanes != 0 {
		return Go
	}
	return current
}

// Current returns the path in use.
func Current() Path { return current }

// Use switches to one of Paths and returns a function that switches back. It
// is for tests and benchmarks: no kernel may be running meanwhile.
func Use(p Path) (restore func()) {
	before := current
	current = p
	return func() { current = before }
}

// Pad rounds n up to a multiple of Lanes.
func Pad(n int) int { return (n + Lanes - 1) / Lanes * Lanes }

// Column returns Pad(n) zeros that start on a cache line.
func Column(n int) []float64 {
	n = Pad(n)
	room := make([]float64, n+8)
	adviseHugePages(room)
	skip := int(-uintptr(unsafe.Pointer(&room[0])) % 64 / 8)
	return room[skip : skip+n : skip+n]
}

// Combine adds Σ a[j]·columns[j][from:] to sum.
func Combine(sum, a []float64, columns [][]float64, from int) {
	j := 0
	for ; j+4 <= len(columns); j += 4 {
		AddScaled4(sum, a[j], columns[j][from:], a[j+1], columns[j+1][from:],
			a[j+2], columns[j+2][from:], a[j+3], columns[j+3][from:])
	}
	for ; j < len(columns); j++ {
		AddScaled(sum, a[j], columns[j][from:])
	}
}

func ifLess(a, b, then, otherwise float64) float64 {
	if a < b {
		return then
	}
	return otherwise
}
