package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
)

// The operations that only the NEON form of a graph has.
const (
	opNegate    op = -1 - iota
	opLess         // all ones where a < b
	opNegative     // all ones where a < 0
	opPositive     // all ones where a > 0
	opSelect       // b where the mask a is set, and c elsewhere
	opAndNot       // a &^ b
	opFromFixed    // the signed integer a, over 2⁵²
	opStore        // writes a to the node's column
	opTotal        // adds a to the running sums
)

// neonForms gives each instruction in Go's syntax, or else its name and its encoding
// for two doubles. A form's arguments are the result, then the operands, then a shift.
var neonForms = map[op]struct {
	text string
	word uint32
}{
	opAdd: {"FADD", 0x4e60d400}, opSub: {"FSUB", 0x4ee0d400}, opMul: {"FMUL", 0x6e60dc00}, opDiv: {"FDIV", 0x6e60fc00},
	opMin: {"FMIN", 0x4ee0f400}, opMax: {"FMAX", 0x4e60f400}, opSqrt: {"FSQRT", 0x6ee1f800}, opNegate: {"FNEG", 0x6ee0f800},

	opLess:      {"FCMGT", 0x6ee0e400}, // with its operands exchanged
	opNegative:  {"FCMLT $0,", 0x4ee0e800},
	opPositive:  {"FCMGT $0,", 0x4ee0c800},
	opAndNot:    {"BIC", 0x4e601c00},
	opFromFixed: {"SCVTF $52,", 0x4f4ce400},

	opFMA:        {text: "VFMLA V%[3]d.D2, V%[2]d.D2, V%[1]d.D2"},
	opFNMA:       {text: "VFMLS V%[3]d.D2, V%[2]d.D2, V%[1]d.D2"},
	opAnd:        {text: "VAND V%[3]d.B16, V%[2]d.B16, V%[1]d.B16"},
	opOr:         {text: "VORR V%[3]d.B16, V%[2]d.B16, V%[1]d.B16"},
	opXor:        {text: "VEOR V%[3]d.B16, V%[2]d.B16, V%[1]d.B16"},
	opIntAdd:     {text: "VADD V%[3]d.D2, V%[2]d.D2, V%[1]d.D2"},
	opIntSub:     {text: "VSUB V%[3]d.D2, V%[2]d.D2, V%[1]d.D2"},
	opShiftLeft:  {text: "VSHL $%[3]d, V%[2]d.D2, V%[1]d.D2"},
	opShiftRight: {text: "VUSHR $%[3]d, V%[2]d.D2, V%[1]d.D2"},
}

// selectForms are the forms of opSelect that overwrite its first, second and third operand.
var selectForms = [3]string{
	"VBSL V%[4]d.B16, V%[3]d.B16, V%[1]d.B16",
	"VBIF V%[2]d.B16, V%[4]d.B16, V%[1]d.B16",
	"VBIT V%[2]d.B16, V%[3]d.B16, V%[1]d.B16",
}

// instruction spells an operation on registers, of which the first is the result.
func instruction(o op, x ...int) string {
	form, known := neonForms[o]
	if !known {
		panic(fmt.Sprintf("operation %d has no entry in neonForms", o))
	}
	if form.word == 0 {
		return fmt.Sprintf(form.text, asArguments(x)...)
	}
	if o == opLess {
		x = []int{x[0], x[2], x[1]}
	}
	word, operands := form.word, ""
	for i, r := range x {
		word |= uint32(r) << [3]int{0, 5, 16}[i]
		operands = fmt.Sprintf(", V%d", r) + operands
	}
	return fmt.Sprintf("WORD $%#08x // %s%s", word, form.text, operands[1:])
}

func asArguments(x []int) (out []any) {
	for _, r := range x {
		out = append(out, r)
	}
	return out
}

// selector rewrites a graph in operations that are one NEON instruction each, and
// that give the same bits as on x86. Equal nodes become one.
type selector struct {
	done   map[*node]*node
	unique map[nodeKey]*node
}

type nodeKey struct {
	op     op
	args   [3]*node
	bits   uint64
	column string
}

// selectNEON returns a store for each column that p writes, and then its total.
func selectNEON(p plan) (roots []*node) {
	s := selector{map[*node]*node{}, map[nodeKey]*node{}}
	for j, result := range p.results {
		r := s.rewrite(result)
		if isColumn(r) { // read it before any store can overwrite it
			r = s.apply(opOr, r, r)
		}
		root := apply(opTotal, r)
		if j < len(p.writes) {
			root.op, root.column = opStore, p.writes[j]
		}
		roots = append(roots, root)
	}
	return roots
}

