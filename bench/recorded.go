//go:build unix

package main

import (
	"fmt"
	"path/filepath"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

// recorded measures what rounding and the ordered model cost, against the same data without them.
func (b bench) recorded() error {
	printHeader("Family", "sdac, bulk ESS/s", "With `--rounded 0.01`", "Share", "loss_aversion, `inflate`", "`ordered`", "Share")
	sdac := []string{filepath.Join(*dataDir, "sdac.csv"), "rcd ~ ageadj + chemo"}
	loss := []string{filepath.Join(*dataDir, "loss_aversion.csv"), "invest ~ age + male + arrangement"}
	for _, family := range latent.Families() {
		m, err := medianOver(func(seed int) (rates []float64, err error) {
			for k, flags := range [][]string{nil, {"--rounded", "0.01"}, {"--boundary", "inflate"}, {"--boundary", "ordered"}} {
				model := [][]string{sdac, loss}[k/2]
				e, err := b.sample(b.path("recorded"), model[0], model[1], seed, append(flags, "--family", family, "--threads", "1")...)
				if err != nil {
					return nil, err
				}
				rates = append(rates, e.bulk/e.seconds)
			}
			return rates, nil
		})
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | %s | %s | **%.2f** | %s | %s | **%.2f** |\n", family, rate(m[0]), rate(m[1]), m[1]/m[0], rate(m[2]), rate(m[3]), m[3]/m[2])
	}
	printHeader("Fit", "Our ms", "Peer", "Its ms", "Ratio")
	file := filepath.Join(*dataDir, "reasoning.csv")
	request := design.Request{Formula: "rating ~ instruction * validity + (1 | subject) + (1 | item)", Boundary: design.BoundaryOrdered}
	return compareFits("`beta`, ordered, reasoning", file, request, "beta", "glmmTMB's `ordbeta`", "Rscript", "bench/peers/glmmtmb.R", file, request.Formula, "ordbeta")
}
