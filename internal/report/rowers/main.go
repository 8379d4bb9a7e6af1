// Rowers draws the picture of the tutorial and the README, from the tutorial's run:
//
//	go run ./internal/report/rowers rowers > docs/rowers.svg
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/estimate"
	"github.com/bsmmcmc/bsmmcmc/internal/report"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 2 {
		log.Fatal("usage: go run ./internal/report/rowers RUN > docs/rowers.svg")
	}
	saved, err := runs.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	run, err := estimate.Load(saved)
	if err != nil {
		log.Fatal(err)
	}
	svg, err := report.Picture(context.Background(), run,
		"Two rowers flatten a beta regression, but not a mixture", "Lean body mass (kg)", "Body fat, as a share of body mass")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Print(svg)
}
