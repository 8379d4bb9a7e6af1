package main

import "math"

// op is one operation on a lane of 64 bits.
type op int

const (
	opConst op = iota
	opLoad
	opAdd
	opSub
	opMul
	opDiv
	opSqrt
	opFMA  // a·b + c
	opFNMA // c − a·b
	opMin  // a < b ? a : b, so a NaN in b passes through
	opMax  // a > b ? a : b, likewise
	opAnd
	opOr
	opXor
	opIntAdd
	opIntSub
	opShiftLeft
	opShiftRight
	opIfLess // a < b ? c : d
)

// node is a value in a kernel's expression graph.
type node struct {
	op     op
	args   []*node
	bits   uint64 // a constant's bits, or a shift's distance
	column string // the column that a load reads
	onARM  *node  // if not nil, a shorter way to the same bits, which only NEON has
}

// kernel describes what is done to each row of a set of columns.
type kernel struct {
	name, doc string
	// Each column is named once: written, updated in place, or read.
	out, inOut, in string
	// total makes the kernel return the sum over rows of body's last result.
	total bool
	// scalar also exports the one-row form, as NameAt.
	scalar bool
	// body maps the inOut and in columns to the out and inOut columns.
	body func(x []*node) []*node
}

func apply(o op, args ...*node) *node { return &node{op: o, args: args} }

func bits(b uint64) *node { return &node{op: opConst, bits: b} }
func num(x float64) *node { return bits(math.Float64bits(x)) }

func add(a, b *node) *node          { return apply(opAdd, a, b) }
func sub(a, b *node) *node          { return apply(opSub, a, b) }
func mul(a, b *node) *node          { return apply(opMul, a, b) }
func div(a, b *node) *node          { return apply(opDiv, a, b) }
func sqrt(a *node) *node            { return apply(opSqrt, a) }
func fma(a, b, c *node) *node       { return apply(opFMA, a, b, c) }
func fnma(a, b, c *node) *node      { return apply(opFNMA, a, b, c) }
func and(a, b *node) *node          { return apply(opAnd, a, b) }
func or(a, b *node) *node           { return apply(opOr, a, b) }
func intAdd(a, b *node) *node       { return apply(opIntAdd, a, b) }
func intSub(a, b *node) *node       { return apply(opIntSub, a, b) }
func ifLess(a, b, c, d *node) *node { return apply(opIfLess, a, b, c, d) }
func neg(a *node) *node             { return apply(opXor, a, bits(1<<63)) }
func negAbs(a *node) *node          { return or(a, bits(1<<63)) }

func atMost(a *node, hi float64) *node  { return apply(opMin, num(hi), a) }
func atLeast(a *node, lo float64) *node { return apply(opMax, num(lo), a) }

func clamp(a *node, lo, hi float64) *node { return atMost(atLeast(a, lo), hi) }

func shiftLeft(a *node, n uint64) *node {
	return &node{op: opShiftLeft, args: []*node{a}, bits: n}
}

func shiftRight(a *node, n uint64) *node {
	return &node{op: opShiftRight, args: []*node{a}, bits: n}
}

func list(x ...*node) []*node { return x }

// horner evaluates a polynomial with coefficients in ascending powers.
func horner(x *node, c ...float64) *node {
	p := num(c[len(c)-1])
	for i := len(c) - 2; i >= 0; i-- {
		p = fma(p, x, num(c[i]))
	}
	return p
}

// schedule lists the operations behind roots, each after its arguments.
// Depth first keeps few values alive at once; avo cannot spill.
func schedule(roots []*node) []*node {
	var order []*node
	seen := map[*node]bool{}
	var visit func(n *node)
	visit = func(n *node) {
		if seen[n] || n.op == opConst || n.op == opLoad {
			return
		}
		seen[n] = true
		for _, a := range n.args {
			visit(a)
		}
		order = append(order, n)
	}
	for _, r := range roots {
		visit(r)
	}
	return order
}
