package main

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// tuneMemory suits the collector to both ends of the range of work. A small job
// ends before its first collection. A large heap is mostly columns of numbers,
// which cost nothing to scan, so it is collected long before it doubles.
func tuneMemory() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(800)
		afterCollection()
	}
}

func afterCollection() {
	const headroom, least, most = 32 << 20, 20, 800
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(live)
		debug.SetGCPercent(int(min(max(100*headroom/(live[0].Value.Uint64()+1), least), most)))
		afterCollection()
	}, struct{}{})
}
