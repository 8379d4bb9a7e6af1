package memory

import (
	"cmp"
	"math"
	"runtime/debug"
	"slices"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// limit is one bound on the heap.
type limit struct {
	name string
	// room is in bytes, and margin is the share of it that no estimate may claim.
	room, margin float64
	// fatal says that passing it ends the process.
	fatal bool
}

func (l limit) usable() float64 { return max(l.room*(1-l.margin), 0) }

const (
	// residentMargin is for garbage that is made while a collection runs, and for the
	// runtime's own tables.
	residentMargin = 0.1
	// mappedMargin is larger, since the heap never gives addresses back, and a long
	// column may fit none of its gaps.
	mappedMargin = 0.15
	// program is about what the code takes, once it is in memory.
	program = 20e6
)

const goLimit = "GOMEMLIMIT"

// told has the limit that the collector had before Watch gave it one.
var told struct {
	sync.Mutex
	ever       bool
	bytes, own int64
}

// collectorLimit returns GOMEMLIMIT, or what the program has set in its place.
func collectorLimit() limit {
	told.Lock()
	defer told.Unlock()
	bytes := debug.SetMemoryLimit(-1)
	if told.ever && bytes == told.bytes {
		bytes = told.own
	}
	if bytes == math.MaxInt64 {
		return limit{room: math.Inf(1)}
	}
	return limit{name: goLimit, room: float64(bytes)}
}

// systemLimits are looked up once, when the first large step needs them.
var systemLimits = sync.OnceValue(func() (list []limit) {
	if bytes, err := memlimit.FromSystem(); err == nil {
		list = append(list, limit{"this machine", float64(bytes) - program, residentMargin, false})
	}
	if bytes, err := memlimit.FromCgroup(); err == nil {
		list = append(list, limit{"the limit of this container or job", float64(bytes) - program, residentMargin, true})
	}
	return list
})

func limits() []limit {
	return slices.Concat([]limit{collectorLimit()}, systemLimits(), processLimits())
}

func tightest() limit {
	return slices.MinFunc(limits(), func(a, b limit) int { return cmp.Compare(a.usable(), b.usable()) })
}
