// Package team shares short, repeated loops among threads. A pass over the rows
// can take less time than waking a sleeping thread does, so members poll for
// the next pass for a moment before they sleep.
package team

import (
	"runtime"
	"sync/atomic"
)

// Job is a loop whose tasks may run in any order. Member is the number of the
// thread that runs the task, for choosing its scratch space.
type Job interface{ Do(member, task int) }

// Team is the caller's thread and its helpers. A nil Team is the caller alone.
// One goroutine at a time may use it.
type Team struct {
	size int
	job  Job
	// unclaimed counts down the tasks that no member has taken, and unfinished
	// those that are not done.
	unclaimed, unfinished atomic.Int64
	wake                  chan struct{}
	closed                atomic.Bool
}

// New starts a team of the given size; it must be closed.
func New(size int) *Team {
	if size <= 1 {
		return nil
	}
	t := &Team{size: size, wake: make(chan struct{}, size-1)}
	for member := 1; member < size; member++ {
		go t.help(member)
	}
	return t
}

// Size returns the number of members.
func (t *Team) Size() int {
	if t == nil {
		return 1
	}
	return t.size
}

// Close stops the helpers.
func (t *Team) Close() {
	if t != nil && !t.closed.Swap(true) {
		close(t.wake)
	}
}

// Run does tasks 0 to n−1 and returns when all are done.
func (t *Team) Run(n int, job Job) {
	if t == nil || n == 1 {
		for task := range n {
			job.Do(0, task)
		}
		return
	}
	t.job = job
	t.unfinished.Store(int64(n))
	t.unclaimed.Store(int64(n))
	for len(t.wake) < min(cap(t.wake), n-1) {
		t.wake <- struct{}{}
	}
	t.work(0)
	for polls := 1; t.unfinished.Load() > 0; polls++ {
		yieldSometimes(polls)
	}
}

func (t *Team) work(member int) {
	for {
		left := t.unclaimed.Load()
		if left == 0 {
			return
		}
		if t.unclaimed.CompareAndSwap(left, left-1) {
			t.job.Do(member, int(left-1))
			t.unfinished.Add(-1)
		}
	}
}

func (t *Team) help(member int) {
	const patience = 200_000 // about 0.1 ms
	for range t.wake {
		for polls := 1; polls < patience; polls++ {
			if t.unclaimed.Load() > 0 {
				t.work(member)
				polls = 1
			}
			yieldSometimes(polls)
		}
	}
}

func yieldSometimes(polls int) {
	if polls%8192 == 0 {
		runtime.Gosched()
	}
}
