//go:build unix

package main

import (
	"context"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/mle"
)

var python = flag.String("python", "/usr/bin/python3", "a Python that has statsmodels and pandas")

func (b bench) fitting() error {
	large, err := b.simulate("large.csv", 100_000, 10)
	if err != nil {
		return err
	}
	sdac := filepath.Join(*dataDir, "sdac.csv")
	printHeader("Fit", "Our ms", "Peer", "Its ms", "Ratio")
	if err := compareFits("`beta`, 100,000 × 10", large, design.Request{Formula: simulatedFormula}, "beta", "statsmodels `BetaModel`",
		*python, "bench/peers/betamodel.py", large); err != nil {
		return err
	}
	if err := b.fitFromFile(large); err != nil {
		return err
	}
	return compareFits("`igb`, sdac", sdac, design.Request{Formula: "rcd ~ ageadj + chemo"}, "igb", "R's `optim` over `integrate`",
		"Rscript", "bench/peers/integrate.R", sdac, "rcd ~ ageadj + chemo")
}

// fitFromFile times our whole process. Python's start-up and imports are not counted.
func (b bench) fitFromFile(file string) error {
	m, err := medianOver(func(int) ([]float64, error) {
		ours, err := execute(nil, b.path("bsmmcmc"), "fit", file, simulatedFormula, "--family", "beta", "--threads", "1")
		if err != nil {
			return nil, err
		}
		var theirs struct {
			FromFile float64 `json:"from_file"`
		}
		_, err = execute(&theirs, *python, "bench/peers/betamodel.py", file)
		return []float64{ours.seconds, theirs.FromFile}, err
	})
	if err != nil {
		return err
	}
	fmt.Printf("| The same, from a CSV | %.1f | pandas and statsmodels | %.0f | **%.1f** |\n", 1000*m[0], 1000*m[1], m[1]/m[0])
	return nil
}

// compareFits times a fit from data in memory to standard errors, on one thread,
// and insists that the peer reached the same maximum.
func compareFits(name, file string, request design.Request, family, peerName string, peerCommand ...string) error {
	data, err := design.Load(file, table.Options{}, request)
	if err != nil {
		return err
	}
	m, err := medianOver(func(int) ([]float64, error) {
		started := time.Now()
		regression, err := estimate.NewModel(data, estimate.Spec{Family: family})
		if err != nil {
			return nil, err
		}
		fit, err := mle.Fit(context.Background(), regression, mle.Options{Threads: 1})
		if err != nil {
			return nil, err
		}
		seconds := time.Since(started).Seconds()
		var theirs struct{ Seconds, LogLik float64 }
		if _, err := execute(&theirs, peerCommand[0], peerCommand[1:]...); err != nil {
			return nil, err
		}
		if !(math.Abs(fit.LogLik-theirs.LogLik) < 0.01) {
			return nil, fmt.Errorf("%s: our log-likelihood is %v, and that of %s is %v", name, fit.LogLik, peerName, theirs.LogLik)
		}
		return []float64{seconds, theirs.Seconds}, nil
	})
	if err != nil {
		return err
	}
	fmt.Printf("| %s | %.1f | %s | %.0f | **%.0f** |\n", name, 1000*m[0], peerName, 1000*m[1], m[1]/m[0])
	return nil
}
