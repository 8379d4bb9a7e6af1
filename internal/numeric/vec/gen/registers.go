package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// registerFile hands out vector registers. The code is a straight line, so
// taking the first free one is optimal, which avo's own allocation is not.
type registerFile struct {
	target
	taken []bool

	group   []*emitter  // the copies that hold the registers
	pending []*node     // the operation being emitted, and those after it
	slot    operand.Mem // the next free place on the stack
}

func newRegisterFile(t target, spills bool) *registerFile {
	f := &registerFile{target: t, taken: make([]bool, t.registers)}
	if spills {
		size := 8 * t.lanes
		f.slot.Base = build.GP64()
		build.LEAQ(build.AllocLocal(size).Offset(size-1), f.slot.Base)
		build.ANDQ(operand.I8(-size), f.slot.Base)
	}
	return f
}

func (f *registerFile) register() reg.VecPhysical {
	if !slices.Contains(f.taken, false) {
		f.spill()
	}
	i := slices.Index(f.taken, false)
	f.taken[i] = true
	return reg.Vector.Lookup(reg.Index(i), f.spec).(reg.VecPhysical)
}

// spill moves the value whose next use is furthest off to the stack. From there
// on, instructions take it as a memory operand.
func (f *registerFile) spill() {
	var owner *emitter
	var victim *node
	furthest, register := 0, -1
	for _, e := range f.group {
		for n, place := range e.values {
			r, held := place.(reg.VecPhysical)
			if !held || e.uses[n] == 0 {
				continue
			}
			wait := slices.IndexFunc(f.pending, func(user *node) bool { return slices.Contains(user.args, n) })
			if wait < 0 {
				wait = len(f.pending) + 1 // a result, which waits to be stored
			}
			if index := int(r.PhysicalIndex()); wait > furthest || wait == furthest && index > register {
				owner, victim, furthest, register = e, n, wait, index
			}
		}
	}
	if furthest == 0 {
		panic("too few registers for the operands of one step")
	}
	build.AllocLocal(8 * f.lanes)
	build.VMOVUPD(owner.values[victim], f.slot)
	owner.values[victim], f.taken[register] = f.slot, false
	f.slot = f.slot.Offset(8 * f.lanes)
}
