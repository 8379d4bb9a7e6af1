// Command gen writes package vec's kernels. Each kernel is described once, as
// an expression graph, and emitted four times: as AVX2, AVX-512 and NEON
// assembly, and as plain Go. Run it with go generate ./internal/numeric/vec.
package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"

	"github.com/mmcloughlin/avo/build"
)

// plan is a kernel with its graph built and its names split.
type plan struct {
	kernel
	writes, reads []string // a name that starts with $ is a scalar
	arguments     []string
	results       []*node // one for each of writes, then the total's term
}

func newPlan(k kernel) plan {
	out, inOut, in := strings.Fields(k.out), strings.Fields(k.inOut), strings.Fields(k.in)
	p := plan{
		kernel:    k,
		writes:    slices.Concat(out, inOut),
		reads:     slices.Concat(inOut, in),
		arguments: slices.Concat(out, inOut, in),
	}
	var loads []*node
	for _, name := range p.reads {
		loads = append(loads, &node{op: opLoad, column: name})
	}
	p.results = k.body(loads)
	return p
}

func isScalar(name string) bool { return name[0] == '$' }
func plain(name string) string  { return strings.TrimPrefix(name, "$") }

// signature declares the arguments, with columns of the given type.
func (p plan) signature(column, extra string) string {
	var parts []string
	for _, name := range p.arguments {
		if isScalar(name) {
			parts = append(parts, plain(name)+" float64")
		} else {
			parts = append(parts, name+" "+column)
		}
	}
	text := "(" + strings.Join(parts, ", ") + extra + ")"
	if p.total {
		text += " float64"
	}
	return text
}

func (p plan) private() string { return strings.ToLower(p.name[:1]) + p.name[1:] }

func main() {
	var plans []plan
	for _, k := range slices.Concat(elementaryKernels, betaKernels, mixingKernels, intervalKernels, orderedKernels) {
		plans = append(plans, newPlan(k))
	}
	if err := errors.Join(writeGo(plans), writeNEON(plans)); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	build.ConstraintExpr("!purego")
	pool := newPool(plans)
	for _, p := range plans {
		for _, t := range targets {
			emitAssembly(p, t, pool)
		}
	}
	emitUniforms()
	build.Generate()
}
