package main

import (
	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// emitUniforms writes the AVX-512 form of vec.Uniforms. It stands apart from
// the other kernels because AVX2 has no 64-bit multiplication.
func emitUniforms() {
	const golden = 0x9e3779b97f4a7c15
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
	stride, first, second := splat(8*golden&(1<<64-1)), splat(0xbf58476d1ce4e5b9), splat(0x94d049bb133111eb)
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
