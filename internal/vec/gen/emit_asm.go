package main

import (
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set. Where registers allow, two vectors go through
// the loop side by side, which hides the latency of the long Horner chains.
type target struct {
	name          string
	lanes, copies int
	register      func() reg.VecVirtual
}

var targets = []target{{"AVX2", 4, 1, build.YMM}, {"AVX512", 8, 2, build.ZMM}}

// pool holds every constant, repeated to fill the widest vector.
type pool struct {
	table  operand.Mem
	offset map[uint64]int
}

func newPool(plans []plan) pool {
	p := pool{table: build.GLOBL("constants", attr.RODATA|attr.NOPTR), offset: map[uint64]int{}}
	for _, k := range plans {
		for _, n := range schedule(k.results) {
			for _, a := range n.args {
				if _, known := p.offset[a.bits]; a.op != opConst || known {
					continue
				}
				p.offset[a.bits] = 64 * len(p.offset)
				for lane := range 8 {
					build.DATA(p.offset[a.bits]+8*lane, operand.U64(a.bits))
				}
			}
		}
	}
	return p
}

// emitter writes one copy of a kernel's loop body.
type emitter struct {
	target
	constants pool
	columns   map[string]operand.Mem
	scalars   map[string]operand.Op
	shift     int // this copy's distance in bytes from the first
	values    map[*node]operand.Op
	uses      map[*node]int
}

// anywhere returns n's register, or its place in memory.
func (e *emitter) anywhere(n *node) operand.Op {
	switch {
	case n.op == opConst:
		return e.constants.table.Offset(e.constants.offset[n.bits])
	case n.op == opLoad && isScalar(n.column):
		return e.scalars[n.column]
	case n.op == opLoad:
		return e.columns[n.column].Offset(e.shift)
	}
	return e.values[n]
}

func (e *emitter) inMemory(n *node) bool { return operand.IsMem(e.anywhere(n)) }

func (e *emitter) inRegister(n *node) operand.Op {
	if e.inMemory(n) {
		return e.scratch(n)
	}
	return e.anywhere(n)
}

// spent reports whether n's register may be overwritten.
func (e *emitter) spent(n *node) bool { return e.values[n] != nil && e.uses[n] == 0 }

// scratch returns n in a register that may be overwritten.
func (e *emitter) scratch(n *node) operand.Op {
	if e.spent(n) {
		return e.values[n]
	}
	r := e.register()
	build.VMOVUPD(e.anywhere(n), r)
	return r
}

var binaryForms = map[op]func(...operand.Op){
	opAdd: build.VADDPD, opSub: build.VSUBPD, opMul: build.VMULPD, opDiv: build.VDIVPD,
	opMin: build.VMINPD, opMax: build.VMAXPD, opAnd: build.VANDPD, opOr: build.VORPD, opXor: build.VXORPD,
	opIntAdd: build.VPADDQ, opIntSub: build.VPSUBQ,
}

func (e *emitter) emit(n *node) {
	for _, a := range n.args {
		e.uses[a]--
	}
	x := n.args
	if n.op == opFMA || n.op == opFNMA {
		e.values[n] = e.fused(n.op, x[0], x[1], x[2])
		return
	}
	const lessOrdered = operand.U8(0x11)
	out := e.register()
	switch {
	case n.op == opSqrt:
		build.VSQRTPD(e.anywhere(x[0]), out)
	case n.op == opShiftLeft:
		build.VPSLLQ(operand.U8(n.bits), e.inRegister(x[0]), out)
	case n.op == opShiftRight:
		build.VPSRLQ(operand.U8(n.bits), e.inRegister(x[0]), out)
	case n.op == opIfLess && e.lanes == 8:
		mask := build.K()
		build.VCMPPD(lessOrdered, e.anywhere(x[1]), e.inRegister(x[0]), mask)
		build.VBLENDMPD(e.anywhere(x[2]), e.inRegister(x[3]), mask, out)
	case n.op == opIfLess:
		build.VCMPPD(lessOrdered, e.anywhere(x[1]), e.inRegister(x[0]), out)
		build.VBLENDVPD(out, e.anywhere(x[2]), e.inRegister(x[3]), out)
	case (n.op == opAdd || n.op == opMul) && e.inMemory(x[0]):
		binaryForms[n.op](e.anywhere(x[0]), e.inRegister(x[1]), out)
	default:
		binaryForms[n.op](e.anywhere(x[1]), e.inRegister(x[0]), out)
	}
	e.values[n] = out
}

// fused emits ±a·b + c. The instruction overwrites an operand, so it takes the
// form that overwrites one which is no longer needed.
func (e *emitter) fused(o op, a, b, c *node) operand.Op {
	form132, form213, form231 := build.VFMADD132PD, build.VFMADD213PD, build.VFMADD231PD
	if o == opFNMA {
		form132, form213, form231 = build.VFNMADD132PD, build.VFNMADD213PD, build.VFNMADD231PD
	}
	if e.spent(b) || e.inMemory(a) && !e.inMemory(b) {
		a, b = b, a
	}
	if !e.spent(a) && (e.spent(c) || e.inMemory(c)) {
		out := e.scratch(c)
		form231(e.anywhere(b), e.inRegister(a), out)
		return out
	}
	out := e.scratch(a)
	if e.inMemory(b) {
		form132(e.anywhere(b), e.inRegister(c), out)
	} else {
		form213(e.anywhere(c), e.anywhere(b), out)
	}
	return out
}

func emitAssembly(p plan, t target, constants pool) {
	build.TEXT(p.private()+t.name, attr.NOSPLIT, "func"+p.signature("*float64", ", n int"))
	build.Pragma("noescape")
	index, end := build.GP64(), build.Load(build.Param("n"), build.GP64())
	columns, scalars := map[string]operand.Mem{}, map[string]operand.Op{}
	for _, name := range p.arguments {
		if isScalar(name) {
			scalars[name] = t.register()
			build.VBROADCASTSD(address(plain(name)), scalars[name])
		} else {
			columns[name] = operand.Mem{Base: build.Load(build.Param(name), build.GP64()), Index: index, Scale: 8}
		}
	}
	order := schedule(p.results)
	var copies []*emitter
	var totals []reg.VecVirtual
	for i := range t.copies {
		e := &emitter{t, constants, columns, scalars, 8 * t.lanes * i, map[*node]operand.Op{}, map[*node]int{}}
		for _, n := range slices.Concat(order, []*node{{args: p.results}}) {
			for _, a := range n.args {
				e.uses[a]++
			}
		}
		copies = append(copies, e)
		if p.total {
			totals = append(totals, t.register())
			build.VXORPD(totals[i], totals[i], totals[i])
		}
	}

	build.XORQ(index, index)
	build.Label("loop")
	for _, n := range order {
		for _, e := range copies {
			e.emit(n)
		}
	}
	// Stores come last, so that an output may be the same column as an input.
	for i, e := range copies {
		for j, name := range p.writes {
			build.VMOVUPD(e.inRegister(p.results[j]), columns[name].Offset(e.shift))
		}
		if p.total {
			build.VADDPD(e.anywhere(p.results[len(p.writes)]), totals[i], totals[i])
		}
	}
	build.ADDQ(operand.U8(t.lanes*t.copies), index)
	build.CMPQ(index, end)
	build.JL(operand.LabelRef("loop"))
	if p.total {
		emitTotal(t, totals)
	}
	build.VZEROUPPER()
	build.RET()
}

func address(parameter string) operand.Mem {
	basic, err := build.Param(parameter).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// emitTotal returns the sum of all lanes of the accumulators.
func emitTotal(t target, totals []reg.VecVirtual) {
	sum, half := totals[0], t.register()
	for _, other := range totals[1:] {
		build.VADDPD(other, sum, sum)
	}
	if t.lanes == 8 {
		build.VEXTRACTF64X4(operand.U8(1), sum, half.AsY())
		build.VADDPD(half.AsY(), sum.AsY(), sum.AsY())
	}
	build.VEXTRACTF128(operand.U8(1), sum.AsY(), half.AsX())
	build.VADDPD(half.AsX(), sum.AsX(), sum.AsX())
	build.VHADDPD(sum.AsX(), sum.AsX(), sum.AsX())
	result, err := build.ReturnIndex(0).Resolve()
	if err != nil {
		panic(err)
	}
	build.VMOVSD(sum.AsX(), result.Addr)
}
