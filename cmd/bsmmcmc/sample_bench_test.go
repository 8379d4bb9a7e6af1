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
