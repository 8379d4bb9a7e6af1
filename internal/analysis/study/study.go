// Package study runs the sensitivity analysis of Otto, Bekker, Ferreira and
// Rathebe: it simulates beta regressions, replaces some responses by noise, and
// measures how far each family's estimates move.
package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/bsmmcmc/bsmmcmc/internal/analysis/simulate"
	"github.com/bsmmcmc/bsmmcmc/latent"
	"github.com/bsmmcmc/bsmmcmc/mle"
	"github.com/bsmmcmc/bsmmcmc/model"
)

// Settings define a study. Its results depend on nothing else.
type Settings struct {
	Seed          uint64    `json:"seed"`
	Reps          int       `json:"reps"`
	Rows          int       `json:"rows"`
	Coefficients  []float64 `json:"coefficients"`
	Phi           float64   `json:"phi"`
	Contamination []float64 `json:"contamination"`
	Families      []string  `json:"families"`
}

// Paper returns the settings of the published study, without a seed.
func Paper() Settings {
	return Settings{Reps: 500, Rows: 500, Coefficients: []float64{0.5, 1}, Phi: 0.1,
		Contamination: []float64{0.01, 0.05}, Families: latent.Families()}
}

func (s Settings) simulation(contamination float64) simulate.Settings {
	return simulate.Settings{Family: "beta", Rows: s.Rows, Coefficients: s.Coefficients, Phi: s.Phi, Contamination: contamination}
}

// Validate says what is wrong with the settings.
func (s Settings) Validate() error {
	const most = 10_000_000
	if s.Reps < 1 || s.Reps > most {
		return fmt.Errorf("the number of replicates is %d; give one from 1 to %d", s.Reps, most)
	}
	if len(s.Contamination) == 0 || len(s.Families) == 0 {
		return errors.New("a study needs at least one level of contamination and one family")
	}
	for i, level := range s.Contamination {
		if slices.Contains(s.Contamination[:i], level) {
			return fmt.Errorf("the contamination %v is listed twice; give each level once", level)
		}
		if err := s.simulation(level).Validate(); err != nil {
			return err
		}
	}
	for _, family := range s.Families {
		if _, err := latent.Lookup(family); err != nil {
			return err
		}
	}
	return nil
}

// Difference names a setting in which two studies differ, or returns "".
func (s Settings) Difference(other Settings) string {
	describe := func(s Settings) []string {
		return []string{fmt.Sprint("`Request.Seed` ", s.Seed), fmt.Sprint("`Request.Reps` ", s.Reps), fmt.Sprint("`Request.Rows` ", s.Rows),
			fmt.Sprint("`Request.Coefficients` ", s.Coefficients), fmt.Sprint("`Request.Phi` ", s.Phi),
			fmt.Sprint("`Request.Contamination` ", s.Contamination), fmt.Sprint("`Request.Families` ", s.Families)}
	}
	theirs := describe(other)
	for i, ours := range describe(s) {
		if ours != theirs[i] {
			return ours + " against " + theirs[i]
		}
	}
	return ""
}

// Estimate is one parameter of one fit. A figure that does not exist is NaN.
type Estimate struct {
	Replicate         int // from 1
	Contamination     float64
	Family, Parameter string
	Value, SE, LogLik float64
}

// replicate fits every family to one data set, at every level of contamination.
func (s Settings) replicate(ctx context.Context, number int) ([]Estimate, error) {
	var list []Estimate
	for _, level := range s.Contamination {
		d, err := simulate.Draw(s.simulation(level), s.Seed, number)
		if err != nil {
			return nil, err
		}
		for _, family := range s.Families {
			m, err := model.New(model.Spec{Family: family, Y: d.Y, Mean: d.Mean})
			if err != nil {
				return nil, err
			}
			fit, err := mle.Fit(ctx, m, mle.Options{Threads: 1})
			if err != nil {
				return nil, err
			}
			for _, p := range fit.Parameters {
				list = append(list, Estimate{number, level, family, p.Name, p.Value, p.SE, fit.LogLik})
			}
		}
	}
	return list, nil
}

// Run does the replicates with the given numbers, on at most so many threads (0
// for all). It passes each one's estimates to done, one replicate at a time and
// in no fixed order, and stops at done's first error.
func Run(ctx context.Context, s Settings, numbers []int, threads int, done func([]Estimate) error) error {
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(cmp.Or(threads, runtime.GOMAXPROCS(0)))
	var turn sync.Mutex
	for _, number := range numbers {
		if running.Err() != nil {
			break
		}
		group.Go(func() error {
			list, err := s.replicate(running, number)
			if err != nil {
				return fmt.Errorf("replicate %d: %w", number, err)
			}
			turn.Lock()
			defer turn.Unlock()
			return done(list)
		})
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

// Sort puts estimates in the order of their replicates, so that sums over them
// do not depend on threads or shards.
func Sort(list []Estimate) {
	slices.SortStableFunc(list, func(a, b Estimate) int { return cmp.Compare(a.Replicate, b.Replicate) })
}
