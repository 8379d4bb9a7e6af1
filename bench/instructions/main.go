// Command instructions counts the arm64 instructions that a row costs, on the plain Go
// path and on NEON, and prints a Markdown table. It fails if NEON takes over 40% of
// plain Go's. Run it from the repository's root, with Debian's qemu-user installed:
//
//	go run ./bench/instructions
//
// It builds itself for arm64, and reads the log that qemu keeps of that copy. Times
// under an emulator mean nothing, but these counts are those of a real processor.
package main

import (
	"bufio"
	"bytes"
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"

	"github.com/bsmmcmc/bsmmcmc/latent"
)

// greatestShare is what the docs promise.
const greatestShare = 0.4

var emulated = flag.Bool("emulated", false, "be the copy that runs the passes under qemu")

func main() {
	flag.Parse()
	run := measure
	if *emulated {
		run = runPasses
	}
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func measure() error {
	dir, err := os.MkdirTemp("", "bsmmcmc-instructions")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	program := filepath.Join(dir, "passes")
	build := exec.Command("go", "build", "-o", program, "./bench/instructions")
	build.Env = append(os.Environ(), "GOOS=linux", "GOARCH=arm64", "CGO_ENABLED=0")
	if out, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, out)
	}

	// in_asm lists a block when it is translated, and exec names it each time that it runs.
	qemu := exec.Command("qemu-aarch64", "-d", "in_asm,exec,nochain", "-D", "/dev/stdout", program, "-emulated")
	qemu.Env, qemu.Stderr = append(os.Environ(), "GOGC=off", "GODEBUG=asyncpreemptoff=1"), os.Stderr
	trace, err := qemu.StdoutPipe()
	if err == nil {
		err = qemu.Start()
	}
	if err != nil {
		return fmt.Errorf("%w; install qemu-user", err)
	}
	counts, err := countBetweenMarks(trace)
	if err != nil {
		return errors.Join(err, qemu.Process.Kill())
	}
	if err := qemu.Wait(); err != nil {
		return err
	}
	return report(counts)
}

// countBetweenMarks returns the instructions run between each pair of calls of mark. It
// leaves out Go's scheduler and allocator, whose work goes by the clock and not by the rows.
func countBetweenMarks(trace io.Reader) (counts []int, err error) {
	sizes := map[uint64]int{} // of the blocks, by address
	var block uint64
	var counting, inMark bool
	lines := bufio.NewScanner(trace)
	for lines.Scan() {
		switch line := lines.Bytes(); {
		case bytes.HasPrefix(line, []byte("IN:")):
			block = 0
		case bytes.HasPrefix(line, []byte("0x")): // 0x00012340:  d65f03c0  ret
			address, err := hexField(line[2:], ":", 0)
			if err != nil {
				return nil, err
			}
			if block == 0 {
				block = address
			}
			sizes[block] = int(address-block)/4 + 1
		case bytes.HasPrefix(line, []byte("Trace")): // Trace 0: 0x7f… [base/address/flags/flags] name
			name := line[bytes.IndexByte(line, ']')+2:]
			if isRuntime(name) {
				continue
			}
			wasInMark := inMark
			if inMark = string(name) == "main.mark"; inMark && !wasInMark {
				if counting = !counting; counting {
					counts = append(counts, 0)
				}
			}
			if counting {
				address, err := hexField(line, "/", 1)
				if err != nil || sizes[address] == 0 {
					return nil, fmt.Errorf("qemu's log gives no size for the block of %q", line)
				}
				counts[len(counts)-1] += sizes[address]
			}
		}
	}
	return counts, lines.Err()
}

func hexField(line []byte, separator string, index int) (uint64, error) {
	fields := bytes.Split(line, []byte(separator))
	return strconv.ParseUint(string(fields[min(index, len(fields)-1)]), 16, 64)
}

// isRuntime is false for the functions behind copy and clear, which do work on rows.
func isRuntime(name []byte) bool {
	return bytes.Contains(name, []byte("runtime")) && !bytes.HasPrefix(name, []byte("runtime.mem"))
}

// report takes the counts in the order of runPasses.
func report(counts []int) error {
	families := latent.Families()
	each := len(paths) * len(sizes) * passes
	if len(counts) != len(families)*each {
		return fmt.Errorf("qemu's log has %d counts, not %d", len(counts), len(families)*each)
	}
	fmt.Println("| Family | Likelihood | With its gradient | The sampler's pass | Refresh of W |\n|---|---|---|---|---|")
	worst := 0.0
	for f, family := range families {
		// The difference between two sizes leaves out what a pass costs only once.
		perRow := func(path, pass int) float64 {
			at := counts[f*each+path*len(sizes)*passes+pass:]
			return float64(at[passes]-at[0]) / float64(sizes[1]-sizes[0])
		}
		fmt.Printf("| `%s` |", family)
		for pass := range passes {
			plain, neon := perRow(0, pass), perRow(1, pass)
			if pass == refresh {
				if family == "beta" { // which has no W
					fmt.Print(" |")
					continue
				}
				plain, neon = plain-perRow(0, try), neon-perRow(1, try) // a refresh ends with that pass
			}
			fmt.Printf(" %.0f / %.0f = %.0f%% |", neon, plain, 100*neon/plain)
			worst = max(worst, neon/plain)
		}
		fmt.Println()
	}
	if !(worst <= greatestShare) {
		return fmt.Errorf("NEON takes %.1f%% of plain Go's instructions, and should take at most %.0f%%", 100*worst, 100*greatestShare)
	}
	return nil
}
