package main

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"runtime/debug"
	"slices"
	"strings"
	"time"
)

// runs is how often a job is timed.
const runs = 7

// measurement is the cost of one call of a job.
type measurement struct {
	seconds float64
	bytes   float64 // the growth of resident memory
	cells   int     // of the output, if that is a dense matrix
}

// measure returns the fastest of several runs, as the peers' scripts do, with
// memory returned to the system before each. A run makes the given number of calls.
func measure(w work, calls int) (measurement, error) {
	measured := make([]measurement, runs)
	for i := range measured {
		debug.FreeOSMemory()
		before := resetPeakMemory()
		start := time.Now()
		for range calls {
			cells, err := w()
			if err != nil {
				return measurement{}, err
			}
			measured[i].cells = cells
		}
		measured[i].seconds = time.Since(start).Seconds() / float64(calls)
		measured[i].bytes = peakMemory() - before
	}
	return slices.MinFunc(measured, func(a, b measurement) int { return cmp.Compare(a.seconds, b.seconds) }), nil
}

// resetPeakMemory returns the process's resident bytes, and makes that its peak.
func resetPeakMemory() float64 {
	const resetPeak = "5" // see proc(5)
	if os.WriteFile("/proc/self/clear_refs", []byte(resetPeak), 0) != nil {
		return math.NaN()
	}
	return peakMemory()
}

// peakMemory returns the most bytes that have been resident, or NaN except on Linux.
func peakMemory() float64 {
	status, _ := os.ReadFile("/proc/self/status")
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	kilobytes := math.NaN()
	fmt.Sscan(rest, &kilobytes)
	return 1024 * kilobytes
}
