package memory

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"syscall"
)

// processLimits returns those of ulimit. They count addresses and not pages in use, and
// the runtime reserves over a gigabyte of addresses as it starts. So the heap's room is
// what all the other mappings leave.
func processLimits() (list []limit) {
	for _, kind := range []struct {
		name     string
		resource int
		// perThread is what a thread maps if the C library starts it: a stack of 8 MB,
		// and 64 MB of addresses for malloc.
		perThread float64
	}{{"ulimit -v", syscall.RLIMIT_AS, 72 << 20}, {"ulimit -d", syscall.RLIMIT_DATA, 8 << 20}} {
		var bound syscall.Rlimit
		if syscall.Getrlimit(kind.resource, &bound) != nil || bound.Cur >= math.MaxInt64 {
			continue
		}
		room := float64(bound.Cur) - mappedBesideHeap(kind.resource)
		// Where there are very many processors, most threads never start or get no addresses.
		room -= min(threadsToCome()*kind.perThread, room/4)
		list = append(list, limit{kind.name, room, mappedMargin, true})
	}
	return list
}

// mappedBesideHeap returns the bytes outside the heap that count toward a limit.
func mappedBesideHeap(resource int) float64 {
	var all, data, other float64
	statm, _ := os.ReadFile("/proc/self/statm")
	if _, err := fmt.Sscan(string(statm), &all, &other, &other, &other, &other, &data); err != nil {
		return 0
	}
	if resource == syscall.RLIMIT_DATA {
		all = data
	}
	const heap = "/memory/classes/heap/"
	return all*float64(os.Getpagesize()) - read(heap+"objects:bytes", heap+"unused:bytes", heap+"free:bytes", heap+"released:bytes", heap+"stacks:bytes")
}

// threadsToCome returns how many more threads the C library may have to start.
func threadsToCome() float64 {
	// Beside one for each processor, some wait for signals, timers and the disk.
	const waiting = 5
	if runtime.NumCgoCall() == 0 { // A program that has the C library calls it as it starts.
		return 0
	}
	return max(float64(runtime.GOMAXPROCS(0))+waiting-read("/sched/threads/total:threads"), 0)
}
