package vec

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

// adviseHugePages asks for huge pages under a long column, as NumPy does. A pass reads a dozen columns
// at once, and with small pages it stops to look each one up every 512 rows.
func adviseHugePages(column []float64) {
	const least = 4 << 20 // which holds a whole huge page, wherever it starts
	if size := 8 * len(column); size >= least {
		bytes := unsafe.Slice((*byte)(unsafe.Pointer(&column[0])), size)
		skip := -uintptr(unsafe.Pointer(&column[0])) % uintptr(os.Getpagesize())
		_ = unix.Madvise(bytes[skip:], unix.MADV_HUGEPAGE) // It is only advice.
	}
}
