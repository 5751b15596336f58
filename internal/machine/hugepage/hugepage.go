// Package hugepage allocates large slices so that touching them first is cheap.
package hugepage

import (
	"strings"
	"unsafe"
)

const pageSize = 2 << 20

// Uncleared returns a slice of length n whose values are arbitrary, asking the
// system to back a large one with huge pages. Faulting in small pages can cost
// many times the writing.
//
// make will not do. If any page of an allocation has been used before, it
// clears them all, on one core and before huge pages can be asked for.
func Uncleared[T float64 | float32 | int](n int) []T {
	size := n * int(unsafe.Sizeof(T(0)))
	if size < 2*pageSize {
		return make([]T, n)
	}
	// A few megabytes of small pages at the ends would cost as much as all the
	// rest, so the slice starts on a huge page. The slack is never touched.
	pages := (size + pageSize - 1) / pageSize
	room := allocate((pages + 1) * pageSize)
	room = room[-uintptr(unsafe.Pointer(&room[0]))%pageSize:]
	if pages*pageSize-size > size/16 { // a last huge page would waste too much
		pages--
	}
	advise(room[:pages*pageSize])
	return unsafe.Slice((*T)(unsafe.Pointer(&room[0])), n)
}

// allocate takes over the buffer of a strings.Builder, which is the one way
// that the standard library offers to get memory without clearing it.
func allocate(n int) []byte {
	var b strings.Builder
	b.Grow(n)
	b.WriteByte(0) // an empty string need not point into the buffer
	return unsafe.Slice(unsafe.StringData(b.String()), n)
}
