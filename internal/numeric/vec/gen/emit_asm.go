package main

import (
	"fmt"
	"slices"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// target is an instruction set.
type target struct {
	name             string
	lanes, registers int
	spec             reg.Spec
	// fewestCopies is kept to even if values must then wait on the stack.
	fewestCopies int
}

var targets = []target{{"AVX2", 4, 16, reg.S256, sideBySide}, {"AVX512", 8, 32, reg.S512, 1}}

// padding is vec.Lanes.
const padding = 16

// sideBySide is the most vectors whose instructions are interleaved.
const sideBySide = 4

// partialSums is how many running sums a kernel that only sums keeps, on every
// target. The order of addition is then the same, and so is every bit of the result.
const partialSums = 32

// copies returns how many vectors go through a kernel's loop side by side. The
// Horner chains are longer than the processor can see ahead, so they run at the
// speed of their latency unless several are interleaved.
func (t target) copies(p plan) int {
	if p.total && len(p.writes) == 0 {
		return partialSums / t.lanes
	}
	return max(t.fitting(p), t.fewestCopies)
}

// fitting returns how many copies, up to sideBySide, the registers can hold.
func (t target) fitting(p plan) int {
	uses := countUses(p)
	live, peak := 0, 0
	for _, n := range schedule(p.results) {
		for _, a := range n.args {
			if uses[a]--; uses[a] == 0 && a.op != opConst && a.op != opLoad {
				live--
			}
		}
		live++
		peak = max(peak, live)
	}
	free := t.registers - 2 // for operands on their way from memory
	for _, name := range p.reads {
		if isScalar(name) {
			free--
		}
	}
	if p.total {
		peak++
	}
	copies := sideBySide
	for copies > 1 && copies*peak > free {
		copies--
	}
	return copies
}

func countUses(p plan) map[*node]int {
	uses := map[*node]int{}
	for _, n := range append(schedule(p.results), &node{args: p.results}) {
		for _, a := range n.args {
			uses[a]++
		}
	}
	return uses
}

// pool holds every constant, repeated to fill the widest vector. The linker
// aligns data to 32 bytes only, and a load that straddles two cache lines costs
// double. So each constant fills 96 bytes, and the code rounds its address up.
type pool struct {
	table  operand.Mem
	offset map[uint64]int
}

func newPool(plans []plan) pool {
	p := pool{table: build.GLOBL("constants", attr.RODATA|attr.NOPTR), offset: map[uint64]int{}}
	for _, k := range plans {
		for _, n := range append(schedule(k.results), &node{args: k.results}) { // a result may be a constant
			for _, a := range n.args {
				if _, known := p.offset[a.bits]; a.op != opConst || known {
					continue
				}
				p.offset[a.bits] = 128 * len(p.offset)
				for lane := range 12 {
					build.DATA(p.offset[a.bits]+8*lane, operand.U64(a.bits))
				}
			}
		}
	}
	return p
}

// emitter writes one copy of a kernel's loop body.
type emitter struct {
	*registerFile
	constants pool
	columns   map[string]operand.Mem
	scalars   map[string]operand.Op
	shift     int // this copy's distance in bytes from the first
	values    map[*node]operand.Op
	uses      map[*node]int
	borrowed  []operand.Op // registers to give back after the current instruction
}

// giveBack frees the borrowed registers, except the one that holds the result.
func (e *emitter) giveBack(result operand.Op) {
	for _, r := range e.borrowed {
		e.taken[r.(reg.Physical).PhysicalIndex()] = r == result
	}
	e.borrowed = nil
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
func (e *emitter) spent(n *node) bool { return e.values[n] != nil && e.uses[n] == 0 && !e.inMemory(n) }

// scratch returns n in a register that may be overwritten.
func (e *emitter) scratch(n *node) operand.Op {
	if e.spent(n) {
		return e.values[n]
	}
	r := e.register()
	build.VMOVUPD(e.anywhere(n), r)
	e.borrowed = append(e.borrowed, r)
	return r
}

var binaryForms = map[op]func(...operand.Op){
	opAdd: build.VADDPD, opSub: build.VSUBPD, opMul: build.VMULPD, opDiv: build.VDIVPD,
	opMin: build.VMINPD, opMax: build.VMAXPD, opAnd: build.VANDPD, opOr: build.VORPD, opXor: build.VXORPD,
	opIntAdd: build.VPADDQ, opIntSub: build.VPSUBQ,
}

func (e *emitter) emit(n *node) {
	for _, a := range n.args {
		if e.uses[a]--; e.spent(a) {
			e.borrowed = append(e.borrowed, e.values[a])
		}
	}
	defer func() { e.giveBack(e.values[n]) }()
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
	copies, attributes := t.copies(p), attr.NOSPLIT
	spills := t.fewestCopies > t.fitting(p)
	if spills {
		attributes = 0
	}
	build.TEXT(p.private()+t.name, attributes, "func"+p.signature("*float64", ", n int"))
	build.Pragma("noescape")
	file := newRegisterFile(t, spills)
	index, end := build.GP64(), build.Load(build.Param("n"), build.GP64())
	base := build.GP64()
	build.LEAQ(constants.table.Offset(32), base)
	build.ANDQ(operand.I8(-64), base)
	constants.table = operand.Mem{Base: base}
	columns, scalars := map[string]operand.Mem{}, map[string]operand.Op{}
	for _, name := range p.arguments {
		if isScalar(name) {
			scalars[name] = file.register()
			build.VBROADCASTSD(address(plain(name)), scalars[name])
		} else {
			columns[name] = operand.Mem{Base: build.Load(build.Param(name), build.GP64()), Index: index, Scale: 8}
		}
	}
	var totals []reg.VecPhysical
	for i := 0; p.total && i < copies; i++ {
		totals = append(totals, file.register())
		build.VXORPD(totals[i], totals[i], totals[i])
	}
	build.XORQ(index, index)
	for {
		// Each loop runs while it has rows enough, and leaves the rest to a narrower one.
		rows := t.lanes * copies
		loop, test := fmt.Sprint("loop", rows), fmt.Sprint("test", rows)
		build.SUBQ(operand.U8(rows), end)
		build.JMP(operand.LabelRef(test))
		build.Label(loop)
		var group []*emitter
		for i := range copies {
			group = append(group, &emitter{file, constants, columns, scalars, 8 * t.lanes * i, map[*node]operand.Op{}, countUses(p), nil})
		}
		for some := range slices.Chunk(group, sideBySide) {
			before := slices.Clone(file.taken)
			emitBody(p, some, totals)
			file.taken = before
		}
		build.ADDQ(operand.U8(rows), index)
		build.Label(test)
		build.CMPQ(index, end)
		build.JLE(operand.LabelRef(loop))
		if padding%rows == 0 {
			break
		}
		build.ADDQ(operand.U8(rows), end)
		if copies = padding / t.lanes; rows%padding != 0 {
			copies = 1
		}
	}
	if p.total {
		emitTotal(file, totals)
	}
	build.VZEROUPPER()
	build.RET()
}

func emitBody(p plan, group []*emitter, totals []reg.VecPhysical) {
	file := group[0].registerFile
	file.group, file.pending = group, schedule(p.results)
	for ; len(file.pending) > 0; file.pending = file.pending[1:] {
		for _, e := range group {
			e.emit(file.pending[0])
		}
	}
	// Stores come last, so that an output may be the same column as an input.
	for _, e := range group {
		for j, name := range p.writes {
			build.VMOVUPD(e.inRegister(p.results[j]), e.columns[name].Offset(e.shift))
			e.giveBack(nil)
		}
		if p.total {
			total := totals[e.shift/(8*e.lanes)]
			build.VADDPD(e.anywhere(p.results[len(p.writes)]), total, total)
		}
	}
}

func address(parameter string) operand.Mem {
	basic, err := build.Param(parameter).Resolve()
	if err != nil {
		panic(err)
	}
	return basic.Addr
}

// emitTotal returns the sum of all lanes of the accumulators. It adds them as
// vectors of eight lanes, which two narrower registers stand in for.
func emitTotal(file *registerFile, totals []reg.VecPhysical) {
	sum, half := totals[0], file.register()
	parts := 8 / file.lanes
	for i := parts; i < len(totals); i++ {
		build.VADDPD(totals[i], totals[i%parts], totals[i%parts])
	}
	if file.lanes == 8 {
		build.VEXTRACTF64X4(operand.U8(1), sum, half.AsY())
		build.VADDPD(half.AsY(), sum.AsY(), sum.AsY())
	} else {
		build.VADDPD(totals[1], sum, sum)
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
