//go:build unix

// Command bench measures bsmmcmc beside its peers, and prints Markdown tables.
// Run it from the repository's root, on an idle machine:
//
//	go run ./bench [-only sampling,fitting,growth,…] [-seeds 3]
//
// docs/maintainers.md lists the packages that the other programs need.
package main

import (
	"bytes"
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"maps"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/numeric/order"
)

var (
	only    = flag.String("only", "sampling,precise,fitting,growth,million,groups,group-fits,group-growth,recorded", "sections to run")
	seeds   = flag.Int("seeds", 3, "seeds; each figure is the median over them")
	stanEnv = flag.String("cmdstan", "cmdstan-env", "a micromamba environment that has cmdstan")
	dataDir = flag.String("data", "../shared/data", "folder of the real data sets")
)

// bench is a scratch folder with the binary built in it.
type bench struct{ dir string }

func main() {
	flag.Parse()
	log.SetFlags(log.Ltime)
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() error {
	dir, err := os.MkdirTemp("", "bsmmcmc-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := bench{dir}
	if _, err := execute(nil, "go", "build", "-o", b.path("bsmmcmc"), "./cmd/bsmmcmc"); err != nil {
		return err
	}
	sections := map[string]func() error{
		"sampling": b.sampling, "fitting": b.fitting, "growth": b.growth, "groups": b.groups, "group-fits": b.groupFits, "group-growth": b.groupGrowth,
		"recorded": b.recorded, "precise": b.precise, "million": b.million,
	}
	for name := range strings.SplitSeq(*only, ",") {
		section, ok := sections[name]
		if !ok {
			return fmt.Errorf("no section %q; choose from %v", name, slices.Sorted(maps.Keys(sections)))
		}
		if err := section(); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}

func (b bench) path(name string) string { return filepath.Join(b.dir, name) }

// cost is what a whole process took.
type cost struct{ seconds, megabytes float64 }

// execute runs a program with its numerical libraries on one thread, and decodes
// the JSON that it prints into result, unless that is nil.
func execute(result any, program string, args ...string) (cost, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.Command(program, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	started := time.Now()
	err := cmd.Run()
	spent := cost{seconds: time.Since(started).Seconds()}
	if err == nil && result != nil {
		err = json.Unmarshal(stdout.Bytes(), result)
	}
	if err != nil {
		return spent, fmt.Errorf("%s %s: %w\n%s", program, strings.Join(args, " "), err, &stderr)
	}
	spent.megabytes = float64(cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024 // Linux counts in KiB
	return spent, nil
}

var noisyBeta = []string{"--family", "beta", "--phi", "0.05", "--contamination", "0.05"}

// simulate writes beta data with φ = 0.05 and 5% noise.
func (b bench) simulate(name string, rows, covariates int) (string, error) {
	return b.simulateFrom(name, rows, covariates, noisyBeta)
}

// simulateFrom takes the flags that give the response's distribution. The slopes alternate
// in sign, and give the linear predictor a standard deviation of 0.7.
func (b bench) simulateFrom(name string, rows, covariates int, law []string) (string, error) {
	coefficients := []string{"0.5"}
	for j := range covariates {
		coefficients = append(coefficients, fmt.Sprint(float64(1-2*(j%2))*0.7/math.Sqrt(float64(covariates))))
	}
	_, err := execute(nil, b.path("bsmmcmc"), append([]string{"simulate",
		"--rows", fmt.Sprint(rows), "--coef", strings.Join(coefficients, ","), "--seed", "1", "--out", b.path(name), "--force"}, law...)...)
	return b.path(name), err
}

// simulatedFormula regresses on every covariate that simulate writes.
const simulatedFormula = "y ~ . - replaced"

func median(x []float64) float64 { return order.Quantile(slices.Sorted(slices.Values(x)), 0.5) }

// medianOver returns the median of each figure that measure gives, over the seeds.
func medianOver(measure func(seed int) ([]float64, error)) ([]float64, error) {
	var figures [][]float64
	for seed := 1; seed <= *seeds; seed++ {
		values, err := measure(seed)
		if err != nil {
			return nil, err
		}
		figures = append(figures, make([][]float64, len(values)-len(figures))...)
		for i, value := range values {
			figures[i] = append(figures[i], value)
		}
	}
	medians := make([]float64, len(figures))
	for i, values := range figures {
		medians[i] = median(values)
	}
	return medians, nil
}

func printHeader(columns ...string) {
	fmt.Printf("\n| %s |\n|%s\n", strings.Join(columns, " | "), strings.Repeat("---|", len(columns)))
}
