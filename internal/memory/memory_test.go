package memory

import (
	"errors"
	"math"
	"runtime"
	"runtime/debug"
	"strings"
	"testing"
)

// within sets the collector's limit, as GOMEMLIMIT does.
func within(t *testing.T, bytes int64) {
	before := debug.SetMemoryLimit(bytes)
	t.Cleanup(func() { debug.SetMemoryLimit(before) })
}

// contained stands in for the limit of a container.
func contained(t *testing.T, bytes float64) {
	before := systemLimits
	t.Cleanup(func() { systemLimits, told.ever = before, false })
	systemLimits = func() []limit { return []limit{{"the container", bytes, residentMargin, true}} }
}

func TestCheckCountsLiveDataButNotGarbage(t *testing.T) {
	within(t, 200e6)
	held := make([]byte, 120e6)
	err := Check(100e6)
	short, _ := errors.AsType[Shortage](err)
	if short.Need < 220e6 || short.Need > 230e6 || !strings.HasSuffix(err.Error(), "but GOMEMLIMIT leaves 200 MB") {
		t.Errorf("beside 120 MB of data: %v", err)
	}
	runtime.KeepAlive(held)
	if err := Check(100e6); err != nil {
		t.Errorf("beside 120 MB of garbage: %v", err)
	}
}

func TestNoMachineHasAPetabyte(t *testing.T) {
	if err := Check(1e15); err == nil {
		t.Error("no limit was found")
	}
}

func TestFit(t *testing.T) {
	within(t, 350e6)
	for each, want := range map[float64]int{1: 8, 10e6: 8, 100e6: 3, 1e9: 1} {
		if got := Fit(each, 8); got != want {
			t.Errorf("%d tasks of %v bytes fit, want %d", got, each, want)
		}
	}
}

func TestWatchTellsTheCollectorTheLeastLimit(t *testing.T) {
	for own, want := range map[int64]int64{math.MaxInt64: 90e6, 500e6: 90e6, 50e6: 50e6} {
		within(t, own)
		contained(t, 100e6)
		told.ever = false
		if err := errors.Join(Watch(), Watch()); err != nil || debug.SetMemoryLimit(-1) != want {
			t.Errorf("with its own limit of %d the collector has %d, want %d (%v)", own, debug.SetMemoryLimit(-1), want, err)
		}
		if err := Check(1e9); strings.Contains(err.Error(), goLimit) != (own == want) {
			t.Errorf("with its own limit of %d: %v", own, err)
		}
	}
}

func TestWatchSeesLiveDataReachALimit(t *testing.T) {
	within(t, math.MaxInt64)
	contained(t, 100e6)
	held := make([]byte, 97e6)
	runtime.GC()
	if err := Watch(); err == nil || !strings.Contains(err.Error(), "the container") {
		t.Errorf("got %v", err)
	}
	runtime.KeepAlive(held)
}
