package vec

import "math"

const golden = 0x9e3779b97f4a7c15

// Uniforms fills u with values strictly inside (0,1): the outputs of SplitMix64
// (Steele, Lea and Flood 2014) from number position on, in the stream that key
// seeds. Any stretch of a stream can be had without the ones before it, so rows
// get the same numbers however they are shared among threads.
func Uniforms(u []float64, key uint64, position int) {
	state := key + uint64(position)*golden
	if vectorUniforms(u, state) {
		return
	}
	for i := range u {
		state += golden
		x := (state ^ state>>30) * 0xbf58476d1ce4e5b9
		x = (x ^ x>>27) * 0x94d049bb133111eb
		u[i] = math.Float64frombits((x^x>>31)>>12|0x3ff<<52) - (1 - 0x1p-53)
	}
}
