package dense

import (
	"runtime"
	"sync"
	"sync/atomic"
)

// worthSharing is the number of multiplications that repays waking another core.
const worthSharing = 1 << 21

func workersFor(operations int) int {
	return min(runtime.GOMAXPROCS(0), 1+operations/worthSharing)
}

// Share runs tasks 0 to n-1, which are independent and take the given number of
// multiplications in all, on as many cores as are worth waking.
func Share(n, operations int, task func(i int)) {
	if n == 0 {
		return
	}
	var next atomic.Int64
	work := func() {
		for i := int(next.Add(1)) - 1; i < n; i = int(next.Add(1)) - 1 {
			task(i)
		}
	}
	var others sync.WaitGroup
	for range min(n, workersFor(operations)) - 1 {
		others.Go(work)
	}
	work()
	others.Wait()
}
