//go:build gc && go1.26 && !go1.27

package postpone

import (
	"sync"
	"unsafe"

	"github.com/bsmmcmc/bsmmcmc/internal/data/table/lateinit"
)

// task is the runtime's initTask. The addresses of count functions follow it.
//
//go:linkname task github.com/xuri/excelize/v2..inittask
var task struct{ state, count uint32 }

// The values of state.
const (
	pending = 0
	done    = 2
)

// Packages start in the order of their paths, once their imports have. This one therefore precedes excelize.
func init() {
	if task.state != pending {
		return
	}
	task.state = done
	lateinit.Finish = sync.OnceFunc(func() {
		first := unsafe.Add(unsafe.Pointer(&task), unsafe.Sizeof(task))
		for i := range uintptr(task.count) {
			entry := unsafe.Add(first, i*unsafe.Sizeof(i))
			(*(*func())(unsafe.Pointer(&entry)))()
		}
	})
}
