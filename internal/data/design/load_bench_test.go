package design

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
)

// simulateCSV writes a response, nine covariates at full precision and a factor.
func simulateCSV(b *testing.B, rows int) string {
	path := filepath.Join(b.TempDir(), "simulated.csv")
	f, err := os.Create(path)
	if err != nil {
		b.Fatal(err)
	}
	defer f.Close()
	w, rng := bufio.NewWriter(f), rand.New(rand.NewPCG(1, 2))
	fmt.Fprintln(w, "y,x1,x2,x3,x4,x5,x6,x7,x8,x9,g")
	for range rows {
		fmt.Fprint(w, 0.01+0.98*rng.Float64())
		for range 9 {
			fmt.Fprint(w, ",", rng.NormFloat64())
		}
		fmt.Fprintf(w, ",site%d\n", rng.IntN(3))
	}
	if err := w.Flush(); err != nil {
		b.Fatal(err)
	}
	return path
}

// BenchmarkLoad goes from a CSV file to the design. peak-MB is all that the
// process has so far taken from the system, so the cases run from small to large.
func BenchmarkLoad(b *testing.B) {
	for _, c := range []struct {
		name, formula string
		rows          int
	}{
		{"200", "y ~ .", 200},
		{"100k", "y ~ .", 100_000},
		{"1M-two-columns", "y ~ x1", 1_000_000},
		{"1M", "y ~ .", 1_000_000},
	} {
		b.Run(c.name, func(b *testing.B) {
			path := simulateCSV(b, c.rows)
			for b.Loop() {
				b.StopTimer()
				runtime.GC() // a real run starts with an empty heap
				b.StartTimer()
				if d, err := Load(path, table.Options{}, Request{Formula: c.formula}); err != nil || len(d.Y) != c.rows {
					b.Fatal(err)
				}
			}
			var stats runtime.MemStats
			runtime.ReadMemStats(&stats)
			b.ReportMetric(float64(stats.Sys)/1e6, "peak-MB")
		})
	}
}
