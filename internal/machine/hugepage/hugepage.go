// Package hugepage allocates large slices so that touching them first is cheap.
// Faulting in small pages can cost many times the writing.
package hugepage

import (
	"strings"
	"unsafe"
)

// Size is that of a huge page, in bytes.
const Size = 2 << 20

// Advice is a request for huge pages, which lasts while some slices are filled.
// The zero value asks for none yet.
//
// It must be withdrawn. The memory goes back to Go's heap with the slices, and
// the kernel would go on rounding whatever is put there up to huge pages, so
// that an idle process grows.
type Advice struct{ ranges [][]byte }

// Withdraw ends the request. Huge pages that have been touched stay as they are.
func (a *Advice) Withdraw() {
	for _, pages := range a.ranges {
		withdraw(pages)
	}
	a.ranges = nil
}

// Uncleared returns a slice of length n whose values are arbitrary, so the caller
// must write each before anyone reads it. A large one comes under the advice.
// If that is nil, this is just make.
//
// make will not do for a large slice. If any page of an allocation has been
// used before, it clears them all, on one core and before huge pages can be asked for.
func Uncleared[T float64 | float32 | int | int32](a *Advice, n int) []T {
	size := n * int(unsafe.Sizeof(T(0)))
	if a == nil || size < Size*3/2 {
		return make([]T, n)
	}
	// A few megabytes of small pages at the ends would cost as much as all the
	// rest, so the slice starts on a huge page. The slack is never touched.
	pages := (size + Size - 1) / Size
	room := allocate((pages + 1) * Size)
	toBoundary := -uintptr(unsafe.Pointer(&room[0])) % Size
	room = room[toBoundary:]
	if pages*Size-size > size/16 { // a last huge page would waste too much
		pages--
	}
	if advised := room[:pages*Size]; advise(advised) {
		a.ranges = append(a.ranges, advised)
	}
	return unsafe.Slice((*T)(unsafe.Pointer(&room[0])), n)
}

// allocate takes over the buffer of a strings.Builder, which is the one way
// that the standard library offers to get memory without clearing it.
// BenchmarkFirstTouch shows what that gains.
func allocate(n int) []byte {
	var b strings.Builder
	b.Grow(n)
	b.WriteByte(0) // an empty string need not point into the buffer
	return unsafe.Slice(unsafe.StringData(b.String()), n)
}
