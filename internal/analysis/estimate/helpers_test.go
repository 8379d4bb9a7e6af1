package estimate

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/model"
)

func check(tb testing.TB, err error) {
	tb.Helper()
	if err != nil {
		tb.Fatal(err)
	}
}

// simulated returns a regression on simulated rows. The second lacks its
// response, and the fourth is exactly 0.
func simulated(tb testing.TB, rows int) *Run {
	source := rand.NewPCG(1, 1)
	x, y := make([]float64, rows), make([]float64, rows)
	for i := range x {
		x[i] = rand.New(source).NormFloat64()
		dist, err := model.NewDist("igb", 1/(1+math.Exp(-x[i]/2)), 0.05, 1)
		check(tb, err)
		y[i] = dist.Rand(source)
	}
	y[1], y[3] = math.NaN(), 0
	d, err := design.Build(table.New(table.Numbers("y", y), table.Numbers("x", x)), design.Request{Formula: "y ~ x", Boundary: design.BoundaryInflate})
	check(tb, err)
	r, err := New(tb.Context(), d, "", Spec{Family: "igb"})
	check(tb, err)
	return r
}

type placedJob struct {
	*Job
	dir string
}

// begin starts a run in a folder of its own.
func begin(tb testing.TB, rows, chains int, s runs.Settings) placedJob {
	r := simulated(tb, rows)
	check(tb, r.Plan(Sampling{Settings: s, Seed: 1, FirstChain: 1, Chains: chains}))
	w, err := folder.Create(tb.TempDir(), false)
	check(tb, err)
	tb.Cleanup(w.Close)
	job, err := r.Begin(w)
	check(tb, err)
	return placedJob{job, w.Dir}
}
