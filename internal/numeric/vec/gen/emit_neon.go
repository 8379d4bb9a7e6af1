package main

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
)

// listing is assembly text.
type listing []string

func (l *listing) add(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

// general lists the general registers that are free on every system. R16 and R17 are
// the linker's, R18 the platform's, R27 the assembler's, and R28 to R30 Go's.
var general = []int{0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 19, 20, 21, 22, 23, 24, 25, 26}

const (
	// firstSlot is the first aligned place on the stack above the return address.
	firstSlot = 16
	// pageBytes is how far a load of two registers reaches from its base.
	pageBytes = 1024
	// mostReserved leaves registers for a step's three operands and its result.
	mostReserved = 32 - 8
	// schedules is how many orders of operations are tried: enough that few kernels
	// use the stack, while the generator still takes only seconds.
	schedules = 64
)

// neonKernel is a kernel, with the choices that decide its NEON code.
type neonKernel struct {
	plan
	table     []uint64 // the constants of all kernels
	bases     []string // what each general register points to: a column or a page of constants
	sums      int      // how many registers hold running sums
	order     []*node
	pairs     int     // how many pairs of vectors go side by side
	residents []*node // the scalars and constants that stay in registers
}

// writeNEON writes the arm64 assembly.
func writeNEON(plans []plan) error {
	var table []uint64
	var code listing
	for _, p := range plans {
		roots := selectNEON(p)
		for _, c := range leaves(roots, opConst) {
			if !slices.Contains(table, c.bits) {
				table = append(table, c.bits)
			}
		}
		newNEONKernel(p, roots, table).emit(&code)
	}
	neonUniforms(&code)
	w := listing{header + "//go:build !purego\n\n#include \"textflag.h\"\n",
		"// A WORD is an instruction that Go's assembler lacks. Its comment lists the operands\n// in Go's order, with the result last. Each register holds two doubles.\n"}
	for i, c := range table {
		for lane := range pairRows {
			w.add("DATA constants<>+%d(SB)/8, $%#016x", pairBytes*i+8*lane, c)
		}
	}
	w.add("GLOBL constants<>(SB), RODATA|NOPTR, $%d", pairBytes*len(table))
	return os.WriteFile("../kernels_arm64.s", []byte(strings.Join(append(w, code...), "\n")+"\n"), 0o644)
}

func neonStubs(plans []plan) string {
	text := header + "//go:build !purego\n\npackage vec\n"
	for _, p := range plans {
		text += "\n//go:noescape\n" + p.neonDeclaration() + "\n"
	}
	return text + "\n//go:noescape\nfunc uniformsNEON(u *float64, state uint64, n int)\n"
}

func (p plan) neonDeclaration() string {
	return "func " + p.private() + "NEON" + p.signature("*float64", ", n int")
}

// leaves lists the constants or the loads behind roots.
func leaves(roots []*node, kind op) (found []*node) {
	for _, n := range schedule(roots) {
		for _, a := range n.args {
			if a.op == kind && !slices.Contains(found, a) {
				found = append(found, a)
			}
		}
	}
	return found
}

// newNEONKernel makes the choices that give the fewest instructions for a row.
func newNEONKernel(p plan, roots []*node, table []uint64) *neonKernel {
	k := neonKernel{plan: p, table: table, sums: neonSums(p)}
	k.bases = slices.DeleteFunc(slices.Clone(p.arguments), isScalar)
	for _, c := range leaves(roots, opConst) {
		if page, _ := k.constantPlace(c.bits); !slices.Contains(k.bases, page) {
			k.bases = append(k.bases, page)
		}
	}
	k.residents = slices.DeleteFunc(leaves(roots, opLoad), isColumn)

	var best neonKernel
	least := math.MaxInt
	try := func(candidate neonKernel) {
		a := allocator{neonKernel: &candidate}
		a.block(0)
		// The loop also moves each pointer, counts and branches.
		if cost := (len(a.listing) + len(p.arguments) + 2) * padding / candidate.pairs; cost < least {
			best, least = candidate, cost
		}
	}
	rng := rand.New(rand.NewPCG(1, 1))
	for range schedules {
		k.order = shuffledSchedule(roots, rng)
		// With fewer than four vectors a Horner chain would wait on its own latency,
		// so four are kept to even if values must then wait on the stack.
		for _, k.pairs = range []int{sideBySide / 2, padding / pairRows} {
			try(k)
		}
	}
	for _, c := range leaves(roots, opConst) {
		if k = best; k.sums+len(k.residents) < mostReserved {
			k.residents = append(slices.Clone(k.residents), c)
			try(k)
		}
	}
	return &best
}

// neonSums returns how many registers of running sums give the same total as AVX2 does.
func neonSums(p plan) int {
	if !p.total {
		return 0
	}
	if term := p.results[len(p.writes)]; term.op == opIfLess && hasBits(term.args[2], num(1).bits) && hasBits(term.args[3], 0) {
		return 2 // a count is exact in any order
	}
	avx2 := targets[0]
	return avx2.copies(p) * avx2.lanes / 2
}

func (k *neonKernel) base(name string) int { return general[slices.Index(k.bases, name)] }

func (k *neonKernel) columnAddress(name string, pair int) string {
	return fmt.Sprintf("%d(R%d)", pairBytes*pair, k.base(name))
}

func (k *neonKernel) constantPlace(bits uint64) (page string, offset int) {
	at := pairBytes * slices.Index(k.table, bits)
	return fmt.Sprintf("$constants<>+%d(SB)", at-at%pageBytes), at % pageBytes
}

func (k *neonKernel) constantAddress(bits uint64) string {
	page, offset := k.constantPlace(bits)
	return fmt.Sprintf("%d(R%d)", offset, k.base(page))
}

func constantNote(n *node) string {
	if n.op != opConst {
		return ""
	}
	return fmt.Sprintf(" // %.6g", math.Float64frombits(n.bits))
}

func (k *neonKernel) argument(name string) string {
	return fmt.Sprintf("%s+%d(FP)", plain(name), 8*slices.Index(k.arguments, name))
}

func (k *neonKernel) emit(w *listing) {
	a := allocator{neonKernel: k}
	left, size := general[len(k.bases)], 8*len(k.arguments)+8
	for i, n := range k.residents {
		if n.op == opConst {
			continue
		}
		a.add("\tFMOVD %s, F%d\n\tVDUP V%[2]d.D[0], V%[2]d.D2", k.argument(n.column), k.sums+i)
	}
	for i, name := range k.bases {
		if slices.Contains(k.arguments, name) {
			name = k.argument(name)
		}
		a.add("\tMOVD %s, R%d", name, general[i])
	}
	for i, n := range k.residents {
		if n.op == opConst {
			a.add("\tFMOVQ %s, F%d%s", k.constantAddress(n.bits), k.sums+i, constantNote(n))
		}
	}
	for i := range k.sums {
		a.add("\tVMOVI $0, V%d.B16", i)
	}
	a.add("\tMOVD n+%d(FP), R%d", size-8, left)
	a.loop(left)
	if k.total {
		a.emitTotal()
		a.add("\tFMOVD F0, ret+%d(FP)", size)
		size += 8
	}
	frame := "NOSPLIT, $0"
	if len(a.slots) > 0 {
		frame = fmt.Sprintf("0, $%d", firstSlot-8+pairBytes*len(a.slots))
	}
	w.add("\n// %s\nTEXT ·%sNEON(SB), %s-%d", k.neonDeclaration(), k.private(), frame, size)
	*w = append(append(*w, a.listing...), "\tRET")
}

// loop writes the pass over the rows, whose number is in the register left. That is a
// positive multiple of padding.
func (a *allocator) loop(left int) {
	body := func(rows int) {
		for first := 0; first < rows/pairRows; first += a.pairs {
			a.block(first)
		}
	}
	rows := max(pairRows*a.pairs, 2*a.sums) // each running sum has its own rows
	again := "BGT"
	if rows > padding {
		a.add("\tSUBS $%d, R%d\n\tBLT rest", rows, left)
		again = "BGE"
	}
	a.add("\nloop:")
	body(rows)
	for _, name := range a.arguments {
		if !isScalar(name) {
			a.add("\tADD $%d, R%d", 8*rows, a.base(name))
		}
	}
	a.add("\tSUBS $%d, R%d\n\t%s loop", rows, left, again)
	if rows > padding { // it is twice that, so one block may be left
		a.add("\nrest:\n\tTST $%d, R%d\n\tBEQ done", padding, left)
		body(padding)
		a.add("\ndone:")
	}
}

// emitTotal adds the running sums into F0, in the same order as on x86.
func (a *allocator) emitTotal() {
	const parts = 4 // the registers that stand in for a vector of eight lanes
	for i := parts; i < a.sums; i++ {
		a.add("\t%s", instruction(opAdd, i%parts, i%parts, i))
	}
	for half := min(parts, a.sums) / 2; half > 0; half /= 2 {
		for i := range half {
			a.add("\t%s", instruction(opAdd, i, i, i+half))
		}
	}
	a.add("\tWORD $0x7e70d800 // FADDP V0, F0")
}
