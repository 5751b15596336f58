// Package hugepage allocates large slices so that touching them first is cheap.
package hugepage

import "unsafe"

const pageSize = 2 << 20

// Make is make([]T, n), asking the system to back a large slice with huge
// pages. Faulting in small pages can cost many times the writing.
//
// A few megabytes of small pages at the ends would cost as much as all the
// rest, so the slice starts on a huge page. The slack is never touched.
func Make[T float64 | float32 | int | int32](n int) []T {
	size := int(unsafe.Sizeof(T(0)))
	perPage := pageSize / size
	if !supported || n < 2*perPage {
		return make([]T, n)
	}
	pages := (n + perPage - 1) / perPage
	s := make([]T, (pages+1)*perPage)
	s = s[int(-uintptr(unsafe.Pointer(&s[0]))%pageSize)/size:]
	if pages*perPage-n > n/16 { // a last huge page would waste too much
		pages--
	}
	advise(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), pages*pageSize))
	return s[:n:n]
}
