//go:build unix

package main

import (
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

// growth measures beta and igb, the default family, on simulated data with ten covariates.
func (b bench) growth() error {
	files := map[int]string{}
	sizes := []int{10_000, 100_000, 1_000_000}
	for _, rows := range sizes {
		var err error
		if files[rows], err = b.simulate(fmt.Sprintf("rows%d.parquet", rows), rows, 10); err != nil {
			return err
		}
	}
	printHeader("Family", "Rows", "ms a sweep", "Times the row above", "ns a row", "Least bulk ESS a sweep")
	for _, family := range []string{"beta", "igb"} {
		var before float64
		for _, rows := range sizes {
			m, err := medianOver(func(seed int) ([]float64, error) { return b.sweep(files[rows], family, seed) })
			if err != nil {
				return err
			}
			step := ""
			if before > 0 {
				step = fmt.Sprintf("%.1f", m[0]/before)
			}
			before = m[0]
			fmt.Printf("| `%s` | %d | %.3g | %s | %.1f | %.2f |\n", family, rows, 1e3*m[0], step, 1e9*m[0]/float64(rows), m[1])
		}
	}
	return b.threads(files[100_000])
}

// sweep returns the seconds and the least bulk ESS of a sweep, in one chain on one thread.
func (b bench) sweep(file, family string, seed int) ([]float64, error) {
	out := b.path("growth")
	e, err := b.sample(out, file, simulatedFormula, seed, "--family", family, "--chains", "1", "--threads", "1")
	if err != nil {
		return nil, err
	}
	run, err := runs.Open(out)
	if err != nil {
		return nil, err
	}
	sweeps := float64(run.Settings.Draws * run.Chains[0].Thin)
	return []float64{run.Chains[0].SamplingSeconds / sweeps, e.bulk / sweeps}, nil
}

func (b bench) threads(file string) error {
	printHeader("Chains, on 100,000 rows", "Seconds on one thread", "On two", "Ratio")
	for _, chains := range []string{"1", "4"} {
		m, err := medianOver(func(seed int) (seconds []float64, err error) {
			for _, threads := range []string{"1", "2"} {
				e, err := b.sample(b.path("growth"), file, simulatedFormula, seed, "--chains", chains, "--threads", threads)
				if err != nil {
					return nil, err
				}
				seconds = append(seconds, e.seconds)
			}
			return seconds, nil
		})
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %.2f | %.2f | **%.2f** |\n", chains, m[0], m[1], m[0]/m[1])
	}
	return nil
}

// million times one default run on a CSV of a million rows by ten, for each of three kinds of data.
func (b bench) million() error {
	printHeader("Data", "Seconds", "Peak MB", "Least bulk ESS")
	for _, c := range []struct {
		name string
		law  []string
	}{
		{"`beta` with 5% noise", noisyBeta},
		{"`gb`, θ 0.5, φ 0.1", []string{"--family", "gb", "--theta", "0.5", "--phi", "0.1"}},
		{"Plain `beta`", []string{"--family", "beta", "--phi", "0.05"}},
	} {
		file, err := b.simulateFrom("million.csv", 1_000_000, 10, c.law)
		if err != nil {
			return err
		}
		e, err := b.sample(b.path("growth"), file, "y ~ "+covariates(10), 1)
		if err != nil {
			return err
		}
		fmt.Printf("| %s | %.0f | %.0f | %.0f |\n", c.name, e.seconds, e.megabytes, e.bulk)
	}
	return nil
}

func covariates(count int) string {
	terms := "x1"
	for j := 2; j <= count; j++ {
		terms += fmt.Sprint(" + x", j)
	}
	return terms
}
