//go:build unix

package main

import (
	"fmt"
	"log"
	"math"
	"os"
	"path/filepath"

	"golang.org/x/sync/errgroup"

	"github.com/bsmmcmc/bsmmcmc/latent"
)

type dataSet struct {
	name, file, formula string
	everyPeer           bool // JAGS and the plain sampler too
}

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

// peer times Stan or JAGS: warm-up and sampling, but not compilation or start-up.
func peer(engine string, d dataSet, family string, draws, seed int) (efficiency, error) {
	var result struct {
		Seconds    float64
		Parameters map[string]parameterESS
	}
	_, err := execute(&result, "Rscript", "bench/peers/peers.R", engine, d.file, d.formula, family, fmt.Sprint(draws), fmt.Sprint(seed))
	e := efficiency{cost{seconds: result.Seconds}, math.Inf(1), math.Inf(1)}
	for _, p := range result.Parameters {
		e.add(p)
	}
	return e, err
}

func (b bench) samplingSets() ([]dataSet, error) {
	long, err := b.simulate("long.csv", 2000, 5)
	if err != nil {
		return nil, err
	}
	wide, err := b.simulate("wide.csv", 600, 40)
	return []dataSet{
		{"sdac", filepath.Join(*dataDir, "sdac.csv"), "rcd ~ ageadj + chemo", true},
		{"2,000 × 5", long, simulatedFormula, false},
		{"gasoline", filepath.Join(*dataDir, "gasoline_yield.csv"), "yield ~ factor(batch) + temp", false},
		{"600 × 40", wide, simulatedFormula, false},
	}, err
}

func (b bench) sampling() error {
	sets, err := b.samplingSets()
	if err != nil {
		return err
	}
	if _, err := peer("stan", sets[0], "beta", 100, 1); err != nil { // compiles the model, once
		return err
	}
	families := latent.Families()
	rows := make([]string, len(sets)*len(families))
	var group errgroup.Group
	group.SetLimit(*jobs)
	for i := range rows {
		group.Go(func() (err error) {
			rows[i], err = b.compare(b.path(fmt.Sprint("run", i)), sets[i/len(families)], families[i%len(families)])
			log.Print(rows[i])
			return err
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	printHeader("Data", "Family", "Our seconds", "Our bulk ESS/s", "Stan's", "Ratio", "Our tail ESS/s", "Stan's", "Ratio", "Plain, bulk (tail)", "JAGS, bulk (tail)")
	for _, row := range rows {
		fmt.Println(row)
	}
	return nil
}

// compare runs the samplers one after another for each seed, and returns a table row.
func (b bench) compare(out string, d dataSet, family string) (string, error) {
	ours := func(seed int, kind string) (efficiency, error) {
		return b.sample(out, d.file, d.formula, seed, "--family", family, "--threads", "1", "--sampler", kind)
	}
	engines := []func(seed int) (efficiency, error){
		func(seed int) (efficiency, error) { return ours(seed, "carried") },
		func(seed int) (efficiency, error) { return peer("stan", d, family, 1000, seed) },
	}
	if d.everyPeer {
		engines = append(engines,
			func(seed int) (efficiency, error) { return ours(seed, "plain") },
			func(seed int) (efficiency, error) { return peer("jags", d, family, 1000, seed) })
	}
	m, err := medianOver(func(seed int) (figures []float64, err error) {
		for _, engine := range engines {
			e, err := engine(seed)
			if err != nil {
				return nil, err
			}
			figures = append(figures, e.seconds, e.bulk/e.seconds, e.tail/e.seconds)
		}
		return figures, nil
	})
	if err != nil {
		return "", err
	}
	others := " | "
	if d.everyPeer {
		others = fmt.Sprintf("%s (%s) | %s (%s)", rate(m[7]), rate(m[8]), rate(m[10]), rate(m[11]))
	}
	bulk := fmt.Sprintf("%s | **%s**", rate(m[4]), rate(m[1]/m[4]))
	tail := fmt.Sprintf("%s | %s", rate(m[5]), rate(m[2]/m[5]))
	if m[3]*m[4] < trustedESS {
		bulk, tail = "stuck | ", "stuck | "
	}
	return fmt.Sprintf("| %s | `%s` | %.3f | %s | %s | %s | %s | %s |", d.name, family, m[0], rate(m[1]), bulk, rate(m[2]), tail, others), nil
}

// trustedESS is the bulk ESS under which Stan's chains have not mixed, so that a
// ratio to them would flatter us and mean nothing.
const trustedESS = 100

func rate(x float64) string {
	if x < 10 {
		return fmt.Sprintf("%.1f", x)
	}
	return fmt.Sprintf("%.0f", x)
}
