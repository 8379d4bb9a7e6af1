//go:build unix

package main

import (
	"fmt"

	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

// growth measures igb, the default family, on simulated data with ten covariates.
func (b bench) growth() error {
	out, files := b.path("growth"), map[int]string{}
	printHeader("Rows", "ms a sweep", "Times the row above", "ns a row", "Least bulk ESS a sweep")
	var before float64
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		file, err := b.simulate(fmt.Sprintf("rows%d.parquet", rows), rows, 10)
		if err != nil {
			return err
		}
		files[rows] = file
		m, err := medianOver(func(seed int) ([]float64, error) {
			e, err := b.sample(out, file, simulatedFormula, seed, "--chains", "1", "--threads", "1")
			if err != nil {
				return nil, err
			}
			run, err := runs.Open(out)
			if err != nil {
				return nil, err
			}
			sweeps := float64(run.Settings.Draws * run.Chains[0].Thin)
			return []float64{run.Chains[0].SamplingSeconds / sweeps, e.bulk / sweeps}, nil
		})
		if err != nil {
			return err
		}
		step := ""
		if before > 0 {
			step = fmt.Sprintf("%.1f", m[0]/before)
		}
		before = m[0]
		fmt.Printf("| %d | %.3g | %s | %.1f | %.2f |\n", rows, 1e3*m[0], step, 1e9*m[0]/float64(rows), m[1])
	}

	printHeader("Chains, on 100,000 rows", "Seconds on one thread", "On two", "Ratio")
	for _, chains := range []string{"1", "4"} {
		m, err := medianOver(func(seed int) (seconds []float64, err error) {
			for _, threads := range []string{"1", "2"} {
				e, err := b.sample(out, files[100_000], simulatedFormula, seed, "--chains", chains, "--threads", threads)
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

	csv, err := b.simulate("million.csv", 1_000_000, 10)
	if err != nil {
		return err
	}
	e, err := b.sample(out, csv, simulatedFormula, 1)
	if err != nil {
		return err
	}
	fmt.Printf("\nA default run on a CSV of a million rows: %.0f s, %.0f MB at most, least bulk ESS %.0f.\n", e.seconds, e.megabytes, e.bulk)
	return nil
}
