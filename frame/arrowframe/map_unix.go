//go:build unix

package arrowframe

import (
	"os"
	"syscall"
)

// mapFile returns the file's bytes, or nil if it cannot be mapped.
func mapFile(f *os.File, size int64) (data []byte, unmap func()) {
	data, err := syscall.Mmap(int(f.Fd()), 0, int(size), syscall.PROT_READ, syscall.MAP_SHARED)
	if err != nil || int64(len(data)) != size {
		return nil, func() {}
	}
	return data, func() { syscall.Munmap(data) }
}
