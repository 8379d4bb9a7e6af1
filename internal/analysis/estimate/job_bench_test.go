package estimate

import (
	"fmt"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"testing"
	"time"

	"github.com/bsmmcmc/bsmmcmc/internal/store/runs"
	"github.com/bsmmcmc/bsmmcmc/sampler"
)

// timedStore adds up the time of Append, which the sampler counts as its own.
type timedStore struct {
	*runs.Streams
	appending time.Duration
	saves     int
}

func (s *timedStore) Append(chain int, values, w []float64) error {
	began := time.Now()
	defer func() { s.appending += time.Since(began) }()
	return s.Streams.Append(chain, values, w)
}

func (s *timedStore) Save(chain int, state []byte, draws int) error {
	s.saves++
	return s.Streams.Save(chain, state, draws)
}

// BenchmarkCheckpoints runs a warm chain for about 20 seconds at the default
// interval, and reports the share of that time which is not spent sweeping. That
// bounds the cost of checkpoints: it also holds one restore and the summaries.
func BenchmarkCheckpoints(b *testing.B) {
	for _, rows := range []int{1000, 100_000} {
		b.Run(fmt.Sprint("rows=", rows), func(b *testing.B) {
			for b.Loop() {
				job := begin(b, rows, 1, runs.Settings{Draws: 10, Warmup: new(50), Thin: new(max(10_000/rows, 1))})
				chains, err := job.Streams()
				check(b, err)
				opt := job.run.options(Pace{Threads: 1})
				opt.Store = chains
				first, err := sampler.Run(b.Context(), job.run.Model, opt)
				check(b, err)

				timed, before := &timedStore{Streams: chains}, first.Chains[0].SamplingTime
				opt.Store, opt.Draws = timed, opt.Draws*int(1+20*time.Second/before)
				began := time.Now()
				rest, err := sampler.Run(b.Context(), job.run.Model, opt)
				check(b, err)
				sweeping := rest.Chains[0].SamplingTime - before - timed.appending
				b.ReportMetric(100*(1-sweeping.Seconds()/time.Since(began).Seconds()), "%overhead")
				b.ReportMetric(float64(timed.saves), "checkpoints")
			}
		})
	}
}

// BenchmarkLatentMemory reports the largest live heap of a run with SampleOptions.SaveLatent,
// the writing of latent.parquet included.
func BenchmarkLatentMemory(b *testing.B) {
	defer debug.SetGCPercent(debug.SetGCPercent(10))
	for _, draws := range []int{250, 1000, 4000} {
		b.Run(fmt.Sprint("draws=", draws), func(b *testing.B) {
			for b.Loop() {
				job := begin(b, 10_000, 1, runs.Settings{Draws: draws, Warmup: new(50), Thin: new(1), SaveLatent: true})
				runtime.GC()
				done := make(chan error, 1)
				go func() {
					_, err := job.Complete(b.Context(), Pace{})
					done <- err
				}()
				live, most := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}, uint64(0)
				for ; len(done) == 0; time.Sleep(time.Millisecond) {
					metrics.Read(live)
					most = max(most, live[0].Value.Uint64())
				}
				check(b, <-done)
				b.ReportMetric(float64(most)/1e6, "MB-live")
			}
		})
	}
}