func isColumn(n *node) bool          { return n.op == opLoad && !isScalar(n.column) }
func hasBits(n *node, b uint64) bool { return n.op == opConst && n.bits == b }

func (s selector) intern(n *node) *node {
	key := nodeKey{op: n.op, bits: n.bits, column: n.column}
	copy(key.args[:], n.args)
	if s.unique[key] == nil {
		s.unique[key] = n
	}
	return s.unique[key]
}

func (s selector) apply(o op, args ...*node) *node { return s.intern(apply(o, args...)) }

func (s selector) rewrite(n *node) *node {
	if n.onARM != nil {
		n = n.onARM
	}
	if s.done[n] != nil {
		return s.done[n]
	}
	var x []*node
	for _, a := range n.args {
		x = append(x, s.rewrite(a))
	}
	var out *node
	switch {
	case n.op == opIfLess:
		out = s.ifLess(x[0], x[1], x[2], x[3])
	// FMIN and FMAX differ from x86 where a is NaN, and in which of two zeros they give.
	case n.op == opMin && (x[0].op != opConst || hasBits(x[0], 1<<63)):
		out = s.ifLess(x[0], x[1], x[0], x[1])
	case n.op == opMax && (x[0].op != opConst || hasBits(x[0], 0)):
		out = s.ifLess(x[1], x[0], x[0], x[1])
	case n.op == opXor && hasBits(x[1], 1<<63):
		out = s.apply(opNegate, x[0])
	case n.op == opShiftRight && n.bits == 0: // which has no encoding
		out = x[0]
	default:
		out = s.intern(&node{op: n.op, args: x, bits: n.bits, column: n.column})
	}
	s.done[n] = out
	return out
}

func (s selector) ifLess(a, b, then, otherwise *node) *node {
	mask := s.apply(opLess, a, b)
	if hasBits(b, 0) {
		mask = s.apply(opNegative, a)
	} else if hasBits(a, 0) {
		mask = s.apply(opPositive, b)
	}
	switch {
	case hasBits(otherwise, 0):
		return s.apply(opAnd, then, mask)
	case hasBits(then, 0):
		return s.apply(opAndNot, otherwise, mask)
	}
	return s.apply(opSelect, mask, then, otherwise)
}

// shuffledSchedule returns one of the many orders in which the operations behind roots
// can run. It goes depth first through arguments in a random order, but at once takes
// any operation that ends the life of a value.
func shuffledSchedule(roots []*node, rng *rand.Rand) (order []*node) {
	var pending []*node
	seen, uses := map[*node]bool{}, map[*node]int{}
	var visit func(args []*node)
	visit = func(args []*node) {
		for _, i := range rng.Perm(len(args)) {
			a := args[i]
			if !slices.Contains(args[:i], a) {
				uses[a]++
			}
			if !seen[a] && len(a.args) > 0 {
				seen[a] = true
				visit(a.args)
				pending = append(pending, a)
			}
		}
	}
	visit(roots)

	// An output may be the same column as an input or another output. So the stores wait
	// until every column has been read, and keep their order.
	waiting := seen
	readsColumn := func(n *node) bool { return slices.ContainsFunc(n.args, isColumn) }
	ready := func(n *node) bool {
		isWaiting := func(a *node) bool { return waiting[a] }
		if slices.ContainsFunc(n.args, isWaiting) {
			return false
		}
		return n.op != opStore || !slices.ContainsFunc(pending, readsColumn) && !slices.ContainsFunc(roots[:slices.Index(roots, n)], isWaiting)
	}
	endsValue := func(n *node) bool {
		return slices.ContainsFunc(n.args, func(a *node) bool { return len(a.args) > 0 && uses[a] == 1 }) && ready(n)
	}
	for len(pending) > 0 {
		i := slices.IndexFunc(pending, endsValue)
		if i < 0 {
			i = slices.IndexFunc(pending, ready)
		}
		n := pending[i]
		order, pending, waiting[n] = append(order, n), slices.Delete(pending, i, i+1), false
		for j, a := range n.args {
			if !slices.Contains(n.args[:j], a) {
				uses[a]--
			}
		}
	}
	return order
}
