package team

import (
	"testing"
	"time"
)

// tally counts the runs of each task, and each member's tasks. Neither needs a
// lock if the team keeps its promises, which the race detector checks.
type tally struct{ tasks, members []int }

func (t *tally) Do(member, task int) {
	t.tasks[task]++
	t.members[member]++
}

func TestEveryTaskRunsOnce(t *testing.T) {
	for _, size := range []int{1, 2, 5} {
		crew := New(size)
		for round := range 500 {
			job := &tally{make([]int, round%9), make([]int, crew.Size())}
			crew.Run(len(job.tasks), job)
			for task, runs := range job.tasks {
				if runs != 1 {
					t.Fatalf("team of %d, round %d: task %d ran %d times", size, round, task, runs)
				}
			}
			if round%100 == 0 {
				time.Sleep(2 * time.Millisecond) // lets the helpers fall asleep
			}
		}
		crew.Close()
	}
}
