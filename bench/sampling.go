//go:build unix

package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"github.com/bsmmcmc/bsmmcmc/latent"
)

type dataSet struct{ name, file, formula string }

// efficiency is the least effective sample size over a run's parameters, and its cost.
type efficiency struct {
	cost
	bulk, tail float64
}

type parameterESS struct {
	Bulk float64 `json:"ess_bulk"`
	Tail float64 `json:"ess_tail"`
}

func (e *efficiency) add(p parameterESS) { e.bulk, e.tail = min(e.bulk, p.Bulk), min(e.tail, p.Tail) }

// sample times our whole process, and leaves its run in the folder out.
func (b bench) sample(out, file, formula string, seed int, flags ...string) (efficiency, error) {
	e := efficiency{bulk: math.Inf(1), tail: math.Inf(1)}
	if err := os.RemoveAll(out); err != nil {
		return e, err
	}
	var result struct{ Parameters []parameterESS }
	var err error
	e.cost, err = execute(&result, b.path("bsmmcmc"),
		append([]string{"sample", file, formula, "--json", "--seed", fmt.Sprint(seed), "--out", out}, flags...)...)
	for _, p := range result.Parameters {
		e.add(p)
	}
	return e, err
}

// stan times CmdStan's warm-up and sampling, but not its compilation or start-up.
func stan(d dataSet, family string, seed int) (e efficiency, converged bool, err error) {
	var result struct {
		Seconds    float64
		Parameters map[string]struct {
			parameterESS
			Rhat float64
		}
	}
	_, err = execute(&result, "micromamba", "run", "-p", *stanEnv, "Rscript", "bench/peers/cmdstan.R", d.file, d.formula, family, "1000", fmt.Sprint(seed))
	e, converged = efficiency{cost{seconds: result.Seconds}, math.Inf(1), math.Inf(1)}, true
	for _, p := range result.Parameters {
		e.add(p.parameterESS)
		converged = converged && p.Rhat < trustedRhat
	}
	return e, converged, err
}

// A ratio to chains with an R-hat above trustedRhat would flatter us and mean nothing.
const trustedRhat = 1.05

func (b bench) sampling() error {
	printHeader("Data", "Family", "Our seconds", "Our bulk ESS/s", "CmdStan's", "Ratio", "Our tail ESS/s", "CmdStan's", "Ratio")
	for _, d := range []dataSet{
		{"sdac", "sdac.csv", "rcd ~ ageadj + chemo"},
		{"gasoline", "gasoline_yield.csv", "yield ~ factor(batch) + temp"},
		{"fusarium", "fusarium.csv", "infected ~ factor(year) + strain"},
	} {
		d.file = filepath.Join(*dataDir, d.file)
		for _, family := range latent.Families() {
			if err := b.compare(d, family); err != nil {
				return err
			}
		}
	}
	return nil
}

// compare runs the two samplers one after the other for each seed, and prints a table row.
// A seed for which Stan does not converge gives way to a later one.
func (b bench) compare(d dataSet, family string) error {
	const mostLeftOut = 5
	leftOut := 0
	m, err := medianOver(func(seed int) ([]float64, error) {
		for ; leftOut <= mostLeftOut; leftOut++ {
			ours, err := b.sample(b.path("run"), d.file, d.formula, seed+leftOut, "--family", family, "--threads", "1")
			if err != nil {
				return nil, err
			}
			theirs, converged, err := stan(d, family, seed+leftOut)
			if err != nil || converged {
				return []float64{ours.seconds, ours.bulk / ours.seconds, theirs.bulk / theirs.seconds, ours.tail / ours.seconds, theirs.tail / theirs.seconds}, err
			}
			log.Printf("%s, %s: Stan did not converge with seed %d", d.name, family, seed+leftOut)
		}
		return nil, fmt.Errorf("%s, %s: Stan does not converge", d.name, family)
	})
	if err != nil {
		return err
	}
	fmt.Printf("| %s | `%s` | %.3f | %s | %s | **%s** | %s | %s | %s |\n",
		d.name, family, m[0], rate(m[1]), rate(m[2]), rate(m[1]/m[2]), rate(m[3]), rate(m[4]), rate(m[3]/m[4]))
	return nil
}

// precise measures the families on 500 rows of precision 5,000, of which 5% are gross errors.
func (b bench) precise() error {
	file := b.path("precise.csv")
	if _, err := execute(nil, b.path("bsmmcmc"), "simulate", "--family", "beta", "--phi", "0.0002", "--contamination", "0.05",
		"--rows", "500", "--seed", "1", "--out", file, "--force"); err != nil {
		return err
	}
	printHeader("Family", "Seconds", "Bulk ESS/s", "Tail ESS/s")
	for _, family := range latent.Families() {
		m, err := medianOver(func(seed int) ([]float64, error) {
			e, err := b.sample(b.path("run"), file, "y ~ x", seed, "--family", family, "--threads", "1")
			return []float64{e.seconds, e.bulk / e.seconds, e.tail / e.seconds}, err
		})
		if err != nil {
			return err
		}
		fmt.Printf("| `%s` | %.3f | %s | %s |\n", family, m[0], rate(m[1]), rate(m[2]))
	}
	return nil
}

func rate(x float64) string {
	if x < 10 {
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.0f", x)
}
