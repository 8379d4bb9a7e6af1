//go:build !windows

package disk

import (
	"os"
	"syscall"
)

// held is false, since an open file can be replaced and deleted here.
func held(error) bool { return false }

func removeAll(path string) error { return os.RemoveAll(path) }

// enotsupp is Linux's internal ENOTSUPP, which NFS and Lustre let through.
const enotsupp syscall.Errno = 524

var (
	diskFull []syscall.Errno
	noLocks  = []syscall.Errno{enotsupp}
)
