package sampler_test

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/bsmmcmc/bsmmcmc/internal/store/checkpoint"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit"
	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// releasedState returns the state of chain 1 in a folder of format version 1,
// without the envelope and the CRC that the store puts around it.
func releasedState(t *testing.T, run string) []byte {
	data, err := os.ReadFile(testkit.Root("testdata", "runs", "v1", run, "state", "chain-1.state"))
	if err != nil {
		t.Fatal(err)
	}
	return data[40 : len(data)-4]
}

// resave has the sampler restore a state and save it again, without a sweep.
func resave(t *testing.T, m model.Model, state []byte) *checkpoint.Chain {
	t.Helper()
	saved, err := checkpoint.Decode(state)
	if err != nil {
		t.Fatal(err)
	}
	store := &memoryStore{state: state, kept: saved.Draws, rows: slices.Repeat([][]float64{make([]float64, len(sampler.Columns(m)))}, saved.Draws)}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := sampler.Run(ctx, m, sampler.Options{Chains: 1, Store: store}); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	if saved, err = checkpoint.Decode(store.state); err != nil || saved.Fingerprint == nil {
		t.Fatalf("the chain was not saved in the current format: %v", err)
	}
	return saved
}

// The gob is read here by its own field names, apart from the migration.
func TestReleasedCheckpointsKeepWhatWarmupLearned(t *testing.T) {
	type affine struct {
		Shift []float64
		Rows  [][]float64
	}
	for run, family := range map[string]string{"warmup": "igb", "interrupted": "igb", "posterior": "tpb"} {
		var old struct {
			Z      []float64
			Random []byte
			Memory struct {
				Blocks []struct {
					Leads int
					Flow  struct {
						Outer, Inner affine
						Bends        []struct {
							Centre, Spread, Skew float64
							Widen, Slope, Curve  []float64
						}
					}
					S       []float64
					LogStep [4]float64
				}
				Warm struct {
					Sweeps, Begin, End, Windows, Thin, Stride int
					Record                                    [][]float64
				}
			}
		}
		state := releasedState(t, run)
		if err := gob.NewDecoder(bytes.NewReader(state)).Decode(&old); err != nil {
			t.Fatal(err)
		}
		was, warm := old.Memory.Blocks[0], old.Memory.Warm
		if len(was.Flow.Bends) < 2 || len(was.Flow.Inner.Rows) == 0 || warm.Windows == 0 {
			t.Fatalf("%s has learned nothing, so it tests nothing", run)
		}
		now := resave(t, rowers(t, family), state)
		b, w := now.Blocks[0], now.Warmup
		steps := []checkpoint.Float{b.LogSteps["autoregressive"], b.LogSteps["antithetic"], b.LogSteps["heavy_tailed"], b.LogSteps["random_walk"]}
		for what, pair := range map[string][2]any{
			"the position":              {[]any{old.Z, was.S, old.Random}, []any{now.Position, b.Reference, now.Random}},
			"the Laplace approximation": {was.Flow.Outer, b.Laplace},
			"the nonlinear layers":      {[]any{was.Leads, was.Flow.Bends}, []any{b.Scales, b.Layers}},
			"the linear correction":     {was.Flow.Inner, b.Correction},
			"the step sizes":            {was.LogStep, steps},
			"the window":                {warm.Record, w.Window},
			"the schedule and thinning": {
				[]int{warm.Sweeps, warm.Begin, warm.End, warm.Windows, warm.Thin, warm.Stride},
				[]int{w.Sweeps, w.Begin, w.End, w.Windows, w.Thin, w.Stride},
			},
		} {
			if before, after := fmt.Sprint(pair[0]), fmt.Sprint(pair[1]); before != after {
				t.Errorf("%s: %s changed from\n%s to\n%s", run, what, before, after)
			}
		}
		if (w.Phase == checkpoint.Adaptation) != (run == "warmup") {
			t.Errorf("%s resumes in the phase %s", run, w.Phase)
		}
	}
}

func TestReleasedChainsResumeToThePosterior(t *testing.T) {
	m, opt := rowers(t, "igb"), sampler.Options{Seed: 1, Chains: 1, Draws: 4000, Warmup: 1000}
	fresh := sample(t, m, opt)
	var resumed [2]*sampler.Result
	for k := range resumed {
		opt.Seed, opt.Store = uint64(2+k), &memoryStore{state: releasedState(t, "warmup")}
		resumed[k] = sample(t, m, opt)
	}
	if !sameDraws(resumed[0].Chains[0], resumed[1].Chains[0]) {
		t.Error("the draws follow the seed, so the chain started afresh")
	}
	checkSame(t, "a resumed chain", resumed[0], fresh)
}

func TestCheckpointsAreTiedToTheirPosterior(t *testing.T) {
	spec := func() model.Spec { return scenario.Scenario{Family: "gb", Features: "weights", Rows: 30}.Simulate(1) }
	saved := new(memoryStore)
	sample(t, build(t, spec()), sampler.Options{Chains: 1, Draws: 5, Store: saved})
	for want, change := range map[string]func(*model.Spec, *sampler.Options){
		"family gb, not lnb":        func(s *model.Spec, _ *sampler.Options) { s.Family = "lnb" },
		"logit link, not probit":    func(s *model.Spec, _ *sampler.Options) { s.Link = "probit" },
		"with the parameters":       func(s *model.Spec, _ *sampler.Options) { s.Mean.Names[0] = "z" },
		"change in the response":    func(s *model.Spec, _ *sampler.Options) { s.Y[7] += 1e-6 },
		"change in x":               func(s *model.Spec, _ *sampler.Options) { slices.Reverse(s.Mean.Columns[0]) },
		"change in the weights":     func(s *model.Spec, _ *sampler.Options) { slices.Reverse(s.Weights) },
		"other weights or offsets":  func(s *model.Spec, _ *sampler.Options) { s.Mean.Offset = s.Y },
		"not theta = lognormal(0, ": func(s *model.Spec, _ *sampler.Options) { s.Priors = []string{"theta=lognormal(0, 1)"} },
		`"carried", not "plain"`:    func(_ *model.Spec, o *sampler.Options) { o.Plain = true },
		`"carried", not "prior"`:    func(_ *model.Spec, o *sampler.Options) { o.PriorOnly = true },
	} {
		store := *saved
		s, opt := spec(), sampler.Options{Chains: 1, Draws: 10, Store: &store}
		change(&s, &opt)
		if _, err := sampler.Run(t.Context(), build(t, s), opt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestAlteredCheckpointsAreRefused(t *testing.T) {
	m, saved := rowers(t, "igb"), new(memoryStore)
	sample(t, m, sampler.Options{Chains: 1, Draws: 5, Store: saved})
	for _, c := range []struct{ from, to, want string }{
		{"checkpoint 2", "checkpoint 3", "upgrade"},
		{`"layers":`, `"maps":`, "upgrade"},
		{`"indexes":[3`, `"indexes":[9`, "damaged"},
		{`"phase":"finished"`, `"phase":"adaptation"`, "damaged"},
		{`"part":0`, `"part":1`, "another model"},
		{`"sum_w"`, `"sum_v"`, "another model"},
	} {
		store := *saved
		store.state = bytes.Replace(saved.state, []byte(c.from), []byte(c.to), 1)
		if _, err := sampler.Run(t.Context(), m, sampler.Options{Chains: 1, Store: &store}); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("with %s: want an error with %q, got %v", c.to, c.want, err)
		}
	}
}
