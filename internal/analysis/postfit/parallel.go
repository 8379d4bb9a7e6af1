package postfit

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/bsmmcmc/bsmmcmc/internal/text"
)

// Options controls the work. The zero value gives the defaults.
type Options struct {
	// Threads bounds the threads in use (all).
	Threads int
	// Level is the probability of each central interval (0.9).
	Level float64
	// Quantiles lists the predictive quantiles that Predict adds.
	Quantiles []float64
	// Groups says which group effects Predict and Effects give a row: GroupsFitted,
	// GroupsZero or GroupsNew. By default it gets its level's, or a new level's if the
	// data have no such column.
	Groups string
	// By, At and Pairwise are as in the root package's EffectsOptions.
	By, At   []string
	Pairwise bool
	// MaxDraws bounds the draws that LOO uses. By default it uses all, unless
	// there are so many rows that it would be slow, and then no fewer than 1,000.
	MaxDraws int
	// Seed drives Residuals and Replicates; nothing else is random.
	Seed uint64
	// Progress, if set, is told how many rows are done, from any goroutine.
	Progress func(done, total int)
}

func (o Options) level() float64 { return cmp.Or(o.Level, 0.9) }

func (o Options) report(done, total int) {
	if o.Progress != nil {
		o.Progress(done, total)
	}
}

// Check says which option has no meaning, or returns nil.
func (o Options) Check() error {
	if level := o.level(); !(0 < level && level < 1) {
		return fmt.Errorf("the level is %v; it must lie strictly between 0 and 1, such as 0.9", level)
	}
	if !slices.Contains([]string{"", GroupsFitted, GroupsZero, GroupsNew}, o.Groups) {
		return fmt.Errorf("`PredictOptions.Groups` %s: give fitted, zero or new", text.Quote(o.Groups))
	}
	for _, p := range o.Quantiles {
		if !(0 < p && p < 1) {
			return fmt.Errorf("the quantile %v must lie strictly between 0 and 1, such as 0.25", p)
		}
	}
	return nil
}

// inChunks covers the places 0 to n−1 with chunks of a fixed size. Each thread
// makes its own worker. The error is that of the first chunk that failed.
func inChunks(ctx context.Context, opt Options, n, size int, newWorker func() func(from, to int) error) error {
	threads := opt.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	errs := make([]error, (n+size-1)/size)
	var next, done atomic.Int64
	var failed atomic.Bool
	var group sync.WaitGroup
	for range min(threads, len(errs)) {
		group.Go(func() {
			work := newWorker()
			for ctx.Err() == nil && !failed.Load() {
				k := int(next.Add(1)) - 1
				if k >= len(errs) {
					return
				}
				if errs[k] = work(k*size, min((k+1)*size, n)); errs[k] != nil {
					failed.Store(true)
				}
				opt.report(min(int(done.Add(int64(size))), n), n)
			}
		})
	}
	group.Wait()
	return cmp.Or(ctx.Err(), cmp.Or(errs...))
}
