// Package memory says whether work will fit in the memory that the process may use.
//
// Go cannot recover from a failed allocation, and a container's limit kills without a
// word. So each step that takes much memory estimates it first, and calls Check.
package memory

import (
	"fmt"
	"math"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// Number is the size of a float64 in bytes. Sizes are float64 so that their products
// cannot overflow.
const Number = 8.0

// slight is a need too small to look up the limits for. The margins cover it.
const slight = 8 << 20

// Shortage is the error for work that does not fit. Its text follows the name of
// that work, as in "the model needs about…".
type Shortage struct {
	// Need includes what is already in use.
	Need  float64
	limit limit
}

func (s Shortage) Error() string {
	return fmt.Sprintf("needs about %s of memory, but %s leaves %s", size(s.Need, math.Ceil), s.limit.name, size(s.limit.usable(), math.Floor))
}

func size(bytes float64, round func(float64) float64) string {
	if bytes < 1e9 {
		return fmt.Sprintf("%.0f MB", round(bytes/1e6))
	}
	return fmt.Sprintf("%.1f GB", round(bytes/1e8)/10)
}

// Check returns a Shortage unless so many more bytes fit beside those in use.
func Check(bytes float64) error {
	if bytes < slight {
		return nil
	}
	l := tightest()
	if inUse := inUseBeside(bytes, l); inUse+bytes > l.usable() {
		return Shortage{inUse + bytes, l}
	}
	return nil
}

// Fit returns how many tasks fit at once, from 1 to most, if each takes so many bytes.
func Fit(bytes float64, most int) int {
	all := bytes * float64(most)
	if all < slight {
		return most
	}
	l := tightest()
	return int(max(min((l.usable()-inUseBeside(all, l))/bytes, float64(most)), 1))
}

// inUseBeside returns the size of the heap. It collects the garbage first, if that
// stands in the way of so many more bytes.
func inUseBeside(bytes float64, l limit) float64 {
	const objects = "/memory/classes/heap/objects:bytes"
	if read(objects)+bytes > l.usable() {
		runtime.GC()
	}
	return read(objects)
}

// read adds up some of the runtime's metrics.
func read(names ...string) (sum float64) {
	samples := make([]metrics.Sample, len(names))
	for i, name := range names {
		samples[i].Name = name
	}
	metrics.Read(samples)
	for _, s := range samples {
		sum += float64(s.Value.Uint64())
	}
	return sum
}

// Watch is for a program to call after each collection; a library must leave the
// collector alone. It tells the collector the limit, so that garbage never fills the
// memory. It returns a Shortage if live data have all but reached a limit that the
// system enforces, which leaves just enough time to say so.
func Watch() error {
	l := tightest()
	if l.name != goLimit && !math.IsInf(l.room, 1) {
		told.Lock()
		told.bytes = int64(l.usable())
		if before := debug.SetMemoryLimit(told.bytes); !told.ever {
			told.ever, told.own = true, before
		}
		told.Unlock()
	}
	for _, l := range limits() {
		if live := read("/gc/heap/live:bytes"); l.fatal && live > l.room*(1-l.margin/2) {
			return Shortage{live, l}
		}
	}
	return nil
}
