package estimate

import (
	"context"
	"math"
	"math/rand/v2"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/data/design"
	"github.com/bsmmcmc/bsmmcmc/internal/data/table"
	"github.com/bsmmcmc/bsmmcmc/internal/engine/regression"
	"github.com/bsmmcmc/bsmmcmc/internal/store/folder"
	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/mle"
)

// crowd returns simulated rows: y, and z with some exact zeros; a covariate x; weights w;
// and columns g and h of so many levels and of a tenth as many.
func crowd(rows, levels int) *table.Table {
	rng := rand.New(rand.NewPCG(1, 1))
	columns := map[string][]float64{}
	for i := range rows {
		x, g, h := rng.NormFloat64(), i%levels, rng.IntN(max(levels/10, 2))
		noise := rng.NormFloat64() * math.Exp(rng.NormFloat64()/2)
		y := 1 / (1 + math.Exp(-(x+math.Sin(float64(g))+math.Cos(float64(h))+noise*(1+math.Sin(float64(3*g))*x/8))/3))
		for name, v := range map[string]float64{"y": y, "z": y * float64(min(rng.IntN(20), 1)), "x": x, "w": 50, "g": float64(g), "h": float64(h)} {
			columns[name] = append(columns[name], v)
		}
	}
	var list []*table.Column
	for name, values := range columns {
		list = append(list, table.Numbers(name, values))
	}
	return table.New(list...)
}

func liveHeap() float64 {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return float64(live[0].Value.Uint64())
}

// growth returns the most that work adds to the live heap, as frequent collections see it.
func growth(work func()) float64 {
	defer debug.SetGCPercent(debug.SetGCPercent(10))
	runtime.GC()
	runtime.GC() // The second empties the pools.
	var mu sync.Mutex
	before, peak, done := liveHeap(), 0.0, false
	var watch func(struct{})
	watch = func(struct{}) {
		mu.Lock()
		defer mu.Unlock()
		if peak = max(peak, liveHeap()); !done {
			runtime.AddCleanup(new([32]byte), watch, struct{}{})
		}
	}
	watch(struct{}{})
	work()
	runtime.GC()
	mu.Lock()
	defer mu.Unlock()
	done = true
	return max(peak, liveHeap()) - before
}

func TestEstimatesFollowTheHeap(t *testing.T) {
	for _, c := range []struct {
		name, family                string
		rows, levels, chains, draws int
		request                     design.Request
	}{
		{"long", "igb", 100_000, 2, 4, 4, design.Request{Formula: "y ~ x"}},
		{"two-point", "tpb", 100_000, 2, 4, 4, design.Request{Formula: "y ~ x"}},
		{"wide", "beta", 1000, 200, 2, 4, design.Request{Formula: "y ~ x + factor(g)"}},
		{"ordered", "beta", 40_000, 20, 2, 4, design.Request{Formula: "z ~ x + factor(g)", Boundary: design.BoundaryOrdered}},
		{"inflated", "beta", 50_000, 10, 2, 4, design.Request{Formula: "z ~ factor(g)", Zoi: "~ factor(g)", Boundary: design.BoundaryInflate}},
		{"weighted", "igb", 2000, 10, 2, 4, design.Request{Formula: "y ~ x + factor(g)", Weights: "w"}},
		{"many draws", "beta", 50, 2, 2, 50_000, design.Request{Formula: "y ~ x"}},
		{"many chains", "igb", 50, 2, 100, 4, design.Request{Formula: "y ~ x"}},
		{"grouped", "beta", 30_000, 6000, 4, 4, design.Request{Formula: "y ~ x + (1 | g)"}},
		{"crossed slopes", "beta", 10_000, 500, 4, 4, design.Request{Formula: "y ~ x + (1 + x | g) + (1 | h)"}},
	} {
		t.Run(c.name, func(t *testing.T) {
			// The measure counts what is allocated during a collection, and what the
			// Parquet writer takes whatever the size. The margins of package memory cover both.
			const floating, fixed = 1.2, 8e6
			hold := func(step string, estimate float64, work func()) {
				used := growth(work)
				t.Logf("%s: estimated %.1f MB, used %.1f MB", step, estimate/1e6, used/1e6)
				if used > floating*estimate+fixed || estimate > 3*used+fixed {
					t.Errorf("%s: estimated %.1f MB, but it took %.1f MB", step, estimate/1e6, used/1e6)
				}
			}
			d, err := design.Build(crowd(c.rows, c.levels), c.request)
			check(t, err)
			s, ctx := shapeOf(d, c.family), context.Background()
			var r *Run
			hold("building", s.building(), func() { r, err = New(ctx, d, "", Spec{Family: c.family}) })
			check(t, err)
			if int(s.parameters) < len(r.Parameters) || int(s.parameters) > len(r.Parameters)+1 || int(s.effects) != r.Effects {
				t.Errorf("the shape has %v, and the model %d parameters and %d effects", s, len(r.Parameters), r.Effects)
			}

			fit := *r
			fit.Record = new(*r.Record)
			hold("fitting", s.fitting(), func() { check(t, fit.Maximize(ctx, mle.Options{})) })
			if r.Effects > 0 {
				hold("analysing the fit", s.analysingFit(), func() { _, err = fit.Fitted() })
				check(t, err)
			}

			settings := runs.Settings{Draws: c.draws, Warmup: new(10), Thin: new(1), Sampler: runs.Carried}
			check(t, r.Plan(Sampling{Settings: settings, Seed: 1, FirstChain: 1, Chains: c.chains}))
			w, err := folder.Create(t.TempDir(), false)
			check(t, err)
			defer w.Close()
			job, err := r.Begin(w)
			check(t, err)
			hold("sampling", s.sampling(regression.Of(r.Model), r.options(Pace{}), false, 0).total(), func() { _, err = job.Complete(ctx, Pace{}) })
			check(t, err)
			runtime.KeepAlive(r)
			runtime.KeepAlive(job)
			runtime.KeepAlive(&fit)
		})
	}
}
