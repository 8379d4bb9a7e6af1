package sampler_test

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/testkit/scenario"
	"github.com/bsmmcmc/bsmmcmc/model"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

func ExampleRun() {
	m, err := model.New(model.Spec{
		Family: "igb",
		Y:      []float64{0.21, 0.24, 0.35, 0.33, 0.42, 0.05, 0.52, 0.61, 0.66, 0.71},
		Mean:   model.Predictor{Names: []string{"dose"}, Columns: [][]float64{{1, 2, 3, 4, 5, 6, 7, 8, 9, 10}}},
	})
	if err != nil {
		panic(err)
	}
	run, err := sampler.Run(context.Background(), m, sampler.Options{Seed: 1})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%s: %.1f\n", run.Columns[1], run.Summaries[1].Median)
	fmt.Println("least weight: row", 1+slices.Index(run.MeanW, slices.Min(run.MeanW)))
	// Output:
	// b_dose: 0.2
	// least weight: row 6
}

func sameDraws(a, b sampler.Chain) bool { return reflect.DeepEqual(a.Draws, b.Draws) }

func TestDrawsDependOnSeedAndNumberAlone(t *testing.T) {
	for _, s := range scenario.Each(1500, "") {
		m := build(t, s.Simulate(1))
		opt := sampler.Options{Seed: 7, Chains: 2, Draws: 20, Warmup: 100, Threads: 1}
		pair := sample(t, m, opt)
		opt.Chains, opt.FirstChain, opt.Threads = 1, 2, 2 // its rows are now split between threads
		if !sameDraws(pair.Chains[1], sample(t, m, opt).Chains[0]) {
			t.Errorf("%v: chain 2 differs when run alone on two threads", s)
		}
		opt.Seed++
		if sameDraws(pair.Chains[0], pair.Chains[1]) || sameDraws(pair.Chains[1], sample(t, m, opt).Chains[0]) {
			t.Errorf("%v: another chain or seed gave the same draws", s)
		}
	}
}

// memoryStore keeps one chain, and calls saved after each checkpoint.
type memoryStore struct {
	state []byte
	kept  int
	rows  [][]float64
	saved func() error
}

func (s *memoryStore) Restore(int) (state []byte, draws [][]float64, err error) {
	s.rows = s.rows[:s.kept]
	for _, row := range s.rows {
		draws = append(draws, make([][]float64, len(row)-len(draws))...)
		for j, value := range row {
			draws[j] = append(draws[j], value)
		}
	}
	return s.state, draws, nil
}

func (s *memoryStore) Append(_ int, values, _ []float64) error {
	s.rows = append(s.rows, slices.Clone(values))
	return nil
}

func (s *memoryStore) Save(_ int, state []byte, draws int) error {
	s.state, s.kept = slices.Clone(state), draws
	if s.saved == nil {
		return nil
	}
	return s.saved()
}

func TestStoppingAtEveryCheckpointChangesNothing(t *testing.T) {
	for _, s := range scenario.Each(300, "inflate") {
		for _, opt := range []sampler.Options{{}, {Plain: true, Warmup: 200, Thin: 3}, {PriorOnly: true}} {
			opt.Chains, opt.Draws = 1, 60
			m, store := build(t, s.Simulate(1)), new(memoryStore)
			want := sample(t, m, opt)
			opt.Store, opt.CheckpointEvery = store, time.Nanosecond
			for stops := 0; ; stops++ {
				ctx, cancel := context.WithCancel(t.Context())
				store.saved = func() error { cancel(); return nil }
				got, err := sampler.Run(ctx, m, opt)
				if errors.Is(err, context.Canceled) {
					continue
				}
				if err != nil || stops < 3 || !sameDraws(got.Chains[0], want.Chains[0]) || fmt.Sprint(got.MeanW) != fmt.Sprint(want.MeanW) {
					t.Errorf("%v, %+v: after %d stops the run differs (error %v)", s, opt, stops, err)
				}
				break
			}
		}
	}
}

func TestExtendingEqualsAskingForMore(t *testing.T) {
	m, store := rowers(t, "igb"), new(memoryStore)
	sample(t, m, sampler.Options{Chains: 1, Draws: 50, Store: store})
	extended := sample(t, m, sampler.Options{Chains: 1, Draws: 100, Store: store})
	if !sameDraws(extended.Chains[0], sample(t, m, sampler.Options{Chains: 1, Draws: 100}).Chains[0]) {
		t.Error("50 draws extended to 100 differ from 100")
	}
}

func TestBadRunsAreNamed(t *testing.T) {
	other, damaged := new(memoryStore), &memoryStore{state: []byte("rubbish")}
	sample(t, rowers(t, "beta"), sampler.Options{Chains: 1, Draws: 5, Store: other})
	halves := scenario.Scenario{Family: "gb", Features: "weights", Rows: 20}.Simulate(1)
	halves.Weights[3] = 0.5
	igb := rowers(t, "igb")
	for want, c := range map[string]struct {
		m   model.Model
		opt sampler.Options
	}{
		"no model":                {nil, sampler.Options{}},
		"draws is -1":             {igb, sampler.Options{Draws: -1}},
		"over 8 GB":               {igb, sampler.Options{Draws: 1e9}},
		"distinct":                {igb, sampler.Options{Numbers: []int{2, 2}}},
		"whole numbers":           {build(t, halves), sampler.Options{}},
		"maximum likelihood only": {rowers(t, "kw"), sampler.Options{}},
		"another model":           {igb, sampler.Options{Chains: 1, Store: other}},
		"damaged":                 {igb, sampler.Options{Chains: 1, Store: damaged}},
		"disk is full":            {igb, sampler.Options{Chains: 1, Store: &memoryStore{saved: func() error { return errors.New("disk is full") }}}},
	} {
		if _, err := sampler.Run(t.Context(), c.m, c.opt); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("want an error with %q, got %v", want, err)
		}
	}
}

func TestWarmupAndThinAreHonoured(t *testing.T) {
	for _, warmup := range []int{-1, 1, 2, 7, 30, 500} {
		c := sample(t, rowers(t, "gb"), sampler.Options{Chains: 1, Draws: 10, Warmup: warmup, Thin: 3}).Chains[0]
		if c.Warmup != max(warmup, 0) || c.Thin != 3 || len(c.Draws[0]) != 10 {
			t.Errorf("asked for a warm-up of %d: got %d, thin %d, %d draws", warmup, c.Warmup, c.Thin, len(c.Draws[0]))
		}
	}
}
