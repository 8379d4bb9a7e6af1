package main

import (
	"path/filepath"
	"strconv"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
)

// BenchmarkSample times the whole verb on sdac: with the defaults, and with so
// little sampling that reading, summarising and writing are most of it.
func BenchmarkSample(b *testing.B) {
	data := testkit.Data(b, "sdac.csv")
	for name, more := range map[string][]string{"default": nil, "prior-only": {"--prior-only"}} {
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			dir := b.TempDir()
			for i := 0; b.Loop(); i++ {
				args := []string{"sample", data, "rcd ~ ageadj + chemo", "--seed", "1", "--threads", "1", "--out", filepath.Join(dir, strconv.Itoa(i))}
				if code, printed := invoke(b.Context(), append(args, more...)...); code != 0 {
					b.Fatal(printed)
				}
			}
		})
	}
}

// BenchmarkGroups times the whole verb on the real data sets that have groups.
func BenchmarkGroups(b *testing.B) {
	for name, c := range map[string][2]string{
		"retinal":  {"retinal.csv", "gas ~ log(time) + level + (1 | id)"},
		"slopes":   {"retinal.csv", "gas ~ log(time) + level + (1 + log(time) | id)"},
		"fusarium": {"fusarium.csv", "infected ~ factor(year) + (1 | genotype) + (1 | strain)"},
		"classes":  {"cover_classes.csv", "interval(lo, hi) ~ light + grazed"},
		"airfare":  {"airfare.csv", "share ~ log(dist) + factor(year) + (1 | route)"},
	} {
		for _, family := range []string{"beta", "tpb", "igb"} {
			b.Run(name+"/"+family, func(b *testing.B) {
				data, dir := testkit.Data(b, c[0]), b.TempDir()
				for i := 0; b.Loop(); i++ {
					seed := strconv.Itoa(i + 1)
					if code, printed := invoke(b.Context(), "sample", data, c[1], "--family", family, "--seed", seed, "--threads", "1", "--out", filepath.Join(dir, seed)); code != 0 {
						b.Fatal(printed)
					}
				}
			})
		}
	}
}
