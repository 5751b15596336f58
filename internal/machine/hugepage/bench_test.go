package hugepage

import (
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"testing"
	"unsafe"
)

// BenchmarkFirstTouch allocates and writes 256 MB that the heap has used and
// given back, as a service's has between two matrices.
func BenchmarkFirstTouch(b *testing.B) {
	const n = 1 << 25
	for _, way := range []struct {
		name     string
		allocate func(*Advice) []float64
	}{
		{"make", func(*Advice) []float64 { return make([]float64, n) }},
		{"make and advise", makeAndAdvise(n)},
		{"uncleared", func(a *Advice) []float64 { return Uncleared[float64](a, n) }},
	} {
		b.Run(way.name, func(b *testing.B) {
			for b.Loop() {
				b.StopTimer()
				debug.FreeOSMemory()
				b.StartTimer()
				var advice Advice
				writeOnAllCores(way.allocate(&advice))
				advice.Withdraw()
			}
		})
	}
}

func makeAndAdvise(n int) func(*Advice) []float64 {
	return func(a *Advice) []float64 {
		values := make([]float64, n)
		if pages := unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), 8*n); advise(pages) {
			a.ranges = append(a.ranges, pages)
		}
		return values
	}
}

func writeOnAllCores(values []float64) {
	var wg sync.WaitGroup
	for part := range slices.Chunk(values, len(values)/runtime.GOMAXPROCS(0)+1) {
		wg.Go(func() {
			for i := range part {
				part[i] = 1
			}
		})
	}
	wg.Wait()
}
