package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// SplitMix64's increment, and its two multipliers.
const golden, mixFirst, mixSecond uint64 = 0x9e3779b97f4a7c15, 0xbf58476d1ce4e5b9, 0x94d049bb133111eb

// emitUniforms writes the AVX-512 form of vec.Uniforms. It stands apart from
// the other kernels because AVX2 has no 64-bit multiplication.
func emitUniforms() {
	ramp := build.GLOBL("ramp", attr.RODATA|attr.NOPTR)
	for lane := range uint64(8) {
		build.DATA(8*int(lane), operand.U64((lane+1)*golden))
	}
	build.TEXT("uniformsAVX512", attr.NOSPLIT, "func(u *float64, state uint64, n int)")
	build.Pragma("noescape")
	splat := func(value uint64) reg.VecVirtual {
		word, vector := build.GP64(), build.ZMM()
		build.MOVQ(operand.U64(value), word)
		build.VPBROADCASTQ(word, vector)
		return vector
	}
	stride, first, second := splat(golden&(1<<61-1)*8), splat(mixFirst), splat(mixSecond)
	one, nearlyOne := splat(num(1).bits), splat(num(1-0x1p-53).bits)
	state, x, shifted := build.ZMM(), build.ZMM(), build.ZMM()
	build.VPBROADCASTQ(address("state"), state)
	build.VPADDQ(ramp, state, state)
	u, n := build.Load(build.Param("u"), build.GP64()), build.Load(build.Param("n"), build.GP64())
	fold := func(from reg.VecVirtual, distance uint8) {
		build.VPSRLQ(operand.U8(distance), from, shifted)
		build.VPXORQ(shifted, from, x)
	}

	build.Label("loop")
	fold(state, 30)
	build.VPMULLQ(first, x, x)
	fold(x, 27)
	build.VPMULLQ(second, x, x)
	fold(x, 31)
	build.VPSRLQ(operand.U8(12), x, x)
	build.VPORQ(one, x, x)
	build.VSUBPD(nearlyOne, x, x)
	build.VMOVUPD(x, operand.Mem{Base: u})
	build.VPADDQ(stride, state, state)
	build.ADDQ(operand.U8(64), u)
	build.SUBQ(operand.U8(8), n)
	build.JG(operand.LabelRef("loop"))
	build.VZEROUPPER()
	build.RET()
}

// neonUniforms writes the arm64 form. NEON has no 64-bit multiplication either,
// so it works in the general registers, on four numbers side by side.
func neonUniforms(w *listing) {
	w.add("\n// func uniformsNEON(u *float64, state uint64, n int)\nTEXT ·uniformsNEON(SB), NOSPLIT, $0-24")
	w.add("\tMOVD u+0(FP), R0\n\tMOVD state+8(FP), R1\n\tMOVD n+16(FP), R2")
	for i, value := range []uint64{golden, mixFirst, mixSecond, 0x3ff, num(1 - 0x1p-53).bits} {
		w.add("\tMOVD $%#x, R%d", value, 3+i)
	}
	w.add("\tFMOVD R7, F4\n\nloop:")
	for i := range 4 {
		w.add("\tADD R3, R1\n\tEOR R1>>30, R1, R%d", 8+i)
	}
	for _, form := range []string{
		"MUL R4, R%[1]d", "EOR R%[1]d>>27, R%[1]d", "MUL R5, R%[1]d", "EOR R%[1]d>>31, R%[1]d",
		"EXTR $12, R%[1]d, R6, R%[1]d", // the top 52 bits, under the exponent of 1
		"FMOVD R%[1]d, F%[2]d", "FSUBD F4, F%[2]d",
	} {
		for i := range 4 {
			w.add("\t"+form, 8+i, i)
		}
	}
	w.add("\tFSTPD (F2, F3), 16(R0)\n\tFSTPD.P (F0, F1), 32(R0)\n\tSUBS $4, R2\n\tBGT loop\n\tRET")
}
