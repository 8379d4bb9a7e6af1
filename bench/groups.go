//go:build unix

package main

import (
	"fmt"
	"path/filepath"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/latent"
)

const (
	airfare   = "share ~ log(dist) + factor(year) + (1 | route)"
	mathPanel = "pass ~ lunch + log(spend) + factor(year) + (1 | isd/district)"
)

// groups compares the sampler with CmdStan. The larger sets take it ten minutes a run even
// under beta, so they have no other family.
func (b bench) groups() error {
	printHeader("Data", "Family", "Our seconds", "Our bulk ESS/s", "CmdStan's", "Ratio")
	for _, c := range []struct {
		name, file, formula string
		families            []string
	}{
		{"retinal", "retinal.csv", "gas ~ log(time) + level + (1 | id)", latent.Families()},
		{"retinal, slopes", "retinal.csv", "gas ~ log(time) + level + (1 + log(time) | id)", []string{"beta", "tpb", "igb"}},
		{"fusarium", "fusarium.csv", "infected ~ factor(year) + (1 | genotype) + (1 | strain)", latent.Families()},
		{"airfare", "airfare.csv", airfare, []string{"beta"}},
		{"math_panel", "math_panel.csv", mathPanel, []string{"beta"}},
	} {
		file := filepath.Join(*dataDir, c.file)
		for _, family := range c.families {
			m, err := medianOver(func(seed int) ([]float64, error) {
				ours, err := b.sample(b.path("groups"), file, c.formula, seed, "--family", family, "--threads", "1")
				if err != nil {
					return nil, err
				}
				theirs, _, err := stan(dataSet{c.name, file, c.formula}, family, seed)
				return []float64{ours.seconds, ours.bulk / ours.seconds, theirs.bulk / theirs.seconds}, err
			})
			if err != nil {
				return err
			}
			fmt.Printf("| %s | `%s` | %.2f | %s | %s | **%s** |\n", c.name, family, m[0], rate(m[1]), rate(m[2]), rate(m[1]/m[2]))
		}
	}
	return nil
}

func (bench) groupFits() error {
	printHeader("Fit", "Our ms", "Peer", "Its ms", "Ratio")
	for _, c := range [][2]string{{"airfare", airfare}, {"math_panel", mathPanel}} {
		file := filepath.Join(*dataDir, c[0]+".csv")
		if err := compareFits("`beta`, "+c[0], file, design.Request{Formula: c[1]}, "beta", "glmmTMB", "Rscript", "bench/peers/glmmtmb.R", file, c[1]); err != nil {
			return err
		}
	}
	return nil
}

// groupGrowth times a sweep of igb, with ten rows a level.
func (b bench) groupGrowth() error {
	printHeader("Rows", "Levels", "ms a sweep", "Times the row above")
	var before float64
	for _, rows := range []int{10_000, 100_000, 1_000_000} {
		file, out := b.path("grouped.parquet"), b.path("groups")
		if _, err := execute(nil, b.path("bsmmcmc"), "simulate", "--phi", "0.03", "--rows", fmt.Sprint(rows), "--groups", fmt.Sprint(rows/10),
			"--seed", "1", "--out", file, "--force"); err != nil {
			return err
		}
		m, err := medianOver(func(seed int) ([]float64, error) {
			sweeps := 100_000_000 / rows // so that each size runs for about as long
			if _, err := b.sample(out, file, "y ~ x + (1 | g)", seed, "--chains", "1", "--threads", "1", "--warmup", "100", "--thin", "1", "--draws", fmt.Sprint(sweeps)); err != nil {
				return nil, err
			}
			run, err := runs.Open(out)
			if err != nil {
				return nil, err
			}
			return []float64{run.Chains[0].SamplingSeconds / float64(sweeps)}, nil
		})
		if err != nil {
			return err
		}
		step := ""
		if before > 0 {
			step = fmt.Sprintf("%.1f", m[0]/before)
		}
		before = m[0]
		fmt.Printf("| %d | %d | %.3g | %s |\n", rows, rows/10, 1e3*m[0], step)
	}
	return nil
}
