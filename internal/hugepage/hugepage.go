// Package hugepage allocates large slices so that touching them first is cheap.
package hugepage

import "unsafe"

const pageSize = 2 << 20

// Make is make([]T, n), asking the system to back a large slice with huge
// pages. Faulting in small pages can cost many times the writing.
func Make[T float64 | float32 | int | int32](n int) []T {
	s := make([]T, n)
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(s))), n*int(unsafe.Sizeof(T(0))))
	if len(bytes) >= 2*pageSize {
		bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%pageSize:]
		advise(bytes[:len(bytes)/pageSize*pageSize])
	}
	return s
}
