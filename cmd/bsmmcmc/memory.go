package main

import (
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"github.com/bsmmcmc/bsmmcmc/internal/memory"
)

// tuneMemory suits the collector to both ends of the range of work. A small job
// ends before its first collection, and so never looks up the limits. A large heap is
// mostly columns of numbers, which cost nothing to scan, so it is collected long before
// it doubles.
func tuneMemory() {
	ours := os.Getenv("GOGC") == ""
	if ours {
		debug.SetGCPercent(800)
	} else {
		watchMemory() // There may be no collection until it has a limit.
	}
	afterCollection(ours)
}

func afterCollection(setPercent bool) {
	const headroom, least, most = 32 << 20, 20, 800
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		afterCollection(setPercent)
		if setPercent {
			live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
			metrics.Read(live)
			debug.SetGCPercent(int(min(max(100*headroom/(live[0].Value.Uint64()+1), least), most)))
		}
		watchMemory()
	}, struct{}{})
}

// watchMemory ends work that has outgrown its estimates, before the system does. A run
// folder survives that as it does a kill.
func watchMemory() {
	if err := memory.Watch(); err != nil {
		fmt.Fprintf(os.Stderr, "error: the work so far %v; use fewer rows, terms or draws, or allow more memory\n", err)
		os.Exit(exitError)
	}
}
