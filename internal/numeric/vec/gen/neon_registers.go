package main

import (
	"fmt"
	"slices"
)

// Vectors go through a NEON kernel in pairs, since one instruction loads or stores any
// two registers.
const pairRows, pairBytes = 4, 32

// value is a node on one pair of vectors. A constant or a scalar is the same for all
// pairs, and takes a single register.
type value struct {
	*node
	registers []int  // nil while it is only in memory
	home      string // its address, if it is in memory
	uses      []int  // the steps that have yet to read it from a register
	resident  bool   // it keeps its register for the whole loop
}

func (v *value) single() bool { return v.op == opConst || v.op == opLoad && isScalar(v.column) }

// half returns the register of the first or second vector.
func (v *value) half(i int) int { return v.registers[i%len(v.registers)] }

// step is one operation on one pair.
type step struct {
	result *value
	args   []*value
	pair   int
}

// allocator gives registers to a straight line of steps, and writes their instructions.
type allocator struct {
	listing
	*neonKernel
	owners  [32]*value
	slots   []*value // of the stack
	now     int
	current []*value // the operands of this step, which must stay where they are
}

// block writes the code for pairs of vectors side by side, from a given pair on.
func (a *allocator) block(first int) {
	type place struct {
		*node
		pair int
	}
	values := map[place]*value{}
	valueOf := func(n *node, pair int) *value {
		v := &value{node: n}
		if v.single() {
			pair = 0
		}
		if known := values[place{n, pair}]; known != nil {
			return known
		}
		values[place{n, pair}] = v
		if n.op == opConst {
			v.home = a.constantAddress(n.bits)
		} else if isColumn(n) {
			v.home = a.columnAddress(n.column, pair)
		}
		if i := slices.Index(a.residents, n); i >= 0 {
			v.resident, v.registers = true, []int{a.sums + i}
		}
		return v
	}
	var steps []step
	for _, n := range a.order {
		for pair := first; pair < first+a.pairs; pair++ {
			s := step{result: valueOf(n, pair), pair: pair}
			for i, arg := range n.args {
				v := valueOf(arg, pair)
				if s.args = append(s.args, v); arg.op != opConst || !isFused(n) || i != 2 {
					v.uses = append(v.uses, len(steps))
				}
			}
			steps = append(steps, s)
		}
	}
	for i, s := range steps {
		a.now, a.current = i, s.args
		a.emit(s)
	}
}

func isFused(n *node) bool { return n.op == opFMA || n.op == opFNMA }

func (a *allocator) emit(s step) {
	n, target := s.result.node, -1 // target is the operand that the instruction overwrites
	for _, v := range s.args {
		for len(v.uses) > 0 && v.uses[0] == a.now {
			v.uses = v.uses[1:]
		}
	}
	spent := func(v *value) bool { return len(v.uses) == 0 && !v.single() }
	if isFused(n) {
		target = 2
	} else if n.op == opSelect {
		if target = slices.IndexFunc(s.args, spent); target < 0 {
			target = max(0, slices.IndexFunc(s.args, func(v *value) bool { return v.home != "" }))
		}
	}
	for i, v := range s.args {
		if i != target && v.registers == nil {
			v.registers = a.load(v, v, v.single())
		}
	}

	var out []int
	switch reuse := slices.IndexFunc(s.args, spent); {
	case n.op == opStore:
		a.add("\tFSTPQ (F%d, F%d), %s", s.args[0].half(0), s.args[0].half(1), a.columnAddress(n.column, s.pair))
	case n.op == opTotal:
		for i := range 2 {
			sum := (2*s.pair + i) % a.sums
			a.add("\t%s", instruction(opAdd, sum, sum, s.args[0].half(i)))
		}
	case target >= 0 && spent(s.args[target]) && s.args[target].registers != nil:
		out = s.args[target].registers
	case target >= 0:
		out = a.duplicate(s.args[target], s.result)
	case reuse >= 0:
		out = s.args[reuse].registers
	default:
		out = []int{a.take(s.result), a.take(s.result)}
	}
	for i, r := range out {
		x := []int{r}
		for j, v := range s.args {
			if j == target {
				x = append(x, r)
			} else {
				x = append(x, v.half(i))
			}
		}
		if n.op == opShiftLeft || n.op == opShiftRight {
			x = append(x, int(n.bits))
		}
		if n.op == opSelect {
			a.add("\t"+selectForms[target], asArguments(x)...)
		} else {
			a.add("\t%s", instruction(n.op, x...))
		}
	}
	for _, v := range s.args {
		if len(v.uses) == 0 && !v.resident {
			a.release(v)
		}
	}
	s.result.registers = out
	for _, r := range out {
		a.owners[r] = s.result
	}
}

// duplicate returns a copy of v for an instruction to overwrite. FMLA overwrites its
// addend, so each step of Horner's rule needs one of a coefficient. A load fills two
// registers and leaves the arithmetic units free, which a move does not.
func (a *allocator) duplicate(v, owner *value) []int {
	if v.home != "" {
		return a.load(v, owner, false)
	}
	out := []int{a.take(owner), a.take(owner)}
	for i, r := range out {
		a.add("\tVMOV V%d.B16, V%d.B16", v.half(i), r)
	}
	return out
}

func (a *allocator) load(v, owner *value, single bool) []int {
	if single {
		r := a.take(owner)
		a.add("\tFMOVQ %s, F%d%s", v.home, r, constantNote(v.node))
		return []int{r}
	}
	out := []int{a.take(owner), a.take(owner)}
	a.add("\tFLDPQ %s, (F%d, F%d)%s", v.home, out[0], out[1], constantNote(v.node))
	return out
}

// take returns a free register. The lowest ones hold the sums and the residents.
func (a *allocator) take(owner *value) int {
	first := a.sums + len(a.residents)
	if !slices.Contains(a.owners[first:], nil) {
		a.evict(a.owners[first:])
	}
	r := first + slices.Index(a.owners[first:], nil)
	a.owners[r] = owner
	return r
}

// evict frees the registers of the value whose next use is furthest off. One that is
// already in memory costs half as much to lose, so its distance counts double.
func (a *allocator) evict(candidates []*value) {
	var victim *value
	furthest := 0
	for _, v := range candidates {
		if v.registers == nil || slices.Contains(a.current, v) {
			continue
		}
		wait := v.uses[0] - a.now
		if v.home != "" {
			wait *= 2
		}
		if wait > furthest {
			victim, furthest = v, wait
		}
	}
	if victim == nil {
		panic(a.name + " has too few registers for the operands of one step")
	}
	if victim.home == "" {
		slot := slices.IndexFunc(a.slots, func(v *value) bool { return len(v.uses) == 0 && !slices.Contains(a.current, v) })
		if slot < 0 {
			slot, a.slots = len(a.slots), append(a.slots, nil)
		}
		a.slots[slot], victim.home = victim, fmt.Sprintf("%d(RSP)", firstSlot+pairBytes*slot)
		a.add("\tFSTPQ (F%d, F%d), %s", victim.half(0), victim.half(1), victim.home)
	}
	a.release(victim)
}

func (a *allocator) release(v *value) {
	for _, r := range v.registers {
		a.owners[r] = nil
	}
	v.registers = nil
}
